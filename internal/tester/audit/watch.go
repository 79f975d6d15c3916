package audit

import (
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scheduler"
)

// State is what a CBCF last learned of a warning in a cell.
type State string

// The values of State.
const (
	// Unconfirmed cells have been asked, and their node has not answered.
	Unconfirmed State = "unconfirmed"
	// NotScheduled cells were left out of their node's answer.
	NotScheduled State = "not-scheduled"
	Broadcasting State = "broadcasting"
	// Failed cells were in a PWS Failure Indication, and have not restarted.
	Failed State = "failed"
	// Interrupted cells have lost the warning to a restart or to another warning.
	Interrupted State = "interrupted"
	// Stopping cells have not confirmed a cancel that a core took.
	Stopping State = "stopping"
	Stopped  State = "stopped"
	Finished State = "finished"
)

// States lists the values of State.
func States() []State {
	return []State{Unconfirmed, NotScheduled, Broadcasting, Failed, Interrupted, Stopping, Stopped, Finished}
}

// Finding answers the study's two questions for one warning in one cell.
type Finding struct {
	Node  string
	Cell  cells.ID
	State State
	// Broadcasts means nothing for an Unconfirmed cell.
	Broadcasts int
	// Reported is set if Broadcasts is the cell's own count, not an estimate.
	Reported bool
}

// Watch is the method of Failure and Restart alone, for a CBCF that has no other
// view of the nodes. It keeps only the plan's cells, and the keys that the CBCF sent.
type Watch struct {
	estimate    *estimate
	indications indications
	// failed has the time of each Failure Indication that nothing has followed.
	failed map[cells.CGI]time.Duration
	// answered is the nodes that have responded to each key.
	answered map[dedupe.Key]map[string]bool
}

// NewWatch takes a network as the CBCF's cell plan.
func NewWatch(network *ran.Network) (*Watch, error) {
	p, err := newPlan(network)
	return &Watch{newEstimate(p), indications{}, map[cells.CGI]time.Duration{}, map[dedupe.Key]map[string]bool{}}, err
}

// Event takes what the CBCF sent or learned.
func (w *Watch) Event(e cbcf.Event) {
	x := w.estimate
	if _, warns := e.Message.(*warning.Request); warns && e.Kind == cbcf.Sent && w.answered[e.Key] == nil {
		w.answered[e.Key] = map[string]bool{}
	}
	answered := w.answered[e.Key]
	if answered == nil && e.Kind != cbcf.Failure && e.Kind != cbcf.Restart && e.Kind != cbcf.DuplicateRestart {
		return
	}
	e.Cells = slices.DeleteFunc(slices.Clone(e.Cells), func(c cells.Reported) bool { return x.plan.cells[c.CGI].table == nil })
	e.Cells = w.indications.withoutCopies(e)
	x.event(e)
	for _, c := range e.Cells {
		switch e.Kind {
		case cbcf.Failure:
			w.failed[c.CGI] = e.At
		case cbcf.Restart:
			delete(w.failed, c.CGI)
		case cbcf.Scheduled:
			answered[x.plan.cells[c.CGI].node] = true
			// A cell that takes a later request works, though its restart was missed.
			if l := x.last(cellKey{e.Key, c.CGI}); l != nil && l.sent > w.failed[c.CGI] {
				delete(w.failed, c.CGI)
			}
		}
	}
	for _, node := range e.Nodes {
		if name, known := x.plan.names[node]; known && e.Response == warning.TypeResponse {
			answered[name] = true
		}
	}
}

// FailedCells counts the cells that are known to be out of service.
func (w *Watch) FailedCells() int { return len(w.failed) }

// Find tells of a warning in a cell of the plan.
func (w *Watch) Find(now time.Duration, key dedupe.Key, cell cells.CGI) Finding {
	x, s := w.estimate, cellKey{key, cell}
	ref, l := x.plan.cells[cell], x.last(s)
	f := Finding{Node: ref.node, Cell: ref.table.Cells()[ref.index].ID, Broadcasts: x.count(s, now)}
	// A count of 0 may also mean that the node does not know it (TS 38.413 9.3.1.45).
	f.Reported = l != nil && !slices.ContainsFunc(x.loads[s], func(l *load) bool { return l.told == nil || *l.told == 0 })
	switch _, failed := w.failed[cell]; {
	case failed:
		f.State = Failed
	case l == nil && w.answered[key][ref.node]:
		f.State = NotScheduled
	case l == nil:
		f.State = Unconfirmed
	case l.told != nil:
		f.State = Stopped
	case min(now, l.to)-l.from >= l.air.AirTime(l.periodicity):
		f.State = Finished
	case l.to == scheduler.Never:
		f.State = Broadcasting
	case l.cancelled:
		f.State = Stopping
	default:
		f.State = Interrupted
	}
	return f
}

// Forget frees what is kept for a key.
func (w *Watch) Forget(key dedupe.Key, in []cells.CGI) {
	x := w.estimate
	delete(w.answered, key)
	delete(x.requests, key)
	maps.DeleteFunc(x.reloads, func(s cellKey, _ request) bool { return s.key == key })
	x.proposed = slices.DeleteFunc(x.proposed, func(e cbcf.Event) bool { return e.Key == key })
	for _, cell := range in {
		x.end(0, cell, func(l *load) bool { return l.message.Key == key })
		delete(x.loads, cellKey{key, cell})
		delete(x.cancels, cellKey{key, cell})
	}
}
