package ran

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
)

// FaultKind is a way to disturb a node.
type FaultKind string

// The faults. Unless the Fault is Silent, a cell that becomes unavailable is
// named in a Failure Indication, and one that restarts in a Restart Indication.
const (
	// Fail makes cells discard their warnings and refuse new ones.
	Fail FaultKind = "fail"
	// Restart leaves cells ready and empty. It also starts a node that is off.
	Restart FaultKind = "restart"
	// Bar and Sleep, when silent, make cells keep their schedule and miss the
	// broadcasts that fall due. When announced, they act like Fail.
	Bar   FaultKind = "bar"
	Sleep FaultKind = "sleep"
	// Disable switches warnings off in cells, as an operator would.
	Disable FaultKind = "disable"
	// Resume makes cells ready again in the way they stopped: with a restart
	// if that was announced, otherwise with no indication.
	Resume FaultKind = "resume"
	// Remove takes cells out for good.
	Remove FaultKind = "remove"
	// Move gives cells other emergency areas. When announced they restart, since
	// only a Restart Indication carries emergency areas.
	Move FaultKind = "move"
	// Shutdown announces the failure of all cells, then closes the links.
	Shutdown FaultKind = "shutdown"
	// Kill stops the node without any message.
	Kill FaultKind = "kill"
	// Reboot is Kill and Restart at one instant.
	Reboot FaultKind = "reboot"
	// Reconnect closes the links and dials again. Broadcasts carry on.
	Reconnect FaultKind = "reconnect"
)

var faultKinds = []FaultKind{Fail, Restart, Bar, Sleep, Disable, Resume, Remove, Move, Shutdown, Kill, Reboot, Reconnect}

// FaultKinds lists every kind of fault.
func FaultKinds() []FaultKind { return slices.Clone(faultKinds) }

// Fault is a disturbance of a node.
type Fault struct {
	Kind FaultKind
	// Cells is the cells to disturb; none means all. Shutdown, Kill, Reboot and
	// Reconnect take none.
	Cells []cells.ID
	// Silent leaves out the indications.
	Silent bool
	// EmergencyAreas is where a Move puts the cells.
	EmergencyAreas []cells.EmergencyAreaID
}

// Validate reports what is wrong with the fault for any node.
func (f Fault) Validate() error {
	switch {
	case !slices.Contains(faultKinds, f.Kind):
		return fmt.Errorf("%q is not a fault; choose from %s", f.Kind, strings.Trim(fmt.Sprint(faultKinds), "[]"))
	case len(f.Cells) > 0 && slices.Contains([]FaultKind{Shutdown, Kill, Reboot, Reconnect}, f.Kind):
		return fmt.Errorf("%s acts on the whole node; leave out the cells", f.Kind)
	case len(f.EmergencyAreas) > 0 && f.Kind != Move:
		return fmt.Errorf("%s takes no emergency areas; only move does", f.Kind)
	}
	return nil
}

// Apply disturbs the node. After an error, nothing has changed.
func (n *Node) Apply(now time.Duration, f Fault) error {
	targets, err := n.targets(f)
	if err != nil {
		return err
	}
	n.broadcastDue(now)
	switch f.Kind {
	case Fail, Bar, Sleep, Disable:
		state := map[FaultKind]CellState{Fail: CellFailed, Bar: CellBarred, Sleep: CellAsleep, Disable: CellDisabled}[f.Kind]
		n.stopCells(now, targets, state, f.Silent)
	case Restart:
		n.restart(now, targets, f.Silent)
	case Resume:
		n.resume(now, targets, f.Silent)
	case Remove:
		err = n.remove(now, targets, f.Silent)
	case Move:
		err = n.move(now, targets, f)
	case Shutdown:
		n.powerOff(now, targets, CellShutDown, f.Silent)
	case Kill:
		n.powerOff(now, targets, CellDead, true)
	case Reboot:
		n.powerOff(now, targets, CellDead, true)
		n.restart(now, targets, f.Silent)
	case Reconnect:
		n.closeLinks(now, now, "the node reconnects")
	}
	n.indicateAll(now)
	n.sendReports(now)
	return err
}

// targets turns a fault's cells into ascending table indexes.
func (n *Node) targets(f Fault) ([]int, error) {
	if err := f.Validate(); err != nil {
		return nil, err
	}
	if n.off && (len(f.Cells) > 0 || f.Kind != Restart && f.Kind != Reboot) {
		return nil, fmt.Errorf("node %s is off; restart it first, naming no cells", n.name)
	}
	var targets []int
	for _, id := range f.Cells {
		i, found := n.table.Index(id)
		if !found || n.cells[i].state == CellRemoved {
			return nil, fmt.Errorf("node %s has no cell %d", n.name, id)
		}
		targets = append(targets, i)
	}
	if len(f.Cells) == 0 {
		targets = n.cellsWhere(func(c *cell) bool { return c.state != CellRemoved })
	}
	slices.Sort(targets)
	return slices.Compact(targets), nil
}

func (n *Node) cellsWhere(keep func(*cell) bool) (indexes []int) {
	for i := range n.cells {
		if keep(&n.cells[i]) {
			indexes = append(indexes, i)
		}
	}
	return indexes
}

var errLastCell = errors.New("a node cannot lose its last cell, as NGAP and S1AP have no empty list of tracking areas; use shutdown")
