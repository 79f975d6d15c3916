package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Receive handles one NGAP message from an AMF, or one S1AP message from an MME.
// The node may keep parts of pdu.
func (n *Node) Receive(now time.Duration, amf int, pdu []byte) {
	n.broadcastDue(now)
	if l := &n.links[amf]; l.state >= LinkSetup && !n.intercept(now, l, inbound, pdu) {
		n.handle(now, l, pdu)
	}
}

func (n *Node) handle(now time.Duration, l *link, pdu []byte) {
	in := l.protocol.Receive(pdu)
	defer in.Release()
	l.counters.received[l.protocol.Index(in.Type)].Add(1)
	if n.wants(EventN2) {
		n.emit(now, &Event{Kind: EventN2, AMF: l.amf, Message: l.messageName(in.Type), PDU: pdu})
	}
	if in.Err != nil {
		n.emitError(now, l, "cannot use a message in full: "+in.Err.Error(), "")
	}
	for _, departure := range in.Departures {
		n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: l.messageName(in.Type) + " departs from the standard, but is accepted: " + departure})
	}
	if in.Reply != nil {
		n.send(now, l, in.Reply)
	}
	switch m := in.Message.(type) {
	case nil:
		if l.state == LinkSetup && (in.Type == ap.TypeSetupResponse || in.Type == ap.TypeSetupFailure) {
			n.dropAssociation(now, l, "the answer to "+l.protocol.Words.Setup+" is faulty", "")
		}
	case *ap.ErrorIndication:
		n.errorIndicated(now, l, m)
	default:
		if !n.dispatch(now, l, m, in.Diagnostics) {
			n.unexpected(now, l, in.Type)
		}
	}
}

// dispatch reports false for a message that does not fit the link's state.
func (n *Node) dispatch(now time.Duration, l *link, message ap.Message, diagnostics *ap.Diagnostics) bool {
	if l.state == LinkSetup {
		switch m := message.(type) {
		case *ap.SetupResponse:
			n.setupAccepted(now, l, m)
		case *ap.SetupFailure:
			n.setupRefused(now, l, m)
		default:
			return false
		}
		return true
	}
	notice := func(reason string) { n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: reason}) }
	switch m := message.(type) {
	case *warning.Request:
		// The response means "scheduled" (TS 38.413 9.3.1.43), so it goes ahead
		// of the first broadcast.
		n.send(now, l, &warning.Response{Key: m.Key, Completed: n.writeReplace(now, l, m), Diagnostics: diagnostics})
		n.broadcastDue(now)
	case *warning.Cancel:
		n.send(now, l, &warning.CancelResponse{Key: m.Key, Cancelled: n.cancel(now, l, m), Diagnostics: diagnostics})
	case *ap.Reset:
		// A reset clears UE contexts only (TS 38.413 8.7.4), and there are none.
		notice(l.protocol.Words.Reset + " (" + m.Cause.String() + "); warnings carry on")
		n.send(now, l, &ap.ResetAck{Connections: m.Connections, Diagnostics: diagnostics})
	case *ap.AMFConfigUpdate:
		if m.Name != "" {
			l.amfName = m.Name
		}
		notice(l.protocol.Words.CoreUpdate)
		n.send(now, l, &ap.AMFConfigAck{FailedTNL: m.AddTNL, Diagnostics: diagnostics})
	case *ap.RANConfigAck:
		n.updateAnswered(now, l, nil)
	case *ap.RANConfigFailure:
		n.updateAnswered(now, l, &m.Refusal)
	case *ap.AMFStatusIndication, *ap.OverloadStart, *ap.OverloadStop:
		notice(l.messageName(m.Type()) + "; it does not concern warnings")
	default:
		return false
	}
	return true
}

// unexpected handles a logical error (TS 38.413 10.4).
func (n *Node) unexpected(now time.Duration, l *link, t ap.Type) {
	reason := "a node does not expect " + l.messageName(t)
	if l.state == LinkSetup {
		reason += " before " + l.protocol.Words.Setup + " is answered"
	}
	n.emitError(now, l, reason, "")
	if reply := l.protocol.Refuse(t, ap.CauseWrongState); reply != nil {
		n.send(now, l, reply)
	}
}

func (n *Node) errorIndicated(now time.Duration, l *link, m *ap.ErrorIndication) {
	reason, detail := "Error Indication from the "+l.protocol.Words.Core, ""
	if m.Cause != nil {
		reason += ": " + m.Cause.String()
	}
	if m.Diagnostics != nil {
		detail = l.protocol.Describe(m.Diagnostics)
	}
	n.emitError(now, l, reason, detail)
}
