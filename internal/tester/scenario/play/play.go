// Package play runs a scenario, in virtual time or over sockets. Both ways use
// the same cores and the same octets, and one loop that owns all the
// scenario's state: links, phones, tallies and expectations. As in package ran, names
// that say AMF stand for an MME too.
package play

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// VirtualEpoch is when a virtual run starts by default.
var VirtualEpoch = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// Options is how a scenario is run. The zero value is virtual time, in silence.
type Options struct {
	RealTime bool
	// Epoch replaces VirtualEpoch.
	Epoch time.Time
	// Fleet gets the nodes' events.
	Fleet   ran.Options
	OnPhone func(PhoneEvent)
	// Timeline gets the run's events as lines for a person to read.
	Timeline io.Writer

	// The fields below apply only with RealTime.

	// Outside replaces the embedded AMFs. The scenario must be parsed for it.
	Outside *Outside
	// OnStart is called at time 0.
	OnStart func(*ran.Fleet, *cbcf.Centre)
	// Linger, if set, gets the result at the scenario's end. The network then
	// keeps running until the context ends.
	Linger func(*Result)
	// Foreign, if set, picks out the warnings that are sent beside the scenario. The
	// run then passes over their events, and over those of nodes that join the fleet.
	Foreign func(dedupe.Key) bool
}

// Outside is how to reach a user's own AMFs and MMEs, whose addresses are in the scenario.
type Outside struct {
	// Trigger, if set, takes the place of Namf and SBc-AP.
	Trigger         *cbcf.Trigger
	Match           cbcf.Match
	Client          namf.ClientOptions
	Callback        namf.Callback
	AllowRealAlerts bool
}

// world is a network of nodes, AMFs and a CBCF, whose links are up at time 0.
type world interface {
	// runUntil lets time pass, and calls the queued actions as they fall due.
	runUntil(ctx context.Context, t time.Duration) error
	// settle waits for the messages under way, except those that the scenario delays.
	settle(ctx context.Context) error
	submit(scenario.Requests) error
	apply(scenario.NodeFault) error
	// disturb follows a change of a direction's delay, or of its next messages' fate.
	disturb(d direction, lose, repeat *int) error
	setAMF(amf int, up bool) error
	inspect(node string, read func(*ran.Node))
	// arrivedKey is the key by which the nodes know one of the scenario's.
	arrivedKey(dedupe.Key) dedupe.Key
	// doubt says why a check is inconclusive, if it is.
	doubt(*Check) string
	close() error
}

// run is the state of the loop.
type run struct {
	*scenario.Scenario
	opts     Options
	world    world
	now      time.Duration
	queue    actionQueue
	links    links
	tallies  tallies
	phones   phones
	audit    *audit.Audit
	timeline *timeline.Timeline // nil without Options.Timeline
	result   *Result
	// ranAt is when each step so far really ran.
	ranAt []time.Duration
}

// Run plays a scenario. An expectation that fails is in the result; the error is
// for a run that could not go on.
func Run(ctx context.Context, s *scenario.Scenario, opts Options) (result *Result, err error) {
	if opts.Fleet.Events != 0 && opts.Fleet.OnEvent == nil {
		return nil, errors.New("events are selected, but OnEvent is nil")
	}
	r := &run{Scenario: s, opts: opts, links: newLinks(s), tallies: newTallies(s), phones: newPhones(s)}
	r.result = &Result{Scenario: s, RealTime: opts.RealTime, BroadcastsEnd: ran.Never, HistoryEnd: ran.Never, tallies: &r.tallies}
	if r.audit, err = audit.New(&s.Network); err != nil {
		return nil, err
	}
	if opts.RealTime {
		r.world, err = startReal(ctx, r)
	} else {
		r.world, err = startVirtual(ctx, r)
	}
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.world.close()) }()
	if err = r.playSteps(ctx); err != nil {
		return nil, err
	}
	r.result.Audit, r.result.LatestCopy = r.audit.Rows(r.now, r.query), r.tallies.latestCopy
	r.judgeLateness(ctx)
	if opts.Linger != nil {
		r.flushTimeline()
		opts.Linger(r.result)
		if err := r.world.runUntil(ctx, ran.Never); ctx.Err() == nil {
			return nil, err
		}
	}
	return r.result, nil
}

// begin fixes time 0.
func (r *run) begin(epoch time.Time) {
	r.result.Epoch = epoch
	if r.opts.Timeline != nil {
		r.timeline = timeline.New(r.opts.Timeline, timeline.Options{Epoch: epoch, Nodes: len(r.Network.Nodes)})
	}
}

func (r *run) flushTimeline() {
	if r.timeline != nil {
		r.timeline.Flush()
	}
}

func (r *run) playSteps(ctx context.Context) error {
	for i, step := range r.Steps {
		err := r.world.runUntil(ctx, step.At)
		if err == nil && (i == 0 || waits(step, r.Steps[i-1])) {
			err = r.world.settle(ctx)
		}
		if err != nil {
			return err
		}
		r.result.Lag, r.ranAt = max(r.result.Lag, r.now-step.At), append(r.ranAt, r.now)
		if step.Say != "" {
			r.note(Note{Kind: Narration, Text: step.Say})
		}
		if err := r.act(step); err != nil {
			return input.At(r.File, step.Line, err)
		}
	}
	if err := r.world.runUntil(ctx, r.End); err != nil {
		return err
	}
	return r.world.settle(ctx)
}

// waits reports whether a step needs the effects of the one before it, which in
// real time takes a moment.
func waits(step, before scenario.Step) bool {
	a, isRequest := step.Action.(scenario.Requests)
	b, follows := before.Action.(scenario.Requests)
	// Waiting would make a request late. So a request waits only if the step before it
	// has the same time and is not a request through the same AMFs, which would stay ahead.
	return !isRequest || step.At == before.At && (!follows || !slices.Equal(a.Peers(), b.Peers()))
}

func (r *run) act(step scenario.Step) error {
	switch a := step.Action.(type) {
	case scenario.Requests:
		return r.world.submit(a)
	case scenario.Faults:
		for _, fault := range a {
			if err := r.world.apply(fault); err != nil {
				return err
			}
		}
	case scenario.Link:
		return r.changeLink(a)
	case scenario.AMF:
		return r.changeAMF(a)
	case scenario.Walk:
		r.phones.all[a.Phone].Move(a.Position)
	case scenario.Expectations:
		for i := range a {
			r.result.Checks = append(r.result.Checks, r.check(step.At, &a[i]))
		}
	}
	return nil
}
