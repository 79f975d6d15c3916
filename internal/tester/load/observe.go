package load

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := link{r.roster.byName[e.Node], r.roster.amfByName[e.AMF]}, false
	m := peek(l.amf, e.PDU)
	r.mu.Lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.passed(now, l, m, e.Sent)
	case e.Kind == ran.EventLink:
		trouble = r.linkChanged(now, l, e.Link)
	case e.Kind == ran.EventError:
		trouble = true
	}
	if trouble {
		r.books.find(fmt.Sprintf("AMF %s: %s", e.AMF, e.Reason))
	}
	r.mu.Unlock()
	if trouble && r.opts.OnTrouble != nil {
		r.opts.OnTrouble(e)
	}
}

// linkChanged reports whether the change is trouble.
func (r *Runner) linkChanged(now time.Duration, l link, state ran.LinkState) bool {
	switch state {
	case ran.LinkConnecting:
		r.waits.dialling(l)
	case ran.LinkUp:
		r.up[l] = true
		r.waits.up(now, l)
	case ran.LinkDown:
		asked := r.opts.Workload == Churn && r.disturbed == l.node
		// Without this, an AMF could crash in a storm that it does not notify, and pass.
		r.books.count(report.Setups, l.amf, report.Counts{Unexpected: one(r.up[l] && !asked)})
		delete(r.up, l)
		return !asked
	}
	return false
}

// message is what the ledgers need of a PDU. It is read before the lock is taken.
type message struct {
	subject
	pdu         []byte
	messageType warning.Type
	hasKey      bool
}

func peek(amf int, pdu []byte) message {
	key, hasKey := ngap.PeekKey(pdu)
	t := ngap.TypeOf(pdu)
	return message{subject{amf, t == warning.TypeCancel || t == warning.TypeCancelResponse, key}, pdu, t, hasKey}
}

func (r *Runner) owns(m message) bool {
	return m.hasKey && r.writer != nil && r.writer.keys.among(r.issued, m.key)
}

// passed notes a message that a node got or sent.
func (r *Runner) passed(now time.Duration, l link, m message, sent bool) {
	switch t := m.messageType; {
	case !sent && (t == warning.TypeRequest || t == warning.TypeCancel):
		if r.owns(m) {
			r.deliveries.arrived(now, m.subject, l.node, m.pdu)
		} else {
			r.books.find("AMF " + r.roster.amfs[l.amf] + " relayed a request that this process did not send")
		}
	case sent && isResponse(t) && r.owns(m):
		r.deliveries.responded(m.subject, l.node)
	case sent && isIndication(t) && r.storms() && r.peers[l.amf].subscribed:
		w := &wait{link: l, kind: report.Indications, intended: now, deadline: now + r.opts.Timeout}
		if r.disturbed == l.node {
			w.intended = r.disturbedAt
		}
		r.waits.expect(w)
	}
}

// notified takes a notification, of which only our own nodes' messages count.
func (r *Runner) notified(amf int, n namf.Notification) {
	at, m, nodes := time.Now(), peek(amf, n.PDU), r.roster.senders(n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
	}
	for _, node := range nodes {
		if isIndication(m.messageType) && r.storms() {
			r.waits.indicated(at.Sub(r.epoch), link{node, amf})
		} else if isResponse(m.messageType) && r.owns(m) {
			r.deliveries.notified(at.Sub(r.epoch), m.subject, node, n.Node == nil)
		}
	}
}

func (r *Runner) storms() bool { return r.opts.Workload == Restart || r.opts.Workload == Failure }

func isResponse(t warning.Type) bool {
	return t == warning.TypeResponse || t == warning.TypeCancelResponse
}

func isIndication(t warning.Type) bool {
	return t == warning.TypeRestart || t == warning.TypeFailure
}
