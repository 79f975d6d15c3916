package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
)

// stopCells makes cells unavailable.
func (n *Node) stopCells(now time.Duration, targets []int, state CellState, silent bool) {
	// Once a Failure is announced the core will reload the cell, so only a silent
	// bar or sleep may keep its warnings.
	keeps := silent && (state == CellBarred || state == CellAsleep)
	for _, i := range targets {
		c := &n.cells[i]
		c.state = state
		n.emitCell(now, i, &Event{Kind: EventFailure, Reason: state.String(), Silent: silent})
		n.air.Mute(i, true)
		if !keeps {
			n.clearCell(now, i)
			c.refuses, c.restartPending = true, 0
		}
		if !silent {
			c.announced, c.failurePending = true, n.cores
		}
	}
}

// clearCell discards a cell's warnings, counts and memory of late copies.
func (n *Node) clearCell(now time.Duration, cell int) {
	n.stopAll(cell, &endCause{at: now, state: WarningLost})
	n.cells[cell].memory.Clear()
	n.cells[cell].history = nil
}

func (n *Node) makeReady(cell int) {
	c := &n.cells[cell]
	c.state, c.refuses, c.announced = CellReady, false, false
	n.air.Mute(cell, false)
}

func (n *Node) restart(now time.Duration, targets []int, silent bool) {
	for _, i := range targets {
		n.clearCell(now, i)
		n.makeReady(i)
		if !silent {
			n.cells[i].restartPending = n.cores
		}
		n.emitCell(now, i, &Event{Kind: EventRestart, Silent: silent})
	}
	if n.off {
		n.off = false
		n.closeLinks(now, now, "")
		if !silent {
			n.restartAfterSetup(n.settings.IndicationAMFs)
		}
	}
}

func (n *Node) resume(now time.Duration, targets []int, silent bool) {
	for _, i := range targets {
		switch c := &n.cells[i]; {
		case c.announced:
			n.restart(now, []int{i}, silent)
		case c.state != CellReady:
			n.makeReady(i)
			n.emitCell(now, i, &Event{Kind: EventResumed, Silent: true})
		}
	}
}

func (n *Node) remove(now time.Duration, targets []int, silent bool) error {
	if len(targets) == len(n.cellsWhere(func(c *cell) bool { return c.state != CellRemoved })) {
		return errLastCell
	}
	before := n.servedTAIs()
	n.stopCells(now, targets, CellRemoved, silent)
	n.indicateAll(now)
	if !slices.Equal(before, n.servedTAIs()) {
		for i := range n.links {
			n.links[i].needsTAUpdate = true
			n.updateTAs(now, &n.links[i])
		}
	}
	return nil
}

func (n *Node) move(now time.Duration, targets []int, f Fault) error {
	moved := slices.Clone(n.table.Cells())
	for _, i := range targets {
		moved[i].EmergencyAreas = slices.Clone(f.EmergencyAreas)
	}
	table, err := cells.NewTable(n.ID(), moved)
	if err != nil {
		return err
	}
	n.table = table
	for _, i := range targets {
		n.emitCell(now, i, &Event{Kind: EventMoved, Silent: f.Silent})
		if !f.Silent && n.cells[i].state == CellReady {
			n.restart(now, []int{i}, false)
		}
	}
	return nil
}

func (n *Node) powerOff(now time.Duration, targets []int, state CellState, silent bool) {
	n.stopCells(now, targets, state, silent)
	n.indicateAll(now)
	for i := range n.cells {
		n.cells[i].failurePending = 0 // a node that is off sends nothing
	}
	for i := range n.links {
		n.links[i].hadStartRestart = false
	}
	n.off = true
	n.restartAfterSetup(0)
	n.closeLinks(now, Never, "the node is off")
	n.sendReports(now)
}
