package play

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

// How much of a run an explanation shows.
const (
	explainedCells = 4
	explainedLines = 25
	// explainedChecks bounds the work for a long scenario in which all goes wrong.
	explainedChecks = 50
)

// focus is the part of a run that bears on a failed expectation.
type focus struct {
	*scenario.Expectation
	// cells is nil if the failure is not about particular cells.
	cells []scenario.Cell
}

func (f focus) hasNode(node string) bool {
	if f.cells == nil {
		return f.Node == "" || f.Node == node
	}
	return slices.ContainsFunc(f.cells, func(c scenario.Cell) bool { return c.Node == node })
}

func (f focus) hasEvent(e *ran.Event) bool {
	switch {
	case !f.hasNode(e.Node), e.HasCell && f.cells != nil && !slices.Contains(f.cells, scenario.Cell{Node: e.Node, ID: e.Cell}):
		return false
	case e.Kind == ran.EventBroadcast:
		return false // sumUp gives their totals instead
	case e.Kind == ran.EventIndication:
		return f.Key == nil || f.Kind == scenario.Audit
	case f.Kind == scenario.Links || f.Kind == scenario.Errors:
		return !e.HasKey
	}
	return !e.HasKey || f.Key == nil || e.Key == *f.Key || e.Kind == ran.EventReplaced && e.By == *f.Key || e.All
}

func (f focus) concerns(node string, key *dedupe.Key) bool {
	return (node == "" || f.hasNode(node)) && (key == nil || f.Key == nil || *key == *f.Key)
}

func (f focus) has(h Entry) bool {
	switch {
	case h.Event != nil:
		return f.hasEvent(h.Event)
	case h.Note != nil:
		return h.Note.Kind != Narration && f.concerns(h.Note.Node, h.Note.Key)
	case h.Phone != nil:
		return f.Phone == h.Phone.Phone && f.concerns("", &h.Phone.Key)
	}
	return false
}

func (r *run) focusOf(c *Check) focus {
	f := focus{Expectation: c.Expectation}
	for _, m := range c.Mismatches {
		if m.Cell != (scenario.Cell{}) && len(f.cells) < explainedCells && !slices.Contains(f.cells, m.Cell) {
			f.cells = append(f.cells, m.Cell)
		}
	}
	for _, p := range r.Phones {
		if p.Name == c.Phone {
			f.cells = append(f.cells, p.Cell)
		}
	}
	return f
}

// explain returns the lines of the timeline that bear on a failed check.
func (r *run) explain(c *Check) []string {
	if r.result.Failures() >= explainedChecks {
		return nil
	}
	var words strings.Builder
	f, epoch := r.focusOf(c), r.result.Epoch
	out := timeline.New(&words, timeline.Options{Epoch: epoch, Nodes: len(r.Network.Nodes)})
	for _, h := range r.result.History {
		if f.has(h) {
			out.Drain(epoch.Add(h.At))
			r.result.addTo(out, h)
		}
	}
	out.Flush()
	var lines []string
	for line := range strings.Lines(words.String()) {
		lines = append(lines, strings.TrimSuffix(line, "\n"))
	}
	if earlier := len(lines) - explainedLines; earlier > 0 {
		lines = append([]string{"(" + text.Count(earlier, "earlier line") + " left out)"}, lines[earlier:]...)
	}
	return append(lines, r.sumUp(f)...)
}

func (r *run) sumUp(f focus) (lines []string) {
	for _, cell := range f.cells {
		if f.Key == nil {
			break
		}
		line := fmt.Sprintf("%s never broadcast %s", cell, f.Key)
		if t := r.tallies.tally(cell, *f.Key); t.broadcasts > 0 {
			line = fmt.Sprintf("%s made %s of %s, from %.2fs to %.2fs", cell, text.Count(t.broadcasts, "broadcast"), f.Key, t.first.Seconds(), t.last.Seconds())
		}
		lines = append(lines, line)
	}
	return lines
}
