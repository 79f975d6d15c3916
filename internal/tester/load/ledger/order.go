package ledger

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

type laneID struct {
	link   LinkID
	cancel bool
}

// lane is the warnings, or the cancels, that one link has yet to get.
type lane struct {
	open []*Relay // oldest first
	// lost counts those that were given up, and may yet come.
	lost int
}

// MatchInOrder prepares the ledger for ArrivedInOrder.
func (l *Ledger) MatchInOrder() { l.inOrder = map[laneID]*lane{} }

func (l *Ledger) enterLanes(r *Relay) {
	if l.inOrder == nil {
		return
	}
	for _, node := range r.Nodes {
		q := l.lane(laneID{LinkID{node, r.AMF}, r.Cancel})
		q.open = append(q.open, r)
	}
}

// lane returns a lane without the relays at its head that are no longer awaited.
func (l *Ledger) lane(id laneID) *lane {
	q := l.inOrder[id]
	if q == nil {
		q = &lane{}
		l.inOrder[id] = q
	}
	for len(q.open) > 0 && (q.open[0].closed || q.open[0].Refused || q.open[0].Unsent) {
		q.open[0], q.open, q.lost = nil, q.open[1:], q.lost+1
	}
	return q
}

// ArrivedInOrder takes a request for the oldest one that the link still awaits.
func (l *Ledger) ArrivedInOrder(now time.Duration, link LinkID, cancel bool) {
	l.Settle(now)
	kind := RelayID{Cancel: cancel}.kind()
	switch q := l.lane(laneID{link, cancel}); {
	case len(q.open) > 0:
		l.Arrived(now, q.open[0].RelayID, link.Node, nil)
		q.open[0], q.open = nil, q.open[1:]
	case q.lost > 0:
		q.lost--
		l.noteOverdue(kind, l.peers[link.AMF].Name)
	default:
		l.Count(kind, link.AMF, report.Counts{Unexpected: 1})
	}
}
