package ledger

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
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
	// PDU is what the nodes should get, or nil if their copies are not compared.
	PDU []byte
	// Nodes lists the nodes that should get it, in ascending order.
	Nodes []int32
	// Subscribed is set if the AMF should notify the nodes' responses.
	Subscribed bool
	// Optional is set if the standard leaves that to the AMF, as it does on SBc-AP.
	Optional           bool
	Intended, Deadline time.Duration
	// Refused is set once the AMF has said that it will not relay the request.
	Refused bool
	// Unsent is set if the request never left pwsim, so that nothing is expected.
	Unsent bool

	// stalledBefore is how long pwsim had stalled when the relay was opened.
	stalledBefore time.Duration
	// doubtful is set if pwsim may have spoilt the request, and closed once the
	// outcomes are counted.
	doubtful, closed bool
	// garbled is set if a notification had a wrong list, and unreadable if one had a corrupt list.
	garbled, unreadable bool
	// lastCopy is the last one with other octets than PDU, and alteration how it differs.
	lastCopy   []byte
	alteration string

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
	// empty is set if the response listed no cell, and misreported if the AMF wrongly said so.
	empty, misreported bool
}

func (r *Relay) at(node int32) *seenAtNode {
	if i, found := slices.BinarySearch(r.Nodes, node); found {
		return &r.seen[i]
	}
	return nil
}

// octets is roughly the memory that the relay holds.
func (r *Relay) octets() int { return 256 + 2*len(r.PDU) + 12*len(r.Nodes) }

func (r *Relay) waiting() bool { return r.unnotified > 0 || r.missing > 0 && !r.Refused && !r.Unsent }

// InUse reports whether a warning or cancel with the key is open at any AMF.
func (l *Ledger) InUse(key dedupe.Key) bool {
	for amf := range l.peers {
		for _, cancel := range []bool{false, true} {
			if r := l.relays[RelayID{amf, cancel, key}]; r != nil && !r.closed {
				return true
			}
		}
	}
	return false
}

// ExpectRelay opens a relay. Deadlines must not decrease from call to call.
func (l *Ledger) ExpectRelay(r *Relay) {
	r.seen, r.missing = make([]seenAtNode, len(r.Nodes)), len(r.Nodes)
	l.relays[r.RelayID], l.relayQueue = r, append(l.relayQueue, r)
	l.relayOctets += r.octets()
	r.Deadline, r.stalledBefore = r.Deadline-l.clock.stalled, l.clock.stalled
	l.enterLanes(r)
}

// Unanswered counts the transfer of a relay as lost, because the AMF gave no answer.
// The wait for it ran on even while pwsim stalled, and so may have been too short.
func (l *Ledger) Unanswered(r *Relay) {
	r.doubtful = l.clock.stalled-r.stalledBefore > l.clock.timeout/2
	l.Count(report.Transfers, r.AMF, report.Counts{Lost: 1, Doubtful: one(r.doubtful)})
}

// Arrived notes that a node got a request with one of this shard's keys.
func (l *Ledger) Arrived(now time.Duration, id RelayID, node int32, pdu []byte) {
	l.Settle(now)
	l.arrivals++
	r, n := l.find(id, node)
	switch {
	case r == nil || r.closed && (n == nil || n.copies > 0):
		l.Count(id.kind(), id.AMF, report.Counts{Unexpected: 1})
		return
	case r.closed:
		n.copies = 1
		l.noteOverdue(id.kind(), l.peers[id.AMF].Name)
		return
	case n == nil:
		r.strays++
		return
	}
	n.altered = l.altered(r, pdu) || n.altered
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

// find returns a relay, and what passed at one of its nodes. Either may be nil.
func (l *Ledger) find(id RelayID, node int32) (*Relay, *seenAtNode) {
	if r := l.relays[id]; r != nil {
		return r, r.at(node)
	}
	return nil, nil
}

// altered reports whether a copy means something else, and says how in a finding. It
// remembers the last copy, since all nodes usually get the same octets.
func (l *Ledger) altered(r *Relay, pdu []byte) bool {
	if r.PDU == nil || bytes.Equal(pdu, r.PDU) {
		return false
	}
	if !bytes.Equal(pdu, r.lastCopy) {
		r.lastCopy, r.alteration = pdu, alteration(l.peers[r.AMF].Protocol, r.PDU, pdu)
	}
	if r.alteration != "" {
		l.AddFinding(fmt.Sprintf("%s altered a request: %s", l.peers[r.AMF], r.alteration), "")
	}
	return r.alteration != ""
}

// increment adds one, unless the count is at its limit.
func increment(n *uint8) bool {
	if *n == math.MaxUint8 {
		return false
	}
	*n++
	return true
}
