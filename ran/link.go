package ran

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// LinkState is the state of a node's association with one AMF.
type LinkState uint8

// The states of a link, in the order in which it comes up.
const (
	LinkDown       LinkState = iota // waiting to try
	LinkConnecting                  // in the SCTP handshake
	LinkSetup                       // waiting for the answer to NG Setup or S1 Setup
	LinkUp
)

func (s LinkState) String() string { return [...]string{"down", "connecting", "setup", "up"}[s] }

type link struct {
	index    int
	amf      string
	core     core
	protocol *ap.Protocol
	counters *amfCounters
	state    LinkState
	// wake is the next attempt while down, else the deadline of the handshake or
	// of a procedure, or the end of a Time To Wait.
	wake time.Duration
	// notBefore is the end of NG Setup's Time To Wait, which outlasts a reboot.
	notBefore time.Duration
	backoff   time.Duration
	// downReason is why the link last went down.
	downReason string
	// hint is the likely cause of downReason.
	hint string
	// times is how the link came up, or how far it has got. entered is when it took
	// its state, and firstDial when it began to try.
	times              SetupTimes
	entered, firstDial time.Duration
	// evictions counts the associations in a row that the AMF ended soon after setup.
	evictions uint8
	// disturbed is nil until the link is first disturbed.
	disturbed *disturbed
	// amfName is the name that the AMF gave itself.
	amfName string
	// hadStartRestart is set once this AMF had the Restart Indication of a node's start.
	hadStartRestart bool
	// needsTAUpdate is set while the AMF knows old tracking areas, and updating
	// while a RAN Configuration Update is unanswered.
	needsTAUpdate, updating bool
}

func newLink(index int, amf string, c core, counters *Counters, start time.Duration) link {
	return link{index: index, amf: amf, core: c, protocol: c.protocol(), counters: counters.of(amf, c), wake: start}
}

// messageName is what the link's protocol calls a message.
func (l *link) messageName(t ap.Type) string { return l.protocol.MessageName(t) }

// Connected tells the node that a Dial succeeded. It starts NG Setup or S1 Setup.
func (n *Node) Connected(now time.Duration, amf int) {
	n.broadcastDue(now)
	l := &n.links[amf]
	if l.state != LinkConnecting {
		return
	}
	l.wake, l.needsTAUpdate, l.updating = now+n.settings.SetupTimeout, false, false
	n.setLink(now, l, LinkSetup, "", "")
	n.send(now, l, &ap.SetupRequest{Node: n.idIn(l.core), Name: ap.PrintableName(n.name), TAs: n.supportedTAs(), PagingDRX: pagingDRX})
}

// Disconnected tells the node that a Dial failed or an association ended.
// Broadcasts carry on, and the node will dial again.
func (n *Node) Disconnected(now time.Duration, amf int, reason string) {
	n.broadcastDue(now)
	if l := &n.links[amf]; l.state != LinkDown {
		n.retryLater(now, l, reason, n.noteEviction(now, l))
	}
}

func (n *Node) wakeLink(now time.Duration, l *link) {
	timeout, words := n.settings.SetupTimeout, &l.protocol.Words
	switch l.state {
	case LinkDown:
		if l.disturbed != nil && l.disturbed.outage {
			n.retryLater(now, l, outageReason, "")
			return
		}
		l.wake = now + timeout
		n.setLink(now, l, LinkConnecting, "", "")
		n.host.Dial(l.index)
	case LinkConnecting:
		n.dropAssociation(now, l, fmt.Sprintf("no answer to SCTP within %s", timeout), hints[l.core].unreachable)
	case LinkSetup:
		n.dropAssociation(now, l, fmt.Sprintf("no answer to %s within %s", words.Setup, timeout), n.explainSetup(l, hints[l.core].silence))
	case LinkUp:
		if l.updating {
			n.emitError(now, l, fmt.Sprintf("no answer to %s within %s", words.NodeUpdate, timeout), "")
		}
		l.wake, l.updating = Never, false
		n.updateTAs(now, l)
	}
}

func (n *Node) dropAssociation(now time.Duration, l *link, reason, detail string) {
	n.hangUp(l)
	n.retryLater(now, l, reason, detail)
}

// retryLater waits between half of the back-off and all of it, so that a fleet
// which lost an AMF at one instant does not return at one instant.
func (n *Node) retryLater(now time.Duration, l *link, reason, detail string) {
	l.backoff = min(max(2*l.backoff, n.settings.RetryMin), n.settings.RetryMax)
	wait := l.backoff - time.Duration(n.jitter.Uint64()%uint64(l.backoff/2+1))
	l.wake = max(now, l.notBefore) + wait
	n.setLink(now, l, LinkDown, reason, detail)
}

// closeLinks ends every association on purpose, and dials again at the time given.
func (n *Node) closeLinks(now, again time.Duration, reason string) {
	for i := range n.links {
		l := &n.links[i]
		l.wake, l.backoff = max(again, l.notBefore), 0
		if l.state != LinkDown {
			n.hangUp(l)
			n.setLink(now, l, LinkDown, reason, "")
		}
		l.times = SetupTimes{}
	}
}

func (n *Node) setLink(now time.Duration, l *link, state LinkState, reason, detail string) {
	times := l.timeChange(now, state)
	l.state = state
	switch state {
	case LinkDown:
		l.downReason, l.hint = reason, detail
		n.loseHeld(now, l)
	case LinkUp:
		l.downReason, l.hint = "", ""
	}
	n.emit(now, &Event{Kind: EventLink, AMF: l.amf, Link: state, Reason: reason, Detail: detail, Setup: times})
}

func (n *Node) send(now time.Duration, l *link, m ap.Message) {
	pdu, err := l.protocol.Encode(m)
	if err != nil {
		n.emitError(now, l, "cannot encode "+l.messageName(m.Type()), err.Error())
		return
	}
	l.counters.sent[l.protocol.Index(m.Type())].Add(1)
	if n.wants(EventN2) {
		n.emit(now, &Event{Kind: EventN2, AMF: l.amf, Sent: true, Message: l.messageName(m.Type()), PDU: pdu})
	}
	if !n.intercept(now, l, outbound, pdu) {
		n.host.Send(l.index, pdu)
	}
}

func (n *Node) emitError(now time.Duration, l *link, reason, detail string) {
	n.emit(now, &Event{Kind: EventError, AMF: l.amf, Reason: reason, Detail: detail})
}
