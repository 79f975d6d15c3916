// Package report shows the result of a scenario: in the terminal, and as files.
package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

// The terminal shows this much of a long list. The CSV file has every row.
const shownMismatches, shownRows = 10, 60

const expectsNothing = "expects nothing, so it cannot fail"

// Verdict is a result in one line.
func Verdict(r *play.Result) string {
	switch total := text.Count(len(r.Checks), "expectation"); {
	case len(r.Checks) == 0:
		return fmt.Sprintf("ran   %s: %s", r.Scenario.Name, expectsNothing)
	case r.Failures() == 0:
		return fmt.Sprintf("ok    %s: %s", r.Scenario.Name, total)
	case r.Failures() == r.Inconclusive():
		return fmt.Sprintf("?     %s: %s", r.Scenario.Name, shortfall(r, "failed"))
	}
	return fmt.Sprintf("FAIL  %s: %s", r.Scenario.Name, shortfall(r, "failed"))
}

// shortfall counts the checks that did not pass. The caller gives its word for a failure.
func shortfall(r *play.Result, failed string) string {
	total, doubts := text.Count(len(r.Checks), "expectation"), r.Inconclusive()
	switch failures := r.Failures() - doubts; {
	case failures == 0:
		return fmt.Sprintf("%d of %s inconclusive", doubts, total)
	case doubts == 0:
		return fmt.Sprintf("%d of %s %s", failures, total, failed)
	default:
		return fmt.Sprintf("%d of %s %s, and %d inconclusive", failures, total, failed, doubts)
	}
}

// Window says how much of the late-copy window a run that passed has tested, if any.
func Window(w io.Writer, r *play.Result) {
	if r.LatestCopy != nil && len(r.Checks) > 0 && r.Failures() == 0 {
		fmt.Fprintf(w, "      The latest copy came %s after its warning's end, so any late_copy_window above that passes.\n", r.LatestCopy.Round(time.Millisecond))
	}
}

// Failure describes a failed check: what was wanted and found, then the events that led to it.
func Failure(r *play.Result, c *play.Check) (lines []string) {
	if c.Doubt != "" {
		lines = append(lines, text.Printable(fmt.Sprintf("%s:%d: at %s, %s: inconclusive: %s", r.Scenario.File, c.Line, c.At, c.Expectation, c.Doubt)))
	}
	for i, m := range c.Mismatches {
		if i == shownMismatches {
			lines = append(lines, fmt.Sprintf("and %d more", len(c.Mismatches)-i))
			break
		}
		lines = append(lines, text.Printable(fmt.Sprintf("%s:%d: at %s, %s: %s: wanted %s, got %s",
			r.Scenario.File, m.Line, c.At, c.Expectation, m.Subject(), m.Want, m.Got)))
	}
	for _, line := range c.Explanation {
		lines = append(lines, "    "+line)
	}
	return lines
}

// Failures writes every failed check.
func Failures(w io.Writer, r *play.Result) {
	for i := range r.Checks {
		if c := &r.Checks[i]; c.Failed() {
			fmt.Fprintf(w, "\n%s\n", strings.Join(Failure(r, c), "\n"))
		}
	}
}

// JUnit gives a test case for each expectation.
func JUnit(r *play.Result, took time.Duration) junit.Suite {
	suite := junit.Suite{Name: r.Scenario.Name, Time: took}
	for i := range r.Checks {
		c := &r.Checks[i]
		test := junit.Case{Name: fmt.Sprintf("%s at %s (line %d)", c.Expectation, c.At, c.Line), File: r.Scenario.File, Line: c.Line}
		if c.Failed() {
			test.Verdict, test.Lines = junit.Failed, Failure(r, c)
		}
		if c.Doubt != "" {
			test.Verdict = junit.Broke
		}
		suite.Cases = append(suite.Cases, test)
	}
	if len(r.Checks) == 0 {
		suite.Cases = []junit.Case{{Name: "run", File: r.Scenario.File, Verdict: junit.Skipped, Lines: []string{"the scenario " + expectsNothing}}}
	}
	return suite
}

// Audit writes the count audit. A node's neighbouring cells with the same figures share a row.
func Audit(w io.Writer, rows []audit.Row) {
	if len(rows) == 0 {
		return
	}
	fmt.Fprintln(w, "\nBroadcasts made, beside what a CBCF would conclude from each source (* is wrong):")
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "WARNING\tCELL\tACTUAL\tRESPONSES\tSTATUS REPORTS\tFAILURE + RESTART")
	for shown := 0; len(rows) > 0 && shown < shownRows; shown++ {
		row := rows[0]
		var ids []cells.ID
		for ; len(rows) > 0 && alike(row, rows[0]); rows = rows[1:] {
			ids = append(ids, rows[0].Cell)
		}
		status := estimate(row.ByStatus, row.Actual)
		if row.Cause != "" {
			status += " (then " + row.Cause + ")"
		}
		fmt.Fprintf(table, "%s\t%s\t%d\t%s\t%s\t%s\n", row.Key, text.Cells(map[string][]cells.ID{row.Node: ids}),
			row.Actual, estimate(row.ByResponses, row.Actual), status, estimate(row.ByIndications, row.Actual))
	}
	_ = table.Flush() // errors in writing to the terminal are ignored throughout
	if len(rows) > 0 {
		fmt.Fprintf(w, "and %s; --csv has all\n", text.Count(len(rows), "more row"))
	}
}

func alike(a, b audit.Row) bool {
	a.Cell = b.Cell
	return a == b
}

func estimate(n, actual int) string {
	if n != actual {
		return fmt.Sprintf("%d *", n)
	}
	return fmt.Sprint(n)
}

// Counts writes a table of broadcasts, with a row for each cell and a column
// for each warning, in the order of their first start.
func Counts(w io.Writer, r *play.Result) {
	type cellKey struct {
		cell scenario.Cell
		key  dedupe.Key
	}
	counts := map[cellKey]string{}
	for _, row := range r.Audit {
		counts[cellKey{scenario.Cell{Node: row.Node, ID: row.Cell}, row.Key}] = fmt.Sprint(row.Actual)
	}
	var keys []dedupe.Key
	head, kinds := "CELL", ""
	for _, e := range r.Events {
		if e.Kind == ran.EventScheduled && !slices.Contains(keys, e.Key) {
			keys, head, kinds = append(keys, e.Key), head+"\t"+e.Key.String(), kinds+"\t"+cbs.Name(e.Key.MessageID)
		}
	}
	table := tabwriter.NewWriter(w, 0, 0, 3, ' ', 0)
	fmt.Fprintf(table, "%s\n%s\n", kinds, head)
	for _, node := range r.Scenario.Network.Nodes {
		for _, c := range node.Cells {
			cell := scenario.Cell{Node: node.Name, ID: c.ID}
			fmt.Fprint(table, cell)
			for _, key := range keys {
				fmt.Fprint(table, "\t", cmp.Or(counts[cellKey{cell, key}], "-"))
			}
			fmt.Fprintln(table)
		}
	}
	_ = table.Flush() // errors in writing to the terminal are ignored throughout
}
