package city

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// Stage is a running network that has a city's nodes.
type Stage struct {
	Fleet  *ran.Fleet
	Centre *cbcf.Centre
	// Say gets a line for each thing that the stream does.
	Say func(string)

	// wait is sleep, except in tests.
	wait func(context.Context, time.Duration)
}

// Play acts out a stream until ctx ends. A step that fails is told and passed over,
// since the user may have broken the network on purpose.
func (s Stage) Play(ctx context.Context, stream *Stream) error {
	if s.wait == nil {
		s.wait = sleep
	}
	for ctx.Err() == nil {
		steps, err := stream.next()
		if err != nil {
			return err
		}
		// Each wait counts from its own start, so that no burst follows a pause of the process.
		var elapsed time.Duration
		for _, step := range steps {
			s.wait(ctx, step.at-elapsed)
			took, err := s.act(ctx, step)
			if elapsed = step.at + took; err != nil && ctx.Err() == nil {
				s.Say("could not do that: " + err.Error())
			}
		}
		s.wait(ctx, interval-elapsed)
	}
	return nil
}

// act does a step, and returns how long it waited.
func (s Stage) act(ctx context.Context, step step) (time.Duration, error) {
	switch {
	case ctx.Err() != nil:
		return 0, nil
	case step.about != nil && !slices.ContainsFunc(s.Centre.Live(), func(l cbcf.Live) bool { return l.Message.Key == *step.about }):
		return 0, nil
	case step.outage != nil:
		return s.interrupt(ctx, *step.outage)
	}
	s.Say(step.say)
	for _, order := range step.orders {
		if err := s.Centre.Do(ctx, order, cbcf.Via{AMFs: step.via}); err != nil {
			return 0, err
		}
	}
	return 0, nil
}

// interrupt leaves a cell alone that the user has taken out of service.
func (s Stage) interrupt(ctx context.Context, o outage) (time.Duration, error) {
	ready := false
	err := s.Fleet.Inspect(o.node, func(n *ran.Node) {
		for c := range n.Cells() {
			ready = ready || c.ID == o.cell && c.State == ran.CellReady
		}
	})
	if !ready {
		return 0, err
	}
	s.Say(fmt.Sprintf("makes %s/%d fail", o.node, o.cell))
	if err := s.Fleet.Apply(o.node, ran.Fault{Kind: ran.Fail, Cells: []cells.ID{o.cell}}); err != nil {
		return 0, err
	}
	if s.wait(ctx, o.length); ctx.Err() != nil {
		return 0, nil
	}
	s.Say(fmt.Sprintf("restarts %s/%d, so the CBCF reloads its warnings", o.node, o.cell))
	return o.length, s.Fleet.Apply(o.node, ran.Fault{Kind: ran.Restart, Cells: []cells.ID{o.cell}})
}

func sleep(ctx context.Context, d time.Duration) {
	select {
	case <-time.After(d):
	case <-ctx.Done():
	}
}
