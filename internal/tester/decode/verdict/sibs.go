package verdict

import (
	"bytes"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scheduler"
)

// capturedSIBs is what a node broadcast of one warning. A captured SIB names its
// node but not its cell, so the broadcasts go to the cells in the scheduler's order.
type capturedSIBs struct {
	// request is the first with this key.
	request *warning.Request
	// primaries and passes are the broadcasts that no cell has been given yet.
	primaries, passes int
	// cells is the cells that accepted the warning.
	cells []*exchange.Cell
}

// readSIBs counts each node's broadcasts and learns its segment size, which the
// air time of its very first warning depends on.
func (j *judge) readSIBs(records []*exchange.Record) {
	for _, r := range records {
		n := j.nodes[r.Node]
		if n == nil || !n.HasSIBs {
			continue
		}
		captured := n.sibs[r.Key()]
		if m, ok := r.Message.(*warning.Request); ok && captured == nil {
			if n.sibs == nil {
				n.sibs = map[dedupe.Key]*capturedSIBs{}
			}
			n.sibs[m.Key] = &capturedSIBs{request: m}
		}
		switch {
		case r.SIB == nil || captured == nil:
		case r.SIB.Type.IsPrimary():
			captured.primaries++
		case r.SIB.Last:
			captured.passes++
		case n.settings.SegmentSize == 0 && bytes.HasPrefix(captured.request.Content, r.SIB.Data):
			if b, err := n.radio().Prepare(captured.request); err == nil && len(b.Segments) > 0 && len(r.Octets) < len(b.Segments[0]) {
				n.settings.SegmentSize = len(r.SIB.Data)
			}
		}
	}
}

// attributeSIB gives a cell the broadcast of its slot, if the capture has one left.
func (n *node) attributeSIB(c *cell, s *scheduler.Slot) {
	key := n.judge.keys[s.Plan.ID]
	left, counts := &n.sibs[key].passes, true
	if s.Channel == scheduler.Primary {
		// A count is of the content, or of the primary if there is none (TS 38.413 9.3.1.45).
		left, counts = &n.sibs[key].primaries, s.Plan.Segments == 0
	}
	if *left > 0 && c.Cell != nil {
		if *left--; counts {
			n.judge.Broadcasts[CellKey{c.Cell, key}]++
		}
	}
}

// attributeRemainingSIBs runs the schedule to the end of the capture. Broadcasts
// that were due in no cell are then shared out, so that the node's total stays
// true and a replay that sends fewer fails.
func (n *node) attributeRemainingSIBs(end time.Duration) {
	if n.HasSIBs {
		n.advance(end)
	}
	for key, captured := range n.sibs {
		surplus, cells := captured.passes, lists.Distinct(captured.cells)
		if !captured.request.AirsContent() {
			surplus += captured.primaries
		}
		for i := 0; i < surplus && cells != nil; i++ {
			n.judge.Broadcasts[CellKey{cells[i%len(cells)], key}]++
		}
	}
}
