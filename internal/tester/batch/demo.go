package batch

import (
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
)

// demoSlack is how late a step may be without changing the demo's counts.
const demoSlack = 200 * time.Millisecond

// Demo plays a scenario in real time and prints its counts. With serve, the network
// then grows into a city, and keeps running for the page.
// Wrong counts are excused on a busy machine.
func Demo(out *sink.Set, s *scenario.Scenario, serve bool) error {
	conclude := func(result *play.Result) {
		fmt.Fprint(out.Text, "\nHow often each cell broadcast each warning:\n\n")
		report.Counts(out.Text, result)
		if result.Lag <= demoSlack {
			report.Failures(out.Text, result)
		} else if result.Failures() > 0 {
			fmt.Fprintf(out.Log, "This machine is busy, and a step ran %s late, so some counts differ from the usual.\n", result.Lag.Round(time.Millisecond))
		}
	}
	opts := playOptions(out, s, true, true)
	opts.Timeline = out.Text
	sequel := newSequel(out, s)
	if serve {
		sequel.follow(&opts, conclude)
	}
	result, err := play.Run(sequel.ctx, s, opts)
	err = errors.Join(err, sequel.end())
	if err != nil {
		return err
	}
	if !serve {
		conclude(result)
	}
	if result.Failures() > 0 && result.Lag <= demoSlack {
		return errors.New("the demo did not go as its scenario expects")
	}
	return nil
}
