package batch

import (
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

var junitVerdicts = map[suite.Verdict]junit.Verdict{
	suite.Pass: junit.Passed, suite.Fail: junit.Failed, suite.Inconclusive: junit.Broke,
	suite.NotSupported: junit.Skipped, suite.NotRun: junit.Skipped,
}

func (o *Outside) runConformance(out *sink.Set) (suites []junit.Suite, err error) {
	opts := o.Suite
	opts.Client, opts.Callback, opts.Fleet = o.Client, o.Callback, out.FleetOptions(0, nil)
	reports, err := conformance.Run(out.Ctx, opts)
	if err != nil && len(reports) == 0 && out.Ctx.Err() == nil {
		return nil, input.Mistake(err.Error(), "")
	}
	for _, report := range reports {
		verdict := report.Err(opts.AllowUnsupported)
		if out.Ctx.Err() != nil && errors.Is(verdict, suite.ErrUnsupported) {
			verdict = nil // the run was interrupted before it could tell
		}
		suites, err = append(suites, conformanceSuite(report, verdict)), errors.Join(err, verdict)
	}
	return suites, errors.Join(err, suite.Print(out.Text, reports))
}

// conformanceSuite has a case that fails whenever the verdict is an error, so that
// a CI system which reads only the file agrees with the exit code.
func conformanceSuite(report suite.Report, verdict error) junit.Suite {
	s := junit.Suite{Name: Conformance + " of " + report.Core}
	for _, r := range report.Results {
		finding := r.Finding
		if r.Verdict != suite.Pass && r.Verdict != suite.Fail {
			finding = fmt.Sprintf("%s: %s", r.Verdict, finding)
		}
		s.Time += r.Duration
		s.Cases = append(s.Cases, junit.Case{
			Name: fmt.Sprintf("%s (%s)", r.Check, r.Clause), Time: r.Duration, Verdict: junitVerdicts[r.Verdict],
			Lines: []string{finding, "level: " + string(r.Level)},
		})
	}
	if errors.Is(verdict, suite.ErrUnsupported) {
		s.Cases = append(s.Cases, junit.Case{Name: "warning support", Verdict: junit.Failed, Lines: []string{verdict.Error()}})
	}
	return s
}
