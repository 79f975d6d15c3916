package ran

import (
	"errors"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/scheduler"
)

// activeWarning is what the cells that took one request share.
type activeWarning struct {
	key dedupe.Key
	sib.Broadcast
	// cells is how many cells still hold it.
	cells   int
	reports *reports
}

// skipReason is why no cell can take a request.
type skipReason struct{ reason, detail string }

// newWarning encodes a request's SIBs, once for all its cells.
func (n *Node) newWarning(m *warning.Request) (*activeWarning, skipReason) {
	b, err := n.radio().Prepare(m)
	switch {
	case errors.Is(err, sib.ErrTooLarge):
		return nil, skipReason{SkipTooLarge, err.Error()}
	case err != nil:
		return nil, skipReason{SkipEmpty, err.Error()}
	}
	return &activeWarning{key: m.Key, Broadcast: b}, skipReason{}
}

func (n *Node) radio() sib.Radio {
	s := n.settings
	return sib.Radio{RAT: n.ID().RAT, Periodicity: s.SIPeriodicity, SegmentSize: s.SegmentSize, PrimarySends: s.PrimarySends}
}

func sibName(number uint8) string { return sib.Type(number).String() }

// addWarning gives a warning its place in n.warnings, until removeWarning.
func (n *Node) addWarning(w *activeWarning) {
	w.Plan.ID = slices.Index(n.warnings, nil)
	if w.Plan.ID < 0 {
		w.Plan.ID = len(n.warnings)
		n.warnings = append(n.warnings, nil)
	}
	n.warnings[w.Plan.ID] = w
}

func (n *Node) removeWarning(w *activeWarning) { n.warnings[w.Plan.ID] = nil }

var endOutcomes = [...]struct {
	kind    Kinds
	verdict dedupe.Verdict
}{
	WarningFinished:  {EventFinished, dedupe.Finished},
	WarningReplaced:  {EventReplaced, dedupe.Replaced},
	WarningCancelled: {EventCancelled, dedupe.Cancelled},
	WarningLost:      {kind: EventLost},
}

// endCause is why a warning leaves a cell.
type endCause struct {
	at    time.Duration
	state WarningState
	amf   string
	by    dedupe.Key
}

// ended records that a warning has left a cell, and reports why.
func (n *Node) ended(cell int, plan *scheduler.Plan, count uint32, why *endCause) {
	w, c, how := n.warnings[plan.ID], &n.cells[cell], endOutcomes[why.state]
	if w.cells--; w.cells == 0 {
		n.removeWarning(w)
	}
	if n.wants(how.kind) {
		n.emitKey(why.at, cell, w.key, &Event{Kind: how.kind, AMF: why.amf, Count: count, By: why.by})
	}
	if w.reports != nil {
		n.reportLater(w, why.state)
	}
	if why.state == WarningLost {
		return // the cell is about to forget everything
	}
	c.history.add(WarningStatus{Key: w.key, Count: count, State: why.state})
	if !c.memory.End(why.at, w.key, how.verdict, dedupe.Policy{Window: n.settings.LateCopyWindow, AMFs: len(n.links)}) {
		n.emitCell(why.at, cell, &Event{Kind: EventError, Reason: "the memory of ended warnings is full; a late copy may be taken as new"})
	}
}
