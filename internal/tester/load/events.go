package load

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := ledger.LinkID{Node: r.topology.NodeByName[e.Node], AMF: r.topology.AMFByName[e.AMF]}, false
	m := r.peek(l.AMF, e.PDU)
	r.mu.Lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.countN2(now, l, m, e.Sent)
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

// message is what the ledger needs of a PDU. It is read before the lock is taken.
type message struct {
	id          ledger.RelayID
	pdu         []byte
	messageType warning.Type
	hasKey      bool
}

func (r *Runner) peek(amf int, pdu []byte) message {
	key, hasKey := r.protocol.PeekKey(pdu)
	t := r.protocol.TypeOf(pdu)
	return message{ledger.RelayID{AMF: amf, Cancel: t == warning.TypeCancel || t == warning.TypeCancelResponse, Key: key}, pdu, t, hasKey}
}

// owns reports whether the message has the key of a warning that this shard sent.
func (r *Runner) owns(m message) bool {
	return m.hasKey && r.generator != nil && r.generator.Used(r.issued, m.id.Key)
}

// countN2 notes a message that a node got or sent.
func (r *Runner) countN2(now time.Duration, l ledger.LinkID, m message, sent bool) {
	switch t := m.messageType; {
	case !sent && t.IsRequest():
		if r.owns(m) {
			r.ledger.Arrived(now, m.id, l.Node, m.pdu)
		} else {
			r.ledger.AddFinding("AMF " + r.topology.AMFs[l.AMF] + " relayed a request that this process did not send")
		}
	case sent && t.IsResponse() && r.owns(m):
		r.ledger.Responded(m.id, l.Node)
	case sent && t.IsIndication() && r.opts.Workload.SendsIndications() && r.peers[l.AMF].subscribed:
		p := &ledger.Procedure{Link: l, Kind: report.Indications, Intended: now, Deadline: now + r.opts.Timeout}
		if r.faultNode == l.Node {
			p.Intended = r.faultDue
		}
		r.ledger.ExpectProcedure(p)
	}
}

// notified takes a notification, of which only our own nodes' messages count.
func (r *Runner) notified(amf int, n namf.Notification) {
	at, m, nodes := time.Now(), r.peek(amf, n.PDU), r.senders(n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
	}
	for _, node := range nodes {
		if m.messageType.IsIndication() && r.opts.Workload.SendsIndications() {
			r.ledger.Indicated(at.Sub(r.epoch), ledger.LinkID{Node: node, AMF: amf})
		} else if m.messageType.IsResponse() && r.owns(m) {
			r.ledger.Notified(at.Sub(r.epoch), m.id, node, n.Node == nil)
		}
	}
}

// senders returns those of our nodes whose messages a notification carries. An
// AMF that merges responses names no node, so the nodes are found by their cells.
func (r *Runner) senders(n namf.Notification) []int32 {
	if n.Node != nil {
		return r.topology.Find([]cells.NodeID{*n.Node}, nil)
	}
	ids := slices.Clip(n.EmptyNodes)
	var area cells.Report
	switch m := r.protocol.Receive(n.PDU).Message.(type) {
	case *warning.Response:
		area = m.Completed
	case *warning.CancelResponse:
		area = m.Cancelled
	case *warning.Restart:
		ids = append(ids, m.Node)
	case *warning.Failure:
		ids = append(ids, m.Node)
	}
	return r.topology.Find(ids, namf.Listed(area))
}
