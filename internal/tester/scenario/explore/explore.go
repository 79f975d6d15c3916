// Package explore searches for races: it reruns a scenario in virtual time with
// the AMFs and MMEs delayed in many ways, groups the outcomes, and shrinks the timing of
// each failure.
package explore

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

// maxOutcomes bounds the groups. Later ones are only counted.
const maxOutcomes = 1000

// Options is how far to search.
type Options struct {
	Runs int
	Seed uint64
	// MaxDelay is the most that an AMF is delayed by.
	MaxDelay time.Duration
	// Folder is where the findings' files will be kept.
	Folder string
}

// Report is what a search found.
type Report struct {
	Options
	// Outcomes is the distinct ones: first that of the scenario as written, then
	// the most frequent.
	Outcomes []*Outcome
	// Others counts the runs whose outcome was beyond maxOutcomes.
	Others int
	// Findings has one entry for each way of failing.
	Findings []*Finding

	// delayed names the kinds of peer in the scenario.
	delayed string
}

// Outcome is the runs that made the same broadcasts and failed in the same ways.
type Outcome struct {
	Runs int
	// Counts lists each warning's broadcasts by cell.
	Counts []string
	// Faults is the kinds of race, and "line N" for each failed expectation.
	Faults []string
}

// Finding is one way of failing, with the smallest timing that shows it.
type Finding struct {
	Fault  string
	Runs   int
	timing timing
	search *search
	result *play.Result

	// hardest is the timing of the file that Write prints. failingWindow is the
	// longest late-copy window with which it fails, or nil if no window helps.
	hardest       timing
	hardestResult *play.Result
	failingWindow *time.Duration
}

type search struct {
	Options
	scenario *scenario.Scenario
	// requests is the steps that can be delayed.
	requests []int
	// end gives delayed copies the time to arrive, and is the same for all runs.
	end time.Duration
}

// Run searches. The same scenario and options give the same report.
func Run(ctx context.Context, s *scenario.Scenario, opts Options) (*Report, error) {
	x := &search{Options: opts, scenario: s, end: min(s.End+opts.MaxDelay, scenario.MaxLength)}
	for i, step := range s.Steps {
		if _, ok := step.Action.(scenario.Requests); ok {
			x.requests = append(x.requests, i)
		}
	}
	report, byText := &Report{Options: opts, delayed: s.PeerKinds()}, map[string]*Outcome{}
	random := rand.New(rand.NewPCG(opts.Seed, 0))
	for run := range opts.Runs {
		t := x.noDelay()
		if run > 0 {
			t = x.draw(random)
		}
		result, err := x.play(ctx, t)
		if err != nil {
			return nil, err
		}
		outcome := &Outcome{Counts: countsOf(result), Faults: faultsOf(result)}
		text := fmt.Sprint(outcome.Counts, outcome.Faults)
		if byText[text] == nil && len(byText) < maxOutcomes {
			byText[text], report.Outcomes = outcome, append(report.Outcomes, outcome)
		}
		if byText[text] != nil {
			byText[text].Runs++
		} else {
			report.Others++
		}
		for _, fault := range outcome.Faults {
			report.note(&Finding{Fault: fault, timing: t, search: x, result: result})
		}
	}
	slices.SortStableFunc(report.Outcomes[1:], func(a, b *Outcome) int { return b.Runs - a.Runs })
	if err := report.shrink(ctx); err != nil {
		return nil, err
	}
	return report, nil
}

// shrink makes each finding small. It takes the races first, since they are the causes,
// and drops a failed expectation that also fails with an earlier finding's timing.
func (r *Report) shrink(ctx context.Context) error {
	var races, lines []*Finding
	for _, f := range r.Findings {
		if len(f.races(f.result)) > 0 {
			races = append(races, f)
		} else {
			lines = append(lines, f)
		}
	}
	r.Findings = nil
	for i, f := range append(races, lines...) {
		shows := func(o *Finding) bool { return slices.Contains(faultsOf(o.result), f.Fault) }
		if i >= len(races) && f.timing.total() > 0 && slices.ContainsFunc(r.Findings, shows) {
			continue
		}
		if err := f.shrink(ctx); err != nil {
			return err
		}
		if err := f.harden(ctx); err != nil {
			return err
		}
		r.Findings = append(r.Findings, f)
	}
	return nil
}

// note keeps, for each fault, the example with the least delay.
func (r *Report) note(f *Finding) {
	i := slices.IndexFunc(r.Findings, func(o *Finding) bool { return o.Fault == f.Fault })
	if i < 0 {
		i, r.Findings = len(r.Findings), append(r.Findings, f)
	}
	known := r.Findings[i]
	if known.Runs++; f.timing.total() < known.timing.total() {
		known.timing, known.result = f.timing, f.result
	}
}

func (x *search) play(ctx context.Context, t timing) (*play.Result, error) {
	varied := *x.scenario
	varied.Steps, varied.End = nil, x.end
	changes := x.changes(t)
	for i, step := range x.scenario.Steps {
		for _, change := range changes[i] {
			varied.Steps = append(varied.Steps, scenario.Step{At: step.At, Line: step.Line, Action: change})
		}
		varied.Steps = append(varied.Steps, step)
	}
	return play.Run(ctx, &varied, play.Options{})
}

func faultsOf(result *play.Result) (faults []string) {
	for _, race := range result.Races {
		faults = append(faults, string(race.Kind))
	}
	for i := range result.Checks {
		if c := &result.Checks[i]; c.Failed() {
			faults = append(faults, fmt.Sprint("line ", c.Line))
		}
	}
	slices.Sort(faults)
	return slices.Compact(faults)
}

// countsOf gives a line for each key, joining the cells that have the same count.
func countsOf(result *play.Result) (lines []string) {
	for rows := result.Audit; len(rows) > 0; {
		key, byCount := rows[0].Key, map[int]map[string][]cells.ID{}
		for ; len(rows) > 0 && rows[0].Key == key; rows = rows[1:] {
			row := rows[0]
			if byCount[row.Actual] == nil {
				byCount[row.Actual] = map[string][]cells.ID{}
			}
			byCount[row.Actual][row.Node] = append(byCount[row.Actual][row.Node], row.Cell)
		}
		var parts []string
		for _, count := range slices.Sorted(maps.Keys(byCount)) {
			parts = append(parts, fmt.Sprintf("%d in %s", count, text.Cells(byCount[count])))
		}
		lines = append(lines, fmt.Sprintf("%s: %s", key, strings.Join(parts, "; ")))
	}
	return lines
}
