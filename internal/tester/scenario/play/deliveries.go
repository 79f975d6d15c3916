package play

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// The bounds of the deliveries that are followed, and of Result.Remarks.
const maxDeliveries, maxRemarks = 1 << 16, 100

// delivery is one request on its way through one AMF.
type delivery struct {
	request cbcf.RequestID
	amf     string
	order   *cbcf.Order
	// at is when the CBCF sent it, and due when the scenario's delays are over.
	at, due time.Duration
	// delay is the longest of those delays.
	delay time.Duration
	// owed is set if the AMF had a link to one of the request's nodes.
	owed bool
	err  error
	// nodes is those that got it, or lost it on a disturbed link.
	nodes map[string]bool
}

func (d *delivery) String() string {
	return fmt.Sprintf("the %s %s of %.2fs", requestName(cbcf.Event{Message: d.order.Message}), d.order.Key, d.at.Seconds())
}

// deliveries follows each request from the CBCF to the nodes, in real time.
type deliveries struct {
	list []*delivery
	// arrivedAs is the key under which the nodes first got a scenario's key.
	arrivedAs map[dedupe.Key]dedupe.Key
	// open is the steps' requests that no AMF has answered yet, and failover
	// those that need only one of their AMFs.
	open, failover map[cbcf.RequestID]bool
	// steps is the step of each request that no node has had yet.
	steps map[cbcf.RequestID]int
	// doubt is why no later check can be trusted, and excuse why no later mismatch
	// can be held against the AMFs.
	doubt, excuse string
	// unreloaded is set once a cell has restarted where no reload can follow.
	unreloaded bool
}

func newDeliveries() deliveries {
	return deliveries{
		arrivedAs: map[dedupe.Key]dedupe.Key{}, open: map[cbcf.RequestID]bool{}, failover: map[cbcf.RequestID]bool{}, steps: map[cbcf.RequestID]int{},
	}
}

func (l *live) follow(e cbcf.Event) {
	switch all := &l.deliveries; e.Kind {
	case cbcf.Sent, cbcf.Reload:
		if len(all.list) == maxDeliveries {
			all.list = slices.Delete(all.list, 0, maxDeliveries/2)
		}
		d := &delivery{request: e.Request, amf: e.AMF, order: e.Order, at: l.now, due: l.now, nodes: map[string]bool{}}
		for _, node := range l.Network.Nodes {
			if delay := l.links.delayOf(direction{node.Name, l.amfIndex(e.AMF), true}); delay > 0 {
				d.due, d.delay = max(d.due, l.now+delay+outsideQuiet), max(d.delay, delay)
			}
			d.owed = d.owed || e.Kind == cbcf.Sent && e.Order.Raw == nil && targets(e.Order.Target, &node) && l.linkUp(node.Name, e.AMF)
		}
		// A link keeps its order, so a request waits for those ahead of it.
		for _, ahead := range all.list {
			if ahead.amf == d.amf {
				d.due = max(d.due, ahead.due)
			}
		}
		all.list = append(all.list, d)
	case cbcf.Unanswered:
		for _, d := range all.list {
			if d.request == e.Request && d.amf == e.AMF {
				d.err, d.owed = e.Err, d.owed && !all.failover[e.Request]
			}
		}
	case cbcf.Done:
		delete(all.open, e.Request)
	}
}

func targets(t cbcf.Target, node *ran.NodeConfig) bool {
	if len(t.Nodes) > 0 {
		return slices.ContainsFunc(scenario.IDsOf(node), func(id cells.NodeID) bool { return slices.Contains(t.Nodes, id) })
	}
	return len(t.TAIs) == 0 || slices.ContainsFunc(node.Cells, func(c cells.Cell) bool {
		return slices.ContainsFunc(node.ID.TAIsOf(c), func(tai cells.TAI) bool { return slices.Contains(t.TAIs, tai) })
	})
}

func (l *live) linkUp(node, amf string) (up bool) {
	l.inspect(node, func(n *ran.Node) {
		for link := range n.Links() {
			up = up || link.AMF == amf && link.State == ran.LinkUp
		}
	})
	return up
}

// match returns the delivery that a node's message belongs to, if any. It names a
// warning or a cancel that belongs to none.
func (l *live) match(e *ran.Event, protocol *ap.Protocol) *delivery {
	kind := protocol.TypeOf(e.PDU)
	key, hasKey := protocol.PeekKey(e.PDU)
	if !hasKey || kind != warning.TypeRequest && kind != warning.TypeCancel {
		return nil
	}
	d := l.deliveries.find(e.AMF, e.Node, kind, key, l.outside().Match)
	if d == nil {
		l.remark(e.AMF, fmt.Sprintf("sent a %s for %s (%s), which pwsim did not ask for", e.Message, key, cbs.Describe(key.MessageID)))
		// The AMF may have made a real alert of a test, and would do so again.
		if o := l.opts.Outside; o != nil && !o.AllowRealAlerts && kind == warning.TypeRequest {
			l.result.Halted = true
		}
		return nil
	}
	if len(d.nodes) == 0 && d.order.Raw == nil {
		l.learnKey(d, key)
		if l.result.Triggered {
			got, _ := protocol.Decode(e.PDU) // the node reports a faulty message
			l.compare(d, got)
			l.timeTrigger(d)
		}
	}
	d.nodes[e.Node] = true
	return d
}

// find prefers a request of the same key that the node still waits for. Next comes one
// that it has had, for a repeat, and only then one that matches more loosely.
func (all *deliveries) find(amf, node string, kind warning.Type, key dedupe.Key, match cbcf.Match) *delivery {
	var repeated, loose *delivery
	for _, d := range all.list {
		if d.amf != amf || d.order.Message != nil && d.order.Message.Type() != kind {
			continue
		}
		as, known := all.arrivedAs[d.order.Key]
		switch same := d.order.Key == key || known && as == key; {
		case same && !d.nodes[node]:
			return d
		case same:
			repeated = d
		case loose != nil || len(d.nodes) > 0:
		case match == cbcf.MatchSerial && d.order.Key.Serial == key.Serial, match == cbcf.MatchOrder && d.owed && d.err == nil:
			loose = d
		}
	}
	// With a fixed identifier, two steps of one serial arrive under one key.
	if repeated != nil && (loose == nil || match == cbcf.MatchOrder) {
		return repeated
	}
	return loose
}

// learnKey notes the key under which a request arrived. Nodes tell copies by their keys,
// so the scenario holds only while its keys and those that arrive pair off one to one.
func (l *live) learnKey(d *delivery, key dedupe.Key) {
	all, asked := &l.deliveries, d.order.Key
	if key != asked {
		l.remark(d.amf, fmt.Sprintf("sent %s as %s (%s)", asked, key, cbs.Describe(key.MessageID)))
	}
	if before, known := all.arrivedAs[asked]; known {
		if before != key {
			all.doubt = fmt.Sprintf("%s arrived both as %s and as %s, which the nodes take for two warnings", asked, before, key)
		}
		return
	}
	for other, as := range all.arrivedAs {
		if as == key {
			all.doubt = fmt.Sprintf("both %s and %s arrived as %s, which the nodes take for one warning", other, asked, key)
		}
	}
	all.arrivedAs[asked] = key
}

// remark tells the user, once, of something that an AMF did.
func (r *run) remark(amf, what string) {
	who := r.party(amf)
	if text := who.String() + " " + what; len(r.result.Remarks) < maxRemarks && !slices.Contains(r.result.Remarks, text) {
		if r.result.Remarks = append(r.result.Remarks, text); len(r.result.Remarks) == maxRemarks {
			r.result.Remarks = append(r.result.Remarks, "there may be more of this, which only the timeline shows")
		}
		r.note(Note{Kind: Remark, Who: who, Text: what})
	}
}
