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
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := ledger.LinkID{Node: r.topology.NodeByName[e.Node], AMF: r.topology.AMFByName[e.AMF]}, false
	t := r.protocol.TypeOf(e.PDU)
	key, _ := r.protocol.PeekKey(e.PDU) // a missing key is zero, which no test warning has
	r.mu.Lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.countN2(now, l, t, key, &e)
	case e.Kind == ran.EventLink:
		trouble = r.linkChanged(now, l, e.Link)
	case e.Kind == ran.EventError:
		trouble = true
	}
	if trouble {
		r.ledger.AddFinding(fmt.Sprintf("AMF %s: %s", e.AMF, e.Reason))
	}
	r.mu.Unlock()
	if trouble && r.opts.OnTrouble != nil {
		r.opts.OnTrouble(e)
	}
}

// linkChanged reports whether the change is trouble.
func (r *Runner) linkChanged(now time.Duration, l ledger.LinkID, state ran.LinkState) bool {
	switch state {
	case ran.LinkConnecting:
		r.ledger.Dialling(l)
	case ran.LinkUp:
		r.up[l] = true
		r.ledger.LinkUp(now, l)
	case ran.LinkDown:
		asked := r.opts.Workload == workload.Churn && r.faultNode == l.Node
		if r.up[l] && !asked {
			// Otherwise an AMF that crashes could pass a run that awaits nothing from it.
			r.ledger.Count(report.Setups, l.AMF, report.Counts{Unexpected: 1})
		}
		delete(r.up, l)
		return !asked
	}
	return false
}

// owns reports whether this shard has sent a warning with the key.
func (r *Runner) owns(key dedupe.Key) bool {
	return r.generator != nil && r.generator.Used(r.issued, key)
}

// countN2 notes a message that a node got or sent.
func (r *Runner) countN2(now time.Duration, l ledger.LinkID, t warning.Type, key dedupe.Key, e *ran.Event) {
	switch id := ledger.RelayOf(l.AMF, t, key); {
	case !e.Sent && t.IsRequest():
		if r.owns(key) {
			r.ledger.Arrived(now, id, l.Node, e.PDU)
		} else {
			r.ledger.AddFinding("AMF " + r.topology.AMFs[l.AMF] + " relayed a request that this process did not send")
		}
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

// notified takes a notification, of which only our own nodes' messages count.
func (r *Runner) notified(amf int, n cbcf.Notification) {
	at, t := time.Now(), n.Message.Type()
	key, nodes := r.senders(n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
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
