package decode

import (
	"bytes"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/ran"
)

// air is what a node was heard to broadcast. A captured SIB names its node but
// not its cell, so each pass goes to the cell whose turn it is by the requests.
type air struct {
	// audible is set if the capture would hold the node's SIBs.
	audible bool
	airings map[dedupe.Key]*airing
	// segmentSize is 0 while the node cuts content as pwsim does by default.
	segmentSize int
}

// airing is one warning in one node. Cells go by their position in the plan.
type airing struct {
	request *warning.Request
	due     *timeq.Queue
	counts  []int
	// holders is the cells that ever took it, and surplus the passes due in none.
	holders []int
	held    []bool
	surplus int
}

func (n *node) schedule(c *cell, r *record) {
	if n == nil || !n.audible || n.table == nil {
		return
	}
	if n.airings == nil {
		n.airings = map[dedupe.Key]*airing{}
	}
	a := n.airings[r.key()]
	if a == nil {
		a = &airing{due: timeq.New(len(n.cells)), counts: make([]int, len(n.cells)), held: make([]bool, len(n.cells))}
		n.airings[r.key()] = a
	}
	i, _ := n.table.Index(c.ID)
	if a.request = r.message.(*warning.Request); !a.held[i] {
		a.held[i], a.holders = true, append(a.holders, i)
	}
	a.due.Set(i, r.at)
}

func (n *node) hear(r *record) {
	if n == nil || n.airings[r.key()] == nil {
		return
	}
	a, b := n.airings[r.key()], r.block
	switch {
	case b.Type.IsPrimary() == a.request.AirsContent():
		// A count is of the content, or of the primary if there is none (TS 38.413 9.3.1.45).
	case b.Last || b.Type.IsPrimary():
		a.counts[a.next(n)]++
	case n.segmentSize == 0:
		m := a.request
		own, err := sib.Segments(b.Type, sib.Content{MessageID: b.MessageID, Serial: b.Serial, DCS: *m.DCS, Data: m.Content, Coordinates: m.Coordinates}, 0)
		if err == nil && !bytes.Equal(own[0], r.octets) {
			n.segmentSize = len(b.Data)
		}
	}
}

// next picks the cell of a pass.
func (a *airing) next(n *node) int {
	for i, due := a.due.First(); due != ran.Never; i, due = a.due.First() {
		a.due.Set(i, ran.Never)
		s := n.cells[i].spells[a.request.Key]
		if s == nil || s.stopped {
			continue
		}
		m := s.first.message.(*warning.Request)
		if s.passes++; m.AirsContent() && s.passes != int(m.Broadcasts) {
			a.due.Set(i, min(due+time.Duration(m.Period)*time.Second, 2*maxSpan))
		}
		return i
	}
	// The node's total stays true, so a replay that sends less still fails.
	a.surplus++
	return a.holders[a.surplus%len(a.holders)]
}
