package load

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
)

// search looks for the highest rate that the AMFs hold, and returns its steps.
func (r *Runner) search(ctx context.Context, setup *report.Measures) (steps []report.Step) {
	workload.Search(r.opts.Rate, r.opts.MaxRate, func(rate float64) (held, stop bool) {
		// What made a step inconclusive may have passed, so it gets a second try.
		for range 2 {
			if len(steps) > 0 && !steps[len(steps)-1].Held() {
				r.awaitRecovery(ctx, steps[len(steps)-1].Rate)
			}
			step := r.try(ctx, rate, setup)
			if ctx.Err() != nil {
				return false, true
			}
			steps = append(steps, step)
			r.locked(func() { stop = len(r.unseen) > 0 })
			if !step.Held() && !step.Inconclusive && !slices.ContainsFunc(step.Measures.Flows, func(f report.Flow) bool { return f.Lost < f.Expected }) {
				r.abort(fmt.Errorf("nothing at all got through at %g/s", rate))
				return false, true
			}
			if stop || !step.Inconclusive {
				return step.Held(), stop
			}
		}
		return false, false
	})
	return steps
}

// try runs and judges one rate.
func (r *Runner) try(ctx context.Context, rate float64, setup *report.Measures) report.Step {
	var warmUp time.Duration
	if r.generator != nil {
		warmUp = r.generator.Hold(rate)
	}
	pace, steady := r.opts.StepPace(rate, warmUp)
	r.locked(func() { r.ledger.BeginTrend(r.now()+warmUp, steady) })
	started := time.Now().UTC()
	m := r.step(ctx, pace)
	var trend report.Trend
	r.locked(func() { trend = r.ledger.EndTrend() })

	// A limit on the setup bears on every step, though it was measured before them.
	judged := report.Measures{}
	judged.Add(&report.Measures{Latencies: setup.Latencies})
	judged.Add(m)
	step := report.Judge{Thresholds: r.opts.Thresholds, Late: r.opts.Late, Timeout: r.opts.Timeout}.Step(rate, &judged, trend)
	step.Started, step.Ended, step.Measures = started, time.Now().UTC(), m
	return step
}

// awaitRecovery waits until the AMFs have worked off the backlog of a rate that was
// too high, which would otherwise break the next one.
func (r *Runner) awaitRecovery(ctx context.Context, rate float64) {
	limit := r.now() + r.opts.SetupTimeout
	for r.sleepUntil(ctx, r.now()+poll) {
		var up, quiet bool
		r.locked(func() {
			up, quiet = len(r.links.up) == r.links.total, r.now()-r.lastHeard >= min(r.opts.Late, r.opts.Timeout)
		})
		if up && quiet {
			break
		}
		if r.now() > limit {
			r.abort(fmt.Errorf("the %s had not recovered %s after the step at %g/s; --setup-timeout sets this wait", r.about.Core(), r.opts.SetupTimeout, rate))
		}
	}
	r.closeStep() // what came meanwhile belongs to no step
}
