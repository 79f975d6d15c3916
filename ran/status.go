package ran

import (
	"iter"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/scheduler"
)

// CellState says whether a cell can broadcast warnings, or why not.
type CellState uint8

// The states of a cell. Each but the first is the result of a Fault.
const (
	CellReady CellState = iota
	CellFailed
	CellBarred
	CellAsleep
	CellDisabled
	CellShutDown
	CellDead
	CellRemoved
)

func (s CellState) String() string {
	return [...]string{"ready", "failed", "barred", "asleep", "disabled", "shut-down", "dead", "removed"}[s]
}

// WarningState says whether a warning runs in a cell, or how it ended.
type WarningState uint8

// The states of a warning in a cell.
const (
	WarningRunning WarningState = iota
	WarningFinished
	WarningReplaced
	WarningCancelled
	WarningLost
)

func (s WarningState) String() string {
	return [...]string{"running", "finished", "replaced", "cancelled", "lost"}[s]
}

// CellStatus is a snapshot of one cell.
type CellStatus struct {
	cells.Cell
	CGI   cells.CGI
	State CellState
	// Warnings is how many are running.
	Warnings int
	// Sent is every broadcast since the run began, whatever the cell has
	// forgotten: primary notifications, secondary ones, then CMAS.
	Sent [scheduler.Channels]SIBCount
}

// SIBCount is the broadcasts made in one SIB.
type SIBCount struct {
	SIB        uint8
	Broadcasts uint64
}

// WarningStatus is what a cell knows of one warning.
type WarningStatus struct {
	Key   dedupe.Key
	Count uint32
	State WarningState
}

// LinkStatus is a snapshot of one link.
type LinkStatus struct {
	AMF string
	// MME is set if AMF names an MME.
	MME   bool
	State LinkState
	// Peer is the name that the AMF last gave itself.
	Peer string
	// Trouble is why the link last went down, until it is up again.
	Trouble string
	// Hint is the likely cause of the Trouble and what to try, or empty.
	Hint string
	// Setup is how the link came up, or how far its attempts have got.
	Setup SetupTimes
	// ToNode and ToAMF are the disturbances in force, and Outage is set during one.
	ToNode, ToAMF Impairment
	Outage        bool
}

// Answer is one cell's answer to a status query: a count, or a cause.
type Answer struct {
	Cell  cells.ID `json:"cell"`
	Count uint32   `json:"count"`
	// Cause is empty, the name of a CellState, or NoSuchWarning.
	Cause string `json:"cause,omitempty"`
}

// NoSuchWarning is the Cause of a ready cell that does not know the key.
const NoSuchWarning = "no-such-warning"

// Links yields the node's links, in order of preference.
func (n *Node) Links() iter.Seq[LinkStatus] {
	return func(yield func(LinkStatus) bool) {
		for i := range n.links {
			l := &n.links[i]
			s := LinkStatus{AMF: l.amf, MME: l.core == coreEPC, State: l.state, Peer: l.amfName, Trouble: l.downReason, Hint: l.hint, Setup: l.times}
			if d := l.disturbed; d != nil {
				s.ToNode, s.ToAMF, s.Outage = d.lanes[inbound].Impairment, d.lanes[outbound].Impairment, d.outage
			}
			if !yield(s) {
				return
			}
		}
	}
}

// Cells yields the node's cells, ascending.
func (n *Node) Cells() iter.Seq[CellStatus] {
	return func(yield func(CellStatus) bool) {
		for i, c := range n.table.Cells() {
			s := CellStatus{Cell: c, CGI: n.table.CGI(i), State: n.cells[i].state, Warnings: n.air.Len(i)}
			for channel, sent := range n.air.Sent(i) {
				s.Sent[channel] = SIBCount{uint8(n.radio().Type(scheduler.Channel(channel))), sent}
			}
			if !yield(s) {
				return
			}
		}
	}
}

// Warnings yields a cell's running warnings, then the last 16 that ended there,
// newest first. A cell that fails or restarts forgets them all.
func (n *Node) Warnings(id cells.ID) iter.Seq[WarningStatus] {
	return func(yield func(WarningStatus) bool) {
		cell, found := n.table.Index(id)
		if !found {
			return
		}
		for plan, count := range n.air.Running(cell) {
			if !yield(WarningStatus{Key: n.warnings[plan.ID].key, Count: count}) {
				return
			}
		}
		n.cells[cell].history.each(yield)
	}
}

// Query is the status query of 3GPP's study of warning status reporting: for
// each cell, the broadcasts of this key since it was last loaded, or a cause.
func (n *Node) Query(key dedupe.Key) []Answer {
	answers := make([]Answer, len(n.cells))
	for i := range answers {
		answers[i] = n.answer(i, key)
	}
	return answers
}

func (n *Node) answer(cell int, key dedupe.Key) Answer {
	id := n.table.Cells()[cell].ID
	if state := n.cells[cell].state; state != CellReady {
		return Answer{Cell: id, Cause: state.String()}
	}
	for w := range n.Warnings(id) {
		if w.Key == key {
			return Answer{Cell: id, Count: w.Count}
		}
	}
	return Answer{Cell: id, Cause: NoSuchWarning}
}

const historyLength = 16

// history is the warnings that last ended in a cell, oldest first.
type history []WarningStatus

func (h *history) add(w WarningStatus) {
	if len(*h) == historyLength {
		*h = slices.Delete(*h, 0, 1)
	}
	*h = append(*h, w)
}

func (h history) each(yield func(WarningStatus) bool) {
	for _, w := range slices.Backward(h) {
		if !yield(w) {
			return
		}
	}
}
