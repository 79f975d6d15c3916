package load

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := ledger.LinkID{Node: r.topology.NodeByName[e.Node], AMF: r.topology.AMFByName[e.AMF]}, false
	p := &r.peers[l.AMF]
	t := p.Protocol.TypeOf(e.PDU)
	key, _ := p.Protocol.PeekKey(e.PDU) // a missing key is zero, which no test warning has
	empty := p.road.SBc() && t.IsResponse() && listsNoCell(p.Protocol, e.PDU)
	r.lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.countN2(now, l, t, key, empty, &e)
	case e.Kind == ran.EventLink:
		trouble = r.linkChanged(now, l, &e)
	case e.Kind == ran.EventError:
		trouble = true
	}
	if trouble {
		r.ledger.AddFinding(fmt.Sprintf("%s %s: %s", p.Protocol.Words.Core, e.AMF, e.Reason), e.Detail)
	}
	r.mu.Unlock()
	if trouble && r.opts.OnTrouble != nil {
		r.opts.OnTrouble(e)
	}
}

func listsNoCell(p *ap.Protocol, pdu []byte) bool {
	switch m := p.Receive(pdu).Message.(type) {
	case *warning.Response:
		return len(m.Completed.Groups) == 0
	case *warning.CancelResponse:
		return len(m.Cancelled.Groups) == 0
	}
	return false
}

// owns reports whether this shard has sent a warning with the key.
func (r *Runner) owns(key dedupe.Key) bool {
	return r.generator != nil && r.generator.Used(r.issued, key)
}

// countN2 notes a message that a node got or sent. empty marks a response without cells.
func (r *Runner) countN2(now time.Duration, l ledger.LinkID, t ap.Type, key dedupe.Key, empty bool, e *ran.Event) {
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
		r.ledger.Responded(id, l.Node, empty)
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
	case r.opts.Match == cbcf.MatchOrder && r.issued > 0:
		r.ledger.ArrivedInOrder(now, ledger.LinkID{Node: node, AMF: id.AMF}, id.Cancel)
	case r.owns(id.Key):
		r.ledger.Arrived(now, id, node, pdu)
	case r.generator != nil && r.peers[id.AMF].road.SBc() && r.generator.OfOtherShard(id.Key):
		// Shards may share tracking areas, and each accounts for its own nodes.
	default:
		p, hint := &r.peers[id.AMF], ""
		if r.generator != nil {
			hint = "If the " + p.Protocol.Words.Core + " picks the identifier, use --match serial; if it picks the serial number too, --match order."
		}
		r.ledger.AddFinding(p.String()+" relayed a request that this process did not send", hint)
	}
}
