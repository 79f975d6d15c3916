package ledger

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// settleRelays closes the relays whose deadline has passed.
func (l *Ledger) settleRelays(now time.Duration) {
	for len(l.relayQueue) > 0 && l.relayQueue[0].Deadline < now {
		r := l.relayQueue[0]
		l.relayQueue[0], l.relayQueue = nil, l.relayQueue[1:]
		l.relayOctets -= r.octets()
		l.close(r)
		if r.Unsent {
			continue
		}
		if r.missing > 0 && r.missing < len(r.Nodes) {
			l.Record(report.LastNode, r.slowest)
		}
		requests, responses := r.outcomes(), l.responseOutcomes(r)
		if r.doubtful {
			requests.Doubtful = requests.Lost
		}
		if r.Refused {
			l.add(r.kind(), l.peers[r.AMF].Name, requests)
		} else {
			l.Count(r.kind(), r.AMF, requests)
		}
		l.Count(report.Responses, r.AMF, responses)
	}
}

// close forgets a relay, unless something of it may yet arrive.
func (l *Ledger) close(r *Relay) {
	if r.closed = true; r.missing+r.unnotified == 0 {
		l.forget(r)
		return
	}
	l.overdue, l.overdueOctets = append(l.overdue, r), l.overdueOctets+r.octets()
	for l.overdueOctets > maxOverdueOctets {
		oldest := l.overdue[0]
		l.overdue[0], l.overdue, l.overdueOctets = nil, l.overdue[1:], l.overdueOctets-oldest.octets()
		l.forget(oldest)
	}
}

func (l *Ledger) forget(r *Relay) {
	if l.relays[r.RelayID] == r { // a later relay may have its key
		delete(l.relays, r.RelayID)
	}
}

func (r *Relay) outcomes() (requests report.Counts) {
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
	}
	// Copies cannot be told apart, so one at a wrong node counts as misrouted as long
	// as a right node lacks its own.
	requests.Misrouted = min(uint64(r.missing), r.strays)
	requests.Lost = uint64(r.missing) - requests.Misrouted
	requests.Unexpected = r.strays - requests.Misrouted
	return requests
}

func (l *Ledger) responseOutcomes(r *Relay) (responses report.Counts) {
	for i := range r.seen {
		switch n := &r.seen[i]; {
		case n.responses == 0:
		case n.misreported || n.notifications < n.responses && r.garbled:
			responses.Altered++
		case n.notifications < n.responses && l.waive(r, n):
		case n.notifications < n.responses:
			responses.Lost++
		case n.notifications > n.responses:
			responses.Duplicated++
		default:
			responses.Delivered++
			responses.Late += one(n.notifiedLate)
		}
	}
	responses.Unexpected = one(r.unreadable && responses.Altered == 0)
	return responses
}
