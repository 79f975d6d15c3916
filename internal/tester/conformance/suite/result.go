// Package suite is the part of a conformance suite that does not depend on how
// warnings reach the core: the results, the runner, the nodes that watch, and the
// checks that are alike for an AMF and an MME.
package suite

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

// Level says whether a core may leave out what a check looks for. What it does
// offer must be right at every level.
type Level string

// The levels, besides those of Since.
const (
	Required Level = "required"
	Optional Level = "optional"
)

// Since is the level of what a later version of the specification added.
func Since(version string) Level { return Level("since " + version) }

// Verdict is how a check ended.
type Verdict string

// The verdicts. Inconclusive is a fault that may be the setup's and not the core's.
const (
	Pass         Verdict = "pass"
	Fail         Verdict = "fail"
	NotSupported Verdict = "not supported"
	NotRun       Verdict = "not run"
	Inconclusive Verdict = "inconclusive"
)

// Outcome is a verdict with what was seen.
type Outcome struct {
	Verdict Verdict
	Finding string
}

// Because returns the verdict with a finding.
func (v Verdict) Because(format string, args ...any) Outcome {
	return Outcome{v, fmt.Sprintf(format, args...)}
}

// Within puts the step in which something was seen in front of the finding.
func (o Outcome) Within(step string) Outcome { return o.Verdict.Because("%s: %s", step, o.Finding) }

// Passed reports whether the verdict is Pass.
func (o Outcome) Passed() bool { return o.Verdict == Pass }

// Result is one check of one core. Its finding is one line, safe for a terminal.
type Result struct {
	Check, Clause string
	Level         Level
	Outcome
	Duration time.Duration
}

// Report is the results of one core.
type Report struct {
	// Core is its kind and name, such as "AMF a".
	Core    string
	Results []Result
	// Verified is set if a warning was seen to reach a node.
	Verified bool
}

// ErrUnsupported is in the error for a core that did nothing wrong, but lacks
// what is required or was not seen to relay a warning.
var ErrUnsupported = errors.New("--allow-unsupported accepts that")

// Err says why the core has not passed, or is nil if it has.
func (r Report) Err(allowUnsupported bool) error {
	var failed, unclear, lacking []string
	for _, c := range r.Results {
		switch {
		case c.Verdict == Fail:
			failed = append(failed, c.Check)
		case c.Verdict == Inconclusive:
			unclear = append(unclear, c.Check)
		case c.Verdict == NotSupported && c.Level == Required:
			lacking = append(lacking, c.Check)
		}
	}
	switch {
	case len(failed) > 0:
		return fmt.Errorf("%s: a conformance check failed: %s", r.Core, strings.Join(failed, ", "))
	case len(unclear) > 0:
		return fmt.Errorf("%s: the run is inconclusive: see %s", r.Core, strings.Join(unclear, ", "))
	case allowUnsupported:
		return nil
	case !r.Verified:
		return fmt.Errorf("%s: no warning was verified; %w", r.Core, ErrUnsupported)
	case len(lacking) > 0:
		return fmt.Errorf("%s does not support what is required (%s); %w", r.Core, strings.Join(lacking, ", "), ErrUnsupported)
	}
	return nil
}

// Print writes a table and its totals for each core.
func Print(w io.Writer, reports []Report) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for i, report := range reports {
		if i > 0 {
			fmt.Fprintln(table)
		}
		fmt.Fprintf(table, "%s\nCHECK\tVERDICT\tLEVEL\tCLAUSE\tFINDING\n", report.Core)
		totals := map[Verdict]int{}
		for _, r := range report.Results {
			totals[r.Verdict]++
			verdict := string(r.Verdict)
			if slices.Contains([]Verdict{Fail, Inconclusive}, r.Verdict) {
				verdict = strings.ToUpper(verdict)
			}
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\n", r.Check, verdict, r.Level, r.Clause, r.Finding)
		}
		fmt.Fprintf(table, "%d passed, %d failed, %d not supported", totals[Pass], totals[Fail], totals[NotSupported])
		for _, v := range []Verdict{Inconclusive, NotRun} {
			if totals[v] > 0 {
				fmt.Fprintf(table, ", %d %s", totals[v], v)
			}
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}
