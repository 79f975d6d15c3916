package report_test

import (
	"io"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
)

// printed gives the lines that are written, without their padding.
func printed(write func(io.Writer)) (lines []string) {
	var out strings.Builder
	write(&out)
	for line := range strings.Lines(strings.TrimSpace(out.String())) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

func TestTextOfAFailure(t *testing.T) {
	r := played(t, failing)
	same(t, []string{report.Verdict(r)}, "FAIL  test: 1 of 2 expectations failed")
	inOrder(t, printed(func(w io.Writer) { report.Failures(w, r) }),
		"test.yaml:12: at 1m40s, broadcasts for 4370/0x3000: harbour/1: wanted 10, got 7",
		"30.00s harbour/1 missed a broadcast of 4370/0x3000")
	same(t, printed(func(w io.Writer) { report.Audit(w, r.Audit) })[2:],
		"4370/0x3000 harbour/1 7 10 * 7 10 *", "4370/0x3000 harbour/2-3 10 10 10 10")
	same(t, printed(func(w io.Writer) { report.Counts(w, r) })[1:], "CELL 4370/0x3000", "harbour/1 7", "harbour/2 10", "harbour/3 10")

	cases := report.JUnit(r, time.Second).Cases
	if len(cases) != 2 || cases[0].Verdict != junit.Passed || cases[1].Verdict != junit.Failed || cases[1].Line != 12 {
		t.Errorf("JUnit cases: %+v", cases)
	}
}

func TestNoExpectationIsNoPass(t *testing.T) {
	r := played(t, failing)
	r.Checks = nil
	same(t, []string{report.Verdict(r)}, "ran   test: expects nothing, so it cannot fail")
	if cases := report.JUnit(r, 0).Cases; len(cases) != 1 || cases[0].Verdict != junit.Skipped {
		t.Errorf("JUnit cases: %+v", cases)
	}
}
