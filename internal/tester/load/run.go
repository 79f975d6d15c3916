package load

import (
	"context"
	"errors"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/ran"
)

// poll is how often the ledgers are settled, and a wait looks at them.
const poll = 10 * time.Millisecond

// Run makes the load and returns its report. If ctx ends first, it starts no more
// operations, but still cancels its warnings and accounts for what is under way.
func (r *Runner) Run(ctx context.Context) *report.Report {
	ctx, r.abort = context.WithCancelCause(ctx)
	defer r.abort(nil)
	stopKeeping := r.keepBooks()
	var steps []report.Step
	if r.setUp(ctx) && r.opts.Workload != Setup {
		steps = r.work(ctx)
	}
	stopKeeping()
	shard := report.Shard{Index: r.opts.Shard.Index, Started: r.epoch.UTC(), Ended: time.Now().UTC()}
	if err := context.Cause(ctx); errors.Is(err, context.Canceled) {
		shard.Stopped = "it was interrupted"
	} else if err != nil {
		shard.Stopped = err.Error()
	}
	r.locked(func() { r.closed = true })
	leftOnAir := r.sweep()

	r.mu.Lock()
	defer r.mu.Unlock()
	r.books.findings.Add("a warning was still on air at a node after repeated cancels; it ends by itself after its last broadcast", leftOnAir)
	for _, amf := range r.fleet.Counters().AMFs() {
		r.books.findings.Add("a cell was full and left a warning out; lower --hold, or raise max_warnings", amf.Full)
	}
	return &report.Report{
		Run: r.about, Thresholds: r.opts.Thresholds, Shards: []report.Shard{shard}, Measures: r.books.total(),
		Findings: slices.Clone(r.books.findings), Steps: steps, Series: r.books.series,
	}
}

// keepBooks settles the ledgers as time passes, and notes when it cannot be on time.
func (r *Runner) keepBooks() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() {
		second := time.Now().Unix()
		for due := r.now() + poll; r.sleepUntil(ctx, due); due = r.now() + poll {
			r.locked(func() {
				now, s := r.now(), &r.books.step.Simulator
				s.Stall = max(s.Stall, report.InMilliseconds(now-due))
				r.deliveries.settle(now)
				r.waits.settle(now)
				if unix := time.Now().Unix(); unix != second {
					r.books.closeSecond(second)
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
		r.locked(func() { waiting = r.deliveries.waiting() || r.waits.waiting() })
	}
}

// setUp waits for the links, and reports whether all came up.
func (r *Runner) setUp(ctx context.Context) bool {
	r.drain(ctx)
	r.locked(r.waits.abandon) // after Ctrl-C, the rest never had their chance
	if slices.ContainsFunc(r.closeStep().Flows, func(f report.Flow) bool { return f.Lost > 0 }) && r.opts.Workload != Setup {
		r.abort(errors.New("not every node was set up"))
	}
	return ctx.Err() == nil
}

func (r *Runner) work(ctx context.Context) (steps []report.Step) {
	if !r.opts.FindMax {
		r.step(ctx, r.opts.Rate)
		return nil
	}
	search(r.opts.Rate, r.opts.MaxRate, func(rate float64) (held, stop bool) {
		m := r.step(ctx, rate)
		if ctx.Err() != nil {
			return false, true
		}
		// A limit on NG Setup bears on every step, though it was measured before them.
		r.locked(func() { m.Observe(report.Setup, r.books.past.Latencies[report.Setup]) })
		step := report.Step{Rate: rate, Failures: r.opts.Thresholds.Failures(m), Behind: m.Behind()}
		steps = append(steps, step)
		return len(step.Failures) == 0, false
	})
	return steps
}

// step runs the workload at one rate, and returns once all of it is accounted for.
func (r *Runner) step(ctx context.Context, rate float64) *report.Measures {
	r.locked(func() { r.rate = rate })
	if p := r.opts.pace(rate); r.opts.Workload == Warnings {
		r.warn(ctx, p)
	} else {
		r.disturb(ctx, p)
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
		limit = min(limit, settingsOf(&r.network.Nodes[i]).SIPeriodicity)
	}
	i := slices.IndexFunc(lateness.Buckets, func(b ran.Bucket) bool { return b.Limit >= limit })

	r.mu.Lock()
	defer r.mu.Unlock()
	r.deliveries.settle(ran.Never)
	s, past := &r.books.step.Simulator, r.books.past.Simulator
	s.Broadcasts = lateness.Count - past.Broadcasts
	s.LateBroadcasts = lateness.Count - lateness.Buckets[i].Count - past.LateBroadcasts
	return r.books.closeStep(time.Now().Unix())
}

// maxWaits bounds the reconnects and indications that are awaited.
const maxWaits = 1 << 21

// disturb applies the workload's fault to one node after another.
func (r *Runner) disturb(ctx context.Context, p pace) {
	fault := ran.Fault{Kind: map[Workload]ran.FaultKind{Churn: ran.Reconnect, Restart: ran.Restart, Failure: ran.Fail}[r.opts.Workload]}
	start := r.now()
	for i := 0; i < p.count && r.sleepUntil(ctx, start+p.at(i)); i++ {
		node, admitted := r.admitFault(start + p.at(i))
		if !admitted {
			continue
		}
		if err := r.fleet.Apply(r.network.Nodes[node].Name, fault); err != nil {
			r.find("%v", err)
		}
		r.locked(func() { r.disturbed = -1 })
	}
}

func (r *Runner) admitFault(intended time.Duration) (node int32, admitted bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.waits.queue) >= maxWaits {
		r.books.step.Simulator.Skipped++
		return 0, false
	}
	now := r.now()
	node = int32(r.issued % len(r.network.Nodes))
	r.issued, r.disturbed, r.disturbedAt = r.issued+1, node, intended
	r.books.step.Operations++
	r.books.observe(report.PacerLag, now-intended)
	for amf := range r.roster.amfs {
		if r.opts.Workload == Churn && r.roster.serves(amf, node) {
			r.waits.expect(&wait{link: link{node, amf}, kind: report.Reconnects, intended: intended, deadline: now + r.opts.Timeout})
		}
	}
	return node, true
}
