package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The two lanes of a link.
const (
	inbound = iota
	outbound
)

// What one lane holds at most. Beyond that its oldest message goes on early.
const (
	maxHeld       = 512
	maxHeldOctets = 16 << 20
)

// NoticeLost is the Reason of the EventNotice for a message that a disturbed link
// lost. The event has the Message, the PDU, Sent, and the Key if there is one.
const NoticeLost = "the disturbed link lost a message"

// disturbed is the state of a link that has had a Disturbance.
type disturbed struct {
	lanes  [2]lane
	outage bool
}

// lane is one direction of a disturbed link.
type lane struct {
	Impairment
	// held is the messages under way, in the order of their arrival.
	held   []heldMessage
	octets int
}

type heldMessage struct {
	arrival time.Duration
	pdu     []byte
}

func (q *lane) active() bool { return q.Impairment != Impairment{} || len(q.held) > 0 }

func (q *lane) pop() []byte {
	pdu := q.held[0].pdu
	q.held[0], q.held, q.octets = heldMessage{}, q.held[1:], q.octets-len(pdu)
	return pdu
}

// next is when the oldest message arrives. The others wait behind it, even if the
// delay has since been shortened, because SCTP delivers in order.
func (q *lane) next() time.Duration {
	if len(q.held) == 0 {
		return Never
	}
	return q.held[0].arrival
}

func (l *link) impaired() bool {
	return l.disturbed != nil && (l.disturbed.lanes[inbound].active() || l.disturbed.lanes[outbound].active())
}

func (l *link) nextArrival() time.Duration {
	if l.disturbed == nil {
		return Never
	}
	return min(l.disturbed.lanes[inbound].next(), l.disturbed.lanes[outbound].next())
}

// intercept takes charge of a message if its lane is disturbed, and reports whether it did.
func (n *Node) intercept(now time.Duration, l *link, way int, pdu []byte) bool {
	if l.disturbed == nil || !l.disturbed.lanes[way].active() {
		return false
	}
	if t := l.protocol.TypeOf(pdu); t == ap.TypeSetupRequest || t == ap.TypeSetupResponse || t == ap.TypeSetupFailure {
		return false
	}
	q, copies := &l.disturbed.lanes[way], 1
	if countDown(&q.Lose) {
		copies = 0
		n.emitLost(now, l, way, pdu)
	} else if countDown(&q.Repeat) {
		copies = 2
	}
	for range copies {
		q.held, q.octets = append(q.held, heldMessage{now + q.Delay, pdu}), q.octets+len(pdu)
	}
	if copies != 1 && q.Impairment == (Impairment{}) {
		n.emit(now, &Event{Kind: EventNotice, AMF: l.amf, Reason: describeLane(way, q.Impairment)})
	}
	n.release(now, l, way)
	for len(q.held) > maxHeld || q.octets > maxHeldOctets {
		n.emitError(now, l, "the delayed link is full, so its oldest message arrives early", "")
		n.arrive(now, l, way, q.pop())
	}
	return true
}

// countDown takes one message from a count, and reports whether there was one.
func countDown(count *int) bool {
	left := *count > 0
	if left && *count != EveryMessage {
		*count--
	}
	return left
}

func (n *Node) releaseDue(now time.Duration, l *link) {
	if l.disturbed != nil {
		n.release(now, l, outbound)
		n.release(now, l, inbound)
	}
}

func (n *Node) release(now time.Duration, l *link, way int) {
	for q := &l.disturbed.lanes[way]; len(q.held) > 0 && q.next() <= now; {
		n.arrive(now, l, way, q.pop())
	}
}

func (n *Node) arrive(now time.Duration, l *link, way int, pdu []byte) {
	if way == inbound {
		n.handle(now, l, pdu)
	} else {
		n.host.Send(l.index, pdu)
	}
}

// hangUp closes an association after all that the node sent on it, so a delayed
// Failure Indication still precedes a shutdown.
func (n *Node) hangUp(l *link) {
	if l.disturbed != nil {
		n.release(Never, l, outbound)
	}
	n.host.Hangup(l.index)
}

// loseHeld drops what was under way when an association ended, so that none of it
// arrives on the next.
func (n *Node) loseHeld(now time.Duration, l *link) {
	if l.disturbed == nil {
		return
	}
	for way := range l.disturbed.lanes {
		for q := &l.disturbed.lanes[way]; len(q.held) > 0; {
			n.emitLost(now, l, way, q.pop())
		}
	}
}

func (n *Node) emitLost(now time.Duration, l *link, way int, pdu []byte) {
	if n.wants(EventNotice) {
		e := Event{Kind: EventNotice, AMF: l.amf, Reason: NoticeLost, Message: l.messageName(l.protocol.TypeOf(pdu)), Sent: way == outbound, PDU: pdu}
		e.Key, e.HasKey = l.protocol.PeekKey(pdu)
		n.emit(now, &e)
	}
}
