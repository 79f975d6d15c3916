package ledger

import (
	"bytes"
	"math"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// RelayID is all that ties a message on a link to the request that caused it.
type RelayID struct {
	AMF    int
	Cancel bool
	Key    dedupe.Key
}

// RelayOf returns the id for a request, or for the response to it.
func RelayOf(amf int, t warning.Type, key dedupe.Key) RelayID {
	return RelayID{amf, t == warning.TypeCancel || t == warning.TypeCancelResponse, key}
}

func (id RelayID) kind() report.Kind {
	if id.Cancel {
		return report.Cancels
	}
	return report.Warnings
}

// Relay is a warning or cancel on its way through one AMF. It stays open until its
// deadline even when every node has it, since a second copy may yet come.
type Relay struct {
	RelayID
	// PDU is what the nodes should get.
	PDU []byte
	// Nodes lists the nodes that should get it, in ascending order.
	Nodes []int32
	// Subscribed is set if the AMF should notify the nodes' responses.
	Subscribed         bool
	Intended, Deadline time.Duration
	// Refused is set once the AMF has said that it will not relay the request.
	Refused bool

	seen []seenAtNode // by position in Nodes
	// missing counts the nodes without a copy, and unnotified the responses without
	// a notification.
	missing, unnotified int
	// strays counts the copies that reached other nodes.
	strays uint64
	// slowest is the longest that a node waited for its first copy.
	slowest time.Duration
}

// seenAtNode is what passed between the AMF and one node. Its counts stop at 255.
type seenAtNode struct {
	copies, responses, notifications uint8
	altered, late, notifiedLate      bool
}

func (r *Relay) at(node int32) *seenAtNode {
	if i, found := slices.BinarySearch(r.Nodes, node); found {
		return &r.seen[i]
	}
	return nil
}

// octets is roughly the memory that the relay holds.
func (r *Relay) octets() int { return 256 + len(r.PDU) + 10*len(r.Nodes) }

func (r *Relay) waiting() bool { return r.unnotified > 0 || r.missing > 0 && !r.Refused }

// InUse reports whether a warning or cancel with the key is open at any AMF.
func (l *Ledger) InUse(key dedupe.Key) bool {
	for amf := range l.amfs {
		if l.relays[RelayID{amf, false, key}] != nil || l.relays[RelayID{amf, true, key}] != nil {
			return true
		}
	}
	return false
}

// ExpectRelay opens a relay. Deadlines must not decrease from call to call.
func (l *Ledger) ExpectRelay(r *Relay) {
	r.seen, r.missing = make([]seenAtNode, len(r.Nodes)), len(r.Nodes)
	l.relays[r.RelayID], l.relayQueue = r, append(l.relayQueue, r)
	l.relayOctets += r.octets()
}

// Arrived notes that a node got a request with one of this shard's keys.
func (l *Ledger) Arrived(now time.Duration, id RelayID, node int32, pdu []byte) {
	l.arrivals++
	r := l.relays[id]
	if r == nil || now > r.Deadline {
		l.Count(id.kind(), id.AMF, report.Counts{Unexpected: 1})
		return
	}
	n := r.at(node)
	if n == nil {
		r.strays++
		return
	}
	n.altered = n.altered || !sameRequest(l.protocol, r.PDU, pdu)
	if increment(&n.copies); n.copies > 1 {
		return
	}
	latency := now - r.Intended
	n.late, r.slowest = latency > l.late, max(r.slowest, latency)
	l.Record(report.EachNode, latency)
	if r.missing == len(r.Nodes) {
		l.Record(report.FirstNode, latency)
	}
	if r.missing--; r.missing == 0 {
		l.Record(report.LastNode, r.slowest)
	}
}

// sameRequest lets an AMF encode a request anew, as long as it means the same.
func sameRequest(p *ap.Protocol, sent, got []byte) bool {
	if bytes.Equal(sent, got) {
		return true
	}
	m, err := p.Decode(got)
	if err == nil {
		got, err = p.Encode(m)
	}
	return err == nil && bytes.Equal(sent, got)
}

// Responded notes that a node answered a request.
func (l *Ledger) Responded(id RelayID, node int32) {
	if r := l.relays[id]; r != nil && r.Subscribed {
		if n := r.at(node); n != nil && n.copies > 0 && increment(&n.responses) && n.responses > n.notifications {
			r.unnotified++
		}
	}
}

// Notified notes that the AMF passed a node's response on. A merged notification
// does not show how often the node responded, so it stands for every time.
func (l *Ledger) Notified(now time.Duration, id RelayID, node int32, merged bool) {
	var n *seenAtNode
	r := l.relays[id]
	if r != nil {
		if n = r.at(node); n == nil && r.strays > 0 {
			return // the answer to a stray copy, which is counted already
		}
	}
	if n == nil || n.responses == 0 {
		l.Count(report.Responses, id.AMF, report.Counts{Unexpected: 1})
		return
	}
	if n.notifications == 0 {
		n.notifiedLate = now-r.Intended > l.late
		l.Record(report.Notification, now-r.Intended)
	}
	before := min(n.notifications, n.responses)
	if merged {
		n.notifications = max(n.notifications, n.responses)
	} else {
		increment(&n.notifications)
	}
	r.unnotified -= int(min(n.notifications, n.responses) - before)
}

// settleRelays closes the relays whose deadline has passed.
func (l *Ledger) settleRelays(now time.Duration) {
	for len(l.relayQueue) > 0 && l.relayQueue[0].Deadline < now {
		r := l.relayQueue[0]
		l.relayQueue[0], l.relayQueue = nil, l.relayQueue[1:]
		delete(l.relays, r.RelayID)
		l.relayOctets -= r.octets()
		if r.missing > 0 && r.missing < len(r.Nodes) {
			l.Record(report.LastNode, r.slowest)
		}
		requests, responses := r.outcomes()
		l.Count(r.kind(), r.AMF, requests)
		l.Count(report.Responses, r.AMF, responses)
	}
}

func (r *Relay) outcomes() (requests, responses report.Counts) {
	for _, n := range r.seen {
		switch {
		case n.altered:
			requests.Altered++
		case n.copies > 1:
			requests.Duplicated++
		case n.copies == 1:
			requests.Delivered++
			requests.Late += one(n.late)
		}
		switch {
		case n.responses == 0:
		case n.notifications < n.responses:
			responses.Lost++
		case n.notifications > n.responses:
			responses.Duplicated++
		default:
			responses.Delivered++
			responses.Late += one(n.notifiedLate)
		}
	}
	// Copies cannot be told apart, so one at a wrong node counts as misrouted as long
	// as a right node lacks its own.
	requests.Misrouted = min(uint64(r.missing), r.strays)
	requests.Lost = uint64(r.missing) - requests.Misrouted
	requests.Unexpected = r.strays - requests.Misrouted
	return requests, responses
}

// increment adds one, unless the count is at its limit.
func increment(n *uint8) bool {
	if *n == math.MaxUint8 {
		return false
	}
	*n++
	return true
}
