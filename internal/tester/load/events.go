package load

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := ledger.LinkID{Node: r.topology.NodeByName[e.Node], AMF: r.topology.AMFByName[e.AMF]}, false
	t := r.protocol.TypeOf(e.PDU)
	key, _ := r.protocol.PeekKey(e.PDU) // a missing key is zero, which no test warning has
	r.lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.countN2(now, l, t, key, &e)
	case e.Kind == ran.EventLink:
		trouble = r.linkChanged(now, l, &e)
	case e.Kind == ran.EventError:
		trouble = true
	}
	if trouble {
		r.ledger.AddFinding(fmt.Sprintf("AMF %s: %s", e.AMF, e.Reason), e.Detail)
	}
	r.mu.Unlock()
	if trouble && r.opts.OnTrouble != nil {
		r.opts.OnTrouble(e)
	}
}

// owns reports whether this shard has sent a warning with the key.
func (r *Runner) owns(key dedupe.Key) bool {
	return r.generator != nil && r.generator.Used(r.issued, key)
}

// countN2 notes a message that a node got or sent.
func (r *Runner) countN2(now time.Duration, l ledger.LinkID, t ap.Type, key dedupe.Key, e *ran.Event) {
	if r.generator != nil {
		key = r.generator.Tie(key)
	}
	switch id := ledger.RelayOf(l.AMF, t, key); {
	case !e.Sent && t.IsRequest():
		r.arrived(now, id, l.Node, e.PDU)
	case !e.Sent && t == ap.TypeErrorIndication && r.opts.Workload.SendsIndications() && !r.peers[l.AMF].subscribed:
		// With a subscription, the missing notification counts.
		r.ledger.Refuse(report.Indications, l.AMF)
	case e.Sent && t.IsResponse() && r.owns(key):
		r.ledger.Responded(id, l.Node)
	case e.Sent && t.IsIndication() && r.opts.Workload.SendsIndications() && r.peers[l.AMF].subscribed:
		p := &ledger.Procedure{Link: l, Kind: report.Indications, Intended: now, Deadline: now + r.opts.Timeout}
		if r.faultNode == l.Node {
			p.Intended = r.faultDue
		}
		r.ledger.ExpectProcedure(p)
	}
}

// arrived ties a request that a node got to its operation.
func (r *Runner) arrived(now time.Duration, id ledger.RelayID, node int32, pdu []byte) {
	switch r.lastHeard = now; {
	case r.observer != nil:
		r.observer.Arrived(now, id, node, pdu)
	case r.opts.Match == workload.MatchOrder && r.issued > 0:
		r.ledger.ArrivedInOrder(now, ledger.LinkID{Node: node, AMF: id.AMF}, id.Cancel)
	case r.owns(id.Key):
		r.ledger.Arrived(now, id, node, pdu)
	default:
		hint := ""
		if r.generator != nil {
			hint = "If the AMF picks the identifier, use --match serial; if it picks the serial number too, --match order."
		}
		r.ledger.AddFinding("AMF "+r.topology.AMFs[id.AMF]+" relayed a request that this process did not send", hint)
	}
}

// notified takes a notification, of which only our own nodes' messages count.
func (r *Runner) notified(amf int, n cbcf.Notification) {
	at, t := time.Now(), n.Message.Type()
	key, nodes := r.senders(n)
	r.lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
	}
	if r.lastHeard = at.Sub(r.epoch); r.generator != nil {
		key = r.generator.Tie(key)
	}
	for _, node := range nodes {
		if t.IsIndication() && r.opts.Workload.SendsIndications() {
			r.ledger.Indicated(at.Sub(r.epoch), ledger.LinkID{Node: node, AMF: amf})
		} else if t.IsResponse() && r.owns(key) {
			r.ledger.Notified(at.Sub(r.epoch), ledger.RelayOf(amf, t, key), node, n.Node == nil)
		}
	}
}

// senders returns those of our nodes whose messages a notification carries, and the
// key of a response. An AMF that merges responses names no node, so the nodes are
// found by their cells.
func (r *Runner) senders(n cbcf.Notification) (key dedupe.Key, nodes []int32) {
	ids := slices.Clip(n.EmptyNodes)
	var area cells.Report
	switch m := n.Message.(type) {
	case *warning.Response:
		key, area = m.Key, m.Completed
	case *warning.CancelResponse:
		key, area = m.Key, m.Cancelled
	case *warning.Restart:
		ids = append(ids, m.Node)
	case *warning.Failure:
		ids = append(ids, m.Node)
	}
	if n.Node != nil {
		return key, r.topology.Find([]cells.NodeID{*n.Node}, nil)
	}
	return key, r.topology.Find(ids, warning.Listed(area))
}
