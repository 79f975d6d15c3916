package play

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/scenario"
)

// judgeLateness finds the verdicts that pwsim's own lateness can have changed. It
// plays the scenario twice more in virtual time: as written, and with each step at
// the time when it really ran. Lateness can be a cause only where the two differ.
func (r *run) judgeLateness(ctx context.Context) {
	if r.result.Lag == 0 || len(r.result.Checks) == 0 {
		return
	}
	late := *r.Scenario
	late.Steps = slices.Clone(late.Steps)
	for i, at := range r.ranAt {
		late.Steps[i].At, late.End = at, max(late.End, at)
	}
	slices.SortStableFunc(late.Steps, func(a, b scenario.Step) int { return cmp.Compare(a.At, b.At) })
	asWritten, err := Run(ctx, r.Scenario, Options{})
	if err != nil {
		return // without a comparison, the verdicts stay as they were seen
	}
	asRun, err := Run(ctx, &late, Options{})
	if err != nil {
		return
	}
	for i := range r.result.Checks {
		c, written, run := &r.result.Checks[i], asWritten.Checks[i].Failed(), asRun.Checks[i].Failed()
		if c.Doubt == "" && written != run && run == c.Failed() {
			c.Doubt = fmt.Sprintf("the steps ran up to %s late, which alone is enough to change this verdict",
				max(r.result.Lag.Round(time.Millisecond), time.Millisecond))
		}
	}
}

// timeTrigger counts the time that a trigger took as its step's lateness, because
// the command's share of that time cannot be told from the AMF's.
func (l *live) timeTrigger(d *delivery) {
	if step, first := l.deliveries.steps[d.request]; first {
		delete(l.deliveries.steps, d.request)
		l.ranAt[step] = max(l.ranAt[step], l.now-d.delay)
		l.result.Lag = max(l.result.Lag, l.ranAt[step]-l.Steps[step].At)
	}
}
