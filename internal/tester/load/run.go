package load

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/ran"
)

// poll is how often the ledger is settled, and how often drain looks at it.
const poll = 10 * time.Millisecond

// Run makes the load and returns its report. If ctx ends first, it starts no more
// operations, but still cancels its warnings and accounts for what is under way.
func (r *Runner) Run(ctx context.Context) *report.Report {
	ctx, r.abort = context.WithCancelCause(ctx)
	defer r.abort(nil)
	stopSettling := r.keepSettling()
	var steps []report.Step
	if r.setUp(ctx) && r.opts.Workload != workload.Setup {
		steps = r.work(ctx)
	}
	stopSettling()
	shard := report.Shard{Index: r.opts.Shard.Index, Started: r.epoch.UTC(), Ended: time.Now().UTC()}
	if err := context.Cause(ctx); errors.Is(err, context.Canceled) {
		shard.Stopped = "it was interrupted"
	} else if err != nil {
		shard.Stopped = err.Error()
	}
	r.locked(func() { r.closed = true })
	leftOnAir := r.cancelLeftovers()

	r.mu.Lock()
	defer r.mu.Unlock()
	result := r.ledger.Report()
	result.Findings.Add("a warning was still on air at a node after repeated cancels; it ends by itself after its last broadcast", leftOnAir)
	for _, amf := range r.fleet.Counters().AMFs() {
		result.Findings.Add("a cell was full and left a warning out; lower --hold, or raise max_warnings", amf.Full)
	}
	result.Run, result.Thresholds, result.Shards, result.Steps = r.about, r.opts.Thresholds, []report.Shard{shard}, steps
	return result
}

// keepSettling settles the ledger as time passes, and notes when its timer is overdue.
func (r *Runner) keepSettling() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		second := time.Now().Unix()
		for due := r.now() + poll; r.sleepUntil(ctx, due); due = r.now() + poll {
			r.locked(func() {
				now := r.now()
				r.ledger.Stalled(now - due)
				r.ledger.Settle(now)
				if unix := time.Now().Unix(); unix != second {
					r.ledger.CloseSecond(second)
					second = unix
				}
			})
		}
	})
	return func() {
		cancel()
		running.Wait()
	}
}

// sleepUntil reports false if ctx has ended.
func (r *Runner) sleepUntil(ctx context.Context, at time.Duration) bool {
	if wait := at - r.now(); wait > 0 {
		timer := time.NewTimer(wait)
		defer timer.Stop()
		select {
		case <-timer.C:
		case <-ctx.Done():
		}
	}
	return ctx.Err() == nil
}

// drain returns when nothing is awaited any more, or ctx ends.
func (r *Runner) drain(ctx context.Context) {
	for waiting := true; waiting && r.sleepUntil(ctx, r.now()+poll); {
		r.locked(func() { waiting = r.ledger.Waiting() })
	}
}

// setUp waits for the links, and reports whether all came up.
func (r *Runner) setUp(ctx context.Context) bool {
	r.drain(ctx)
	r.locked(r.ledger.AbandonProcedures) // links still dialling at Ctrl-C are not lost
	if slices.ContainsFunc(r.closeStep().Flows, func(f report.Flow) bool { return f.Lost > 0 }) && r.opts.Workload != workload.Setup {
		r.abort(errors.New("not every node was set up"))
	}
	return ctx.Err() == nil
}

func (r *Runner) work(ctx context.Context) (steps []report.Step) {
	if !r.opts.FindMax {
		r.step(ctx, r.opts.Rate)
		return nil
	}
	var setups *report.Histogram
	r.locked(func() { setups = r.ledger.Total().Latencies[report.Setup] })
	workload.Search(r.opts.Rate, r.opts.MaxRate, func(rate float64) (held, stop bool) {
		m := r.step(ctx, rate)
		if ctx.Err() != nil {
			return false, true
		}
		// A limit on NG Setup bears on every step, though it was measured before them.
		m.Observe(report.Setup, setups)
		step := report.Step{Rate: rate, Failures: r.opts.Thresholds.Failures(m), Behind: m.Behind()}
		steps = append(steps, step)
		return len(step.Failures) == 0, false
	})
	return steps
}

// step runs the workload at one rate, and returns once all of it is accounted for.
func (r *Runner) step(ctx context.Context, rate float64) *report.Measures {
	r.locked(func() { r.rate = rate })
	if p := r.opts.Pace(rate); r.opts.Workload == workload.Warnings {
		r.sendWarnings(ctx, p)
	} else {
		r.applyFaults(ctx, p)
	}
	r.sending.Wait()
	r.drain(context.WithoutCancel(ctx))
	// A second copy of the last messages may yet come.
	r.sleepUntil(ctx, r.now()+min(r.opts.Late, r.opts.Timeout))
	return r.closeStep()
}

func (r *Runner) closeStep() *report.Measures {
	lateness := r.fleet.Counters().Lateness()
	limit := time.Duration(math.MaxInt64)
	for i := range r.network.Nodes {
		limit = min(limit, workload.SettingsOf(&r.network.Nodes[i]).SIPeriodicity)
	}
	i := slices.IndexFunc(lateness.Buckets, func(b ran.Bucket) bool { return b.Limit >= limit })

	r.mu.Lock()
	defer r.mu.Unlock()
	return r.ledger.CloseStep(time.Now().Unix(), lateness.Count, lateness.Count-lateness.Buckets[i].Count)
}
