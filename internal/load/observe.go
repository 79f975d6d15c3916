package load

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/load/report"
	"github.com/pwsim/pwsim/internal/n2"
	"github.com/pwsim/pwsim/internal/namf"
	"github.com/pwsim/pwsim/ran"
)

// Event takes one of the fleet's Events.
func (r *Runner) Event(e ran.Event) {
	l, trouble := link{r.roster.byName[e.Node], r.roster.amfByName[e.AMF]}, false
	r.mu.Lock()
	switch now := e.Time.Sub(r.epoch); {
	case r.closed:
	case e.Kind == ran.EventN2:
		r.message(now, l, e.PDU, e.Sent)
	case e.Kind == ran.EventLink:
		trouble = r.linkChanged(now, l, e.Link)
	case e.Kind == ran.EventError:
		trouble = true
	}
	if trouble {
		r.books.find(fmt.Sprintf("AMF %s: %s", e.AMF, e.Reason), 1)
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

func (r *Runner) message(now time.Duration, l link, pdu []byte, sent bool) {
	t := n2.TypeOf(pdu)
	switch {
	case !sent && (t == n2.TypeWriteReplaceRequest || t == n2.TypeCancelRequest):
		if s, ours := r.subjectOf(l.amf, pdu); ours {
			r.deliveries.arrived(now, s, l.node, pdu)
		} else {
			r.books.find("AMF "+r.roster.amfs[l.amf]+" relayed a request that this process did not send", 1)
		}
	case sent && isResponse(t):
		if s, ours := r.subjectOf(l.amf, pdu); ours {
			r.deliveries.responded(s, l.node)
		}
	case sent && isIndication(t) && r.storms() && r.peers[l.amf].subscribed:
		w := &wait{link: l, kind: report.Indications, intended: now, deadline: now + r.opts.Timeout}
		if r.disturbed == l.node {
			w.intended = r.disturbedAt
		}
		r.waits.expect(w)
	}
}

func (r *Runner) subjectOf(amf int, pdu []byte) (s subject, ours bool) {
	key, found := n2.PeekKey(pdu)
	t := n2.TypeOf(pdu)
	s = subject{amf, t == n2.TypeCancelRequest || t == n2.TypeCancelResponse, key}
	return s, found && r.writer != nil && r.writer.keys.among(r.issued, key)
}

// notified takes a notification, of which only our own nodes' messages count.
func (r *Runner) notified(amf int, n namf.Notification) {
	at, t, nodes := time.Now(), n2.TypeOf(n.PDU), r.roster.senders(n)
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.closed || r.fleet == nil {
		return
	}
	s, ours := r.subjectOf(amf, n.PDU)
	for _, node := range nodes {
		if isIndication(t) && r.storms() {
			r.waits.indicated(at.Sub(r.epoch), link{node, amf})
		} else if isResponse(t) && ours {
			r.deliveries.notified(at.Sub(r.epoch), s, node, n.Node == nil)
		}
	}
}

func (r *Runner) storms() bool { return r.opts.Workload == Restart || r.opts.Workload == Failure }

func isResponse(t n2.Type) bool {
	return t == n2.TypeWriteReplaceResponse || t == n2.TypeCancelResponse
}

func isIndication(t n2.Type) bool {
	return t == n2.TypeRestartIndication || t == n2.TypeFailureIndication
}
