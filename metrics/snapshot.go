package metrics

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// snapshot is a copy of the counts, so that a node is held only for an instant.
// A later scrape reuses its memory.
type snapshot struct {
	rows     []row
	warnings []warningCount
	// demand is the cells of each claim, including those left out of warnings.
	demand  map[claim]int
	omitted struct{ running, ended int }
	// cellKeys is the keys met so far in the cell that is being read.
	cellKeys []dedupe.Key
}

// row is one cell, or all of a node's cells folded into one.
type row struct {
	node, nodeType   string
	cgi              cells.CGI
	broadcasts       [3]uint64
	sibs             [3]uint8
	tac              cells.TAC
	cell             int32 // folded, or the cell's id
	cells, available int32
	warnings         int32
}

const folded = -1

// warningCount is one warning's Number of Broadcasts in one cell.
type warningCount struct {
	claim
	row   int32
	count uint32
}

// read fills the snapshot. If the warnings need more series than they may have,
// it reads the fleet again, now knowing which of them to keep.
func (c *Collector) read(s *snapshot) {
	c.readFleet(s, &allowance{spare: c.opts.WarningSeries})
	if c.opts.WarningSeries == 0 {
		return
	}
	order := c.precedence.update(s.demand)
	if s.omitted.running+s.omitted.ended > 0 {
		c.readFleet(s, allot(c.opts.WarningSeries, order, s.demand))
	}
}

func (c *Collector) readFleet(s *snapshot, room *allowance) {
	*s = snapshot{rows: s.rows[:0], warnings: s.warnings[:0], cellKeys: s.cellKeys, demand: map[claim]int{}}
	c.source.Each(func(n *ran.Node) {
		name, nodeType := n.Name(), n.ID().Type()
		if c.opts.FoldCells {
			s.rows = append(s.rows, row{node: name, cell: folded})
		}
		for cell := range n.Cells() {
			if !c.opts.FoldCells {
				s.rows = append(s.rows, row{node: name, nodeType: nodeType, cell: int32(cell.ID), cgi: cell.CGI, tac: cell.TAC})
			}
			s.rows[len(s.rows)-1].add(&cell)
			if c.opts.WarningSeries > 0 {
				s.readWarnings(n, cell.ID, room)
			}
		}
	})
}

func (r *row) add(cell *ran.CellStatus) {
	r.cells++
	r.warnings += int32(cell.Warnings)
	if cell.State == ran.CellReady {
		r.available++
	}
	for i, sent := range cell.Sent {
		r.sibs[i] = sent.SIB
		r.broadcasts[i] += sent.Broadcasts
	}
}

// readWarnings adds the warnings of the cell in the last row.
func (s *snapshot) readWarnings(n *ran.Node, cell cells.ID, room *allowance) {
	s.cellKeys = s.cellKeys[:0]
	for w := range n.Warnings(cell) {
		// A key that ended and came again is there more than once, and its latest
		// load comes first. Two equal series would spoil the scrape.
		running := w.State == ran.WarningRunning
		if !running && slices.Contains(s.cellKeys, w.Key) {
			continue
		}
		s.cellKeys = append(s.cellKeys, w.Key)
		c := claim{w.Key, running}
		s.demand[c]++
		switch {
		case room.take(c):
			s.warnings = append(s.warnings, warningCount{c, int32(len(s.rows) - 1), w.Count})
		case running:
			s.omitted.running++
		default:
			s.omitted.ended++
		}
	}
}
