package batch

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/city"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

const (
	cityRamp = 500 * time.Millisecond
	// cityPatience is how long the first alert waits for links, which the user may have cut.
	cityPatience = 3 * time.Second
)

// sequel is what follows the demo's story: a city around its nodes, with alerts.
type sequel struct {
	out   *sink.Set
	story *scenario.Scenario
	// ctx is the run's, and also ends if the city fails.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	err     error
}

func newSequel(out *sink.Set, story *scenario.Scenario) *sequel {
	s := &sequel{out: out, story: story}
	s.ctx, s.stop = context.WithCancel(out.Ctx)
	return s
}

// follow has a run go on after its end, where it first calls conclude.
func (s *sequel) follow(opts *play.Options, conclude func(*play.Result)) {
	var stage city.Stage
	serve := opts.OnStart
	opts.OnStart = func(fleet *ran.Fleet, centre *cbcf.Centre) {
		stage.Fleet, stage.Centre = fleet, centre
		serve(fleet, centre)
	}
	opts.Foreign = city.Sends
	opts.Linger = func(result *play.Result) {
		conclude(result)
		fmt.Fprintf(s.out.Text, "\nThe network is still running. Send your own warnings from %s; Ctrl-C ends it.\n\n", s.out.URL())
		s.running.Go(func() {
			defer s.stop()
			s.err = s.run(stage, result.Epoch)
		})
	}
}

func (s *sequel) run(stage city.Stage, epoch time.Time) error {
	lines := timeline.New(s.out.Text, timeline.Options{Epoch: epoch})
	stage.Say = func(what string) {
		lines.Note(time.Now(), "city", what)
		lines.Flush()
	}
	town := city.Around(s.story.Network.Nodes)
	err := s.grow(stage.Fleet, town)
	if s.ctx.Err() != nil {
		return nil // the fleet may have closed first
	} else if err != nil {
		return fmt.Errorf("the city could not start: %w", err)
	}
	stage.Say(fmt.Sprintf("adds %s with %s, which the page shows; other lines here tell only of the first %s",
		text.Count(len(town.Nodes), "node"), text.Count(town.Cells(), "cell"), text.Count(len(s.story.Network.Nodes), "node")))
	return stage.Play(s.ctx, town.Stream())
}

func (s *sequel) grow(fleet *ran.Fleet, town *city.City) error {
	// The story's delay must end, or the page would show it as a fault for ever.
	for _, step := range s.story.Steps {
		if amf, ok := step.Action.(scenario.AMF); ok && amf.Delay != nil {
			if err := fleet.Disturb("", ran.Disturbance{AMF: s.story.Network.AMFs[amf.AMF].Name, Direction: ran.ToNode, Delay: new(time.Duration)}); err != nil {
				return err
			}
		}
	}
	if err := fleet.Add(town.Nodes, cityRamp); err != nil {
		return err
	}
	s.out.ShowAdded()
	up, cancel := context.WithTimeout(s.ctx, cityPatience)
	defer cancel()
	_ = fleet.WaitUp(up) // the CBCF reloads a node that comes later
	return nil
}

// end stops the city, and returns what made it fail, if anything did.
func (s *sequel) end() error {
	s.stop()
	s.running.Wait()
	return s.err
}
