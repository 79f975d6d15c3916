package load

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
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
	setup := r.setUp(ctx)
	var steps []report.Step
	switch {
	case ctx.Err() != nil || r.opts.Workload == workload.Setup:
	case r.observer != nil:
		r.observe(ctx)
	case r.opts.FindMax:
		steps = r.search(ctx, setup)
	default:
		r.step(ctx, r.opts.Pace(r.opts.Rate))
	}
	stopSettling()
	shard := report.Shard{Index: r.opts.Shard.Index, Started: r.epoch.UTC(), Ended: time.Now().UTC(), Version: r.opts.Version}
	switch err := context.Cause(ctx); {
	case err == nil:
	case neverSent(err):
		r.cannotSee("%v", err)
	case !errors.Is(err, context.Canceled):
		shard.Stopped = err.Error()
	case r.observer == nil || !r.observed: // Ctrl-C is a usual end of observing
		shard.Stopped = "it was interrupted"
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
	if step := report.Headline(steps); step != nil {
		result.Measures = report.Measures{}
		result.Add(setup)
		// pwsim's own delays during the setup cast no doubt on this step.
		result.Simulator = report.Simulator{}
		result.Add(step.Measures)
	}
	if r.observer != nil {
		result.Observed = r.observer.Observed(r.epoch)
	}
	shard.AMFs, result.Unseen = r.describeAMFs(), r.unseen
	result.Run, result.Thresholds, result.Shards, result.Steps = r.about, r.opts.Thresholds, []report.Shard{shard}, steps
	return result
}

// keepSettling settles the ledger as time passes, and notes when its timer is overdue.
func (r *Runner) keepSettling() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		second := time.Now().Unix()
		defer r.locked(func() { r.ledger.WakeAt(timeq.Never) })
		for due := r.now(); r.sleepUntil(ctx, due); {
			r.locked(func() {
				due = r.now() + poll
				r.ledger.WakeAt(due)
				r.ledger.Settle(r.now())
				if r.observer != nil {
					r.observer.Settle()
				}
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
		r.locked(func() { waiting = r.ledger.Waiting() || r.observer != nil && r.observer.Waiting() })
	}
}

// setUp waits for the links, and ends a workload that lacks any.
func (r *Runner) setUp(ctx context.Context) *report.Measures {
	r.drain(ctx)
	r.locked(r.ledger.AbandonProcedures) // links still dialling at Ctrl-C are not lost
	m := r.closeStep()
	if m.Sum(report.Setups).Lost > 0 {
		r.explainSilence(ctx)
		if r.opts.Workload != workload.Setup {
			r.abort(errors.New("not every node was set up"))
		}
	}
	return m
}

// observe counts the requests that others send, for the plan's time.
func (r *Runner) observe(ctx context.Context) {
	r.locked(func() { r.observer.Listening, r.observed = true, true })
	r.sleepUntil(ctx, r.now()+r.opts.Duration)
	r.locked(func() { r.observer.Listening = false })
	r.drain(context.WithoutCancel(ctx))
	r.sleepUntil(ctx, r.now()+min(r.opts.Late, r.opts.Timeout)) // for the copies of other AMFs
	r.locked(r.observer.Close)
	if r.closeStep().Operations == 0 {
		r.cannotSee("no warning and no cancel arrived while the run observed")
	}
}

// step runs the workload at one pace, and returns once all of it is accounted for.
func (r *Runner) step(ctx context.Context, p workload.Pace) *report.Measures {
	r.locked(func() { r.rate = p.Rate })
	if r.opts.Workload == workload.Warnings {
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

	total := report.Simulator{
		Broadcasts: lateness.Count, LateBroadcasts: lateness.Count - lateness.Buckets[i].Count, Dropped: transport.Dropped() - r.droppedBefore,
	}

	r.lock()
	defer r.mu.Unlock()
	return r.ledger.CloseStep(time.Now().Unix(), total)
}
