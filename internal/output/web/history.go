package web

import (
	"math"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/ran"
)

// outcome is a position in outcomes.
type outcome uint8

// The outcomes from running to lost mean that the cell took the warning. Those
// from refused on are refusals.
const (
	unreached outcome = iota
	outside
	running
	finished
	replaced
	cancelled
	lost
	refused
)

// outcomes has the words that events use for their kinds and reasons.
var outcomes = [...]string{
	"unreached", ran.SkipOutsideArea, "running", "finished", "replaced", "cancelled", "lost", "refused",
	ran.SkipFull, ran.SkipTooLarge, ran.SkipEmpty,
}

// outcomeOf reads an event's reason. A reason that is not in outcomes is the state
// of a cell that refused the warning.
func outcomeOf(reason string) outcome {
	if i := slices.Index(outcomes[:], reason); i >= 0 {
		return outcome(i)
	}
	return refused
}

func (o outcome) taken() bool { return o >= running && o <= lost }

// cellResult is what became of one warning in one cell.
type cellResult struct {
	// count is set when the warning ends; until then it is read from the node.
	count   uint32
	first   uint16 // the AMF whose request the cell took
	copies  uint8  // the duplicates that the cell has dropped since then
	outcome outcome
}

// delivery is what one AMF did for one warning.
type delivery struct {
	at       time.Time // of its first request
	requests int
	// first counts the cells that took its request; copies and late those that
	// dropped it while the warning ran, and after it had ended.
	first, copies, late int
}

// history is what became of one warning in all cells.
type history struct {
	key             dedupe.Key
	request, latest *ran.Request
	since           time.Time
	// partial says that the feed once dropped this warning, so its early events are missing.
	partial bool
	tally   [len(outcomes)]int
	results []cellResult
	amfs    []delivery
}

func (w *history) apply(e *ran.Event, node *topologyNode, amfs []string) {
	amf := slices.Index(amfs, e.AMF)
	if e.Kind == ran.EventWarning {
		w.arrive(e, node, &w.amfs[amf])
	}
	i, found := node.index(e.Cell)
	if !e.HasCell || !found {
		return
	}
	cell := &w.results[i]
	switch e.Kind {
	case ran.EventScheduled:
		if w.tally[running] == 0 {
			w.request = w.latest // a key may be used again, with other content
		}
		w.amfs[amf].first++
		w.set(cell, running)
		cell.count, cell.first, cell.copies = 0, uint16(amf), 0
	case ran.EventDuplicate:
		if outcomeOf(e.Reason) == running {
			w.amfs[amf].copies++
		} else {
			w.amfs[amf].late++
		}
		if cell.copies < math.MaxUint8 {
			cell.copies++
		}
		if !cell.outcome.taken() {
			w.set(cell, outcomeOf(e.Reason))
			cell.first = uint16(slices.Index(amfs, e.FirstAMF))
		}
	case ran.EventSkipped:
		if !cell.outcome.taken() {
			w.set(cell, outcomeOf(e.Reason))
		}
	case ran.EventFinished:
		w.end(cell, finished, e)
	case ran.EventReplaced:
		w.end(cell, replaced, e)
	case ran.EventCancelled:
		w.end(cell, cancelled, e)
	case ran.EventLost:
		w.end(cell, lost, e)
	}
}

// arrive notes a request at a node, and marks the node's cells as outside the
// area. Each cell that is inside corrects this with an event of its own.
func (w *history) arrive(e *ran.Event, node *topologyNode, from *delivery) {
	w.latest = e.Request
	if from.requests++; from.requests == 1 {
		from.at = e.Time
	}
	for i := range node.Cells {
		if cell := &w.results[node.first+i]; cell.outcome == unreached {
			w.set(cell, outside)
		}
	}
}

func (w *history) end(cell *cellResult, how outcome, e *ran.Event) {
	if cell.outcome == running {
		w.set(cell, how)
		cell.count = e.Count
	}
}

func (w *history) set(cell *cellResult, to outcome) {
	w.tally[cell.outcome]--
	w.tally[to]++
	cell.outcome = to
}
