package batch

import (
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/tester/conformance"
)

var junitVerdicts = map[conformance.Verdict]junit.Verdict{conformance.Fail: junit.Failed, conformance.NotSupported: junit.Skipped}

func (o *Outside) runConformance(out *sink.Set) (suites []junit.Suite, err error) {
	opts := o.Suite
	opts.Client, opts.Callback, opts.Fleet = o.Client, o.Callback, out.FleetOptions(0, nil)
	results, err := conformance.Run(out.Ctx, opts)
	if err != nil && out.Ctx.Err() == nil {
		err = input.Mistake(err.Error(), "")
	}
	for i, r := range results {
		if i == 0 || r.AMF != results[i-1].AMF {
			suites = append(suites, junit.Suite{Name: Conformance + " of AMF " + r.AMF})
		}
		suite := &suites[len(suites)-1]
		suite.Time += r.Duration
		suite.Cases = append(suite.Cases, junit.Case{
			Name: fmt.Sprintf("%s (%s)", r.Check, r.Clause), Time: r.Duration, Verdict: junitVerdicts[r.Verdict], Lines: []string{r.Finding},
		})
	}
	if len(results) > 0 {
		err = errors.Join(err, conformance.Print(out.Text, results))
	}
	if conformance.Failed(results) {
		err = errors.Join(err, errors.New("a conformance check failed"))
	}
	return suites, err
}
