package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// Receive handles one NGAP message from an AMF. The node may keep parts of pdu.
func (n *Node) Receive(now time.Duration, amf int, pdu []byte) {
	n.play(now)
	l := &n.links[amf]
	if l.state < LinkSetup {
		return
	}
	in := ngap.Receive(pdu)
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
		if l.state == LinkSetup && (in.Type == ngap.TypeSetupResponse || in.Type == ngap.TypeSetupFailure) {
			n.drop(now, l, "the answer to NG Setup is faulty", "")
		}
	case *ngap.ErrorIndication:
		n.errorIndicated(now, l, m)
	default:
		if !n.dispatch(now, l, m, in.Diagnostics) {
			n.unexpected(now, l, in.Type)
		}
	}
}

// dispatch reports false for a message that does not fit the link's state.
func (n *Node) dispatch(now time.Duration, l *link, message ngap.Message, notes *ngap.Diagnostics) bool {
	if l.state == LinkSetup {
		switch m := message.(type) {
		case *ngap.SetupResponse:
			n.setupAccepted(now, l, m)
		case *ngap.SetupFailure:
			n.setupRefused(now, l, m)
		default:
			return false
		}
		return true
	}
	notice := func(reason string) { n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: reason}) }
	switch m := message.(type) {
	case *ngap.WriteReplaceRequest:
		// The response means "scheduled" (TS 38.413 9.3.1.43), so it goes ahead
		// of the first broadcast.
		n.send(now, l, &ngap.WriteReplaceResponse{Key: m.Key, Completed: n.writeReplace(now, l, m), Diagnostics: notes})
		n.play(now)
	case *ngap.CancelRequest:
		n.send(now, l, &ngap.CancelResponse{Key: m.Key, Cancelled: n.cancel(now, l, m), Diagnostics: notes})
	case *ngap.Reset:
		// A reset clears UE contexts only (TS 38.413 8.7.4), and there are none.
		notice("NG Reset (" + m.Cause.String() + "); warnings carry on")
		n.send(now, l, &ngap.ResetAck{Connections: m.Connections, Diagnostics: notes})
	case *ngap.AMFConfigUpdate:
		if m.Name != "" {
			l.peer = m.Name
		}
		notice("AMF Configuration Update")
		n.send(now, l, &ngap.AMFConfigAck{FailedTNL: m.AddTNL, Diagnostics: notes})
	case *ngap.RANConfigAck:
		n.updateAnswered(now, l, nil)
	case *ngap.RANConfigFailure:
		n.updateAnswered(now, l, &m.Refusal)
	case *ngap.AMFStatusIndication, *ngap.OverloadStart, *ngap.OverloadStop:
		notice(m.Type().String() + "; it does not concern warnings")
	default:
		return false
	}
	return true
}

// unexpected handles a logical error (TS 38.413 10.4).
func (n *Node) unexpected(now time.Duration, l *link, t ngap.Type) {
	reason := "a node does not expect " + t.String()
	if l.state == LinkSetup {
		reason += " before NG Setup is answered"
	}
	n.trouble(now, l, reason, "")
	if reply := ngap.Refuse(t, ngap.CauseWrongState); reply != nil {
		n.send(now, l, reply)
	}
}

func (n *Node) errorIndicated(now time.Duration, l *link, m *ngap.ErrorIndication) {
	reason, detail := "Error Indication from the AMF", ""
	if m.Cause != nil {
		reason += ": " + m.Cause.String()
	}
	if m.Diagnostics != nil {
		detail = m.Diagnostics.String()
	}
	n.trouble(now, l, reason, detail)
}
