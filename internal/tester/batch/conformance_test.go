package batch

import (
	"slices"
	"testing"

	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

func TestConformanceJUnitAgreesWithTheExitCode(t *testing.T) {
	for _, verdict := range []suite.Verdict{suite.Pass, suite.Fail, suite.NotSupported, suite.NotRun, suite.Inconclusive} {
		for _, level := range []suite.Level{suite.Required, suite.Optional} {
			for flags := range 4 {
				verified, allowed := flags&1 != 0, flags&2 != 0
				report := suite.Report{Verified: verified, Results: []suite.Result{{Level: level, Outcome: verdict.Because("why")}}}
				err := report.Err(allowed)
				red := slices.ContainsFunc(conformanceSuite(report, err).Cases, func(c junit.Case) bool {
					return c.Verdict == junit.Failed || c.Verdict == junit.Broke
				})
				if red != (err != nil) {
					t.Errorf("%s, %s, verified %t, allowed %t: the error is %v, but JUnit failed is %t", verdict, level, verified, allowed, err, red)
				}
			}
		}
	}
}
