package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/n2"
)

// Receive handles one NGAP message from an AMF. The node may keep parts of pdu.
func (n *Node) Receive(now time.Duration, amf int, pdu []byte) {
	n.play(now)
	l := &n.links[amf]
	if l.state < LinkSetup {
		return
	}
	in := n2.Receive(pdu)
	defer in.Release()
	l.counters.received[in.Type].Add(1)
	if n.wants(EventN2) {
		n.emit(now, &Event{Kind: EventN2, AMF: l.amf, Message: in.Type.String(), PDU: pdu})
	}
	if in.Err != nil {
		n.trouble(now, l, "cannot use a message in full: "+in.Err.Error(), "")
	}
	if in.Reply != nil {
		n.send(now, l, in.Reply)
	}
	switch m := in.Message.(type) {
	case nil:
		if l.state == LinkSetup && (in.Type == n2.TypeSetupResponse || in.Type == n2.TypeSetupFailure) {
			n.drop(now, l, "the answer to NG Setup is faulty", "")
		}
	case *n2.ErrorIndication:
		n.errorIndicated(now, l, m)
	default:
		if !n.dispatch(now, l, m, in.Diagnostics) {
			n.unexpected(now, l, in.Type)
		}
	}
}

// dispatch reports false for a message that does not fit the link's state.
func (n *Node) dispatch(now time.Duration, l *link, message n2.Message, notes *n2.Diagnostics) bool {
	if l.state == LinkSetup {
		switch m := message.(type) {
		case *n2.SetupResponse:
			n.setupAccepted(now, l, m)
		case *n2.SetupFailure:
			n.setupRefused(now, l, m)
		default:
			return false
		}
		return true
	}
	notice := func(reason string) { n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: reason}) }
	switch m := message.(type) {
	case *n2.WriteReplaceRequest:
		// The response means "scheduled" (TS 38.413 9.3.1.43), so it goes ahead
		// of the first broadcast.
		n.send(now, l, &n2.WriteReplaceResponse{Key: m.Key, Completed: n.writeReplace(now, l, m), Diagnostics: notes})
		n.play(now)
	case *n2.CancelRequest:
		n.send(now, l, &n2.CancelResponse{Key: m.Key, Cancelled: n.cancel(now, l, m), Diagnostics: notes})
	case *n2.Reset:
		// A reset clears UE contexts only (TS 38.413 8.7.4), and there are none.
		notice("NG Reset (" + m.Cause.String() + "); warnings carry on")
		n.send(now, l, &n2.ResetAck{Connections: m.Connections, Diagnostics: notes})
	case *n2.AMFConfigUpdate:
		if m.Name != "" {
			l.peer = m.Name
		}
		notice("AMF Configuration Update")
		n.send(now, l, &n2.AMFConfigAck{FailedTNL: m.AddTNL, Diagnostics: notes})
	case *n2.RANConfigAck:
		n.updateAnswered(now, l, nil)
	case *n2.RANConfigFailure:
		n.updateAnswered(now, l, &m.Refusal)
	case *n2.AMFStatusIndication, *n2.OverloadStart, *n2.OverloadStop:
		notice(m.Type().String() + "; it does not concern warnings")
	default:
		return false
	}
	return true
}

// unexpected handles a logical error (TS 38.413 10.4).
func (n *Node) unexpected(now time.Duration, l *link, t n2.Type) {
	reason := "a node does not expect " + t.String()
	if l.state == LinkSetup {
		reason += " before NG Setup is answered"
	}
	n.trouble(now, l, reason, "")
	if reply := n2.Refuse(t, n2.CauseWrongState); reply != nil {
		n.send(now, l, reply)
	}
}

func (n *Node) errorIndicated(now time.Duration, l *link, m *n2.ErrorIndication) {
	reason, detail := "Error Indication from the AMF", ""
	if m.Cause != nil {
		reason += ": " + m.Cause.String()
	}
	if m.Diagnostics != nil {
		detail = m.Diagnostics.String()
	}
	n.trouble(now, l, reason, detail)
}
