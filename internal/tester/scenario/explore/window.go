package explore

import (
	"context"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/ran"
)

// longestWindow is the most that late_copy_window can be.
const longestWindow = 24 * time.Hour

// harden chooses the timing of the finding's file. With the smallest timing, the copy
// comes just after the warning's end, where any window drops it, so that file would
// pass with a window that is far too short. If a memory cures the fault, each delay
// therefore grows to the largest that still shows the fault and breaks nothing else.
func (f *Finding) harden(ctx context.Context) error {
	f.hardest, f.hardestResult = f.timing, f.result
	guarded := *f.search
	guarded.scenario = withWindow(guarded.scenario, longestWindow)
	cured, err := guarded.play(ctx, f.timing)
	if err != nil || slices.Contains(faultsOf(cured), f.Fault) {
		return err
	}
	others := faultsOf(cured)
	grows := func(i int, delay time.Duration) bool {
		t := slices.Clone(f.hardest)
		t[i] = delay
		var without, with *play.Result
		if err == nil {
			without, err = f.search.play(ctx, t)
		}
		if err == nil {
			with, err = guarded.play(ctx, t)
		}
		if err != nil || !slices.Contains(faultsOf(without), f.Fault) ||
			slices.ContainsFunc(faultsOf(with), func(fault string) bool { return !slices.Contains(others, fault) }) {
			return false
		}
		f.hardest, f.hardestResult, cured = t, without, with
		return true
	}
	for i, smallest := range f.timing {
		if smallest == 0 || grows(i, f.search.MaxDelay) {
			continue
		}
		for tooLong := f.search.MaxDelay; tooLong-f.hardest[i] >= 2*delayStep; {
			if middle := ((f.hardest[i] + tooLong) / 2).Truncate(delayStep); !grows(i, middle) {
				tooLong = middle
			}
		}
	}
	if err != nil || cured.LatestCopy == nil {
		return err
	}
	return f.findWindow(ctx, *cured.LatestCopy)
}

// findWindow finds the longest window with which the file still fails. That is mostly
// the lateness of the latest copy, unless that copy is not the one at fault.
func (f *Finding) findWindow(ctx context.Context, latestCopy time.Duration) error {
	failing, passing := time.Duration(0), latestCopy+time.Millisecond
	for window := latestCopy; window > failing; window = ((failing + passing) / 2).Truncate(time.Millisecond) {
		x := *f.search
		x.scenario = withWindow(x.scenario, window)
		result, err := x.play(ctx, f.hardest)
		if err != nil {
			return err
		}
		if f.failsFile(result) {
			failing = window
		} else {
			passing = window
		}
	}
	f.failingWindow = &failing
	return nil
}

// failsFile reports whether a run has the fault where the finding's file looks for it.
func (f *Finding) failsFile(result *play.Result) bool {
	races := f.races(f.hardestResult)
	if len(races) == 0 {
		return slices.Contains(faultsOf(result), f.Fault)
	}
	return slices.ContainsFunc(result.Races, func(r play.Race) bool { return r.Cell == races[0].Cell && r.Key == races[0].Key })
}

func withWindow(s *scenario.Scenario, window time.Duration) *scenario.Scenario {
	changed := *s
	changed.Network.Nodes = slices.Clone(s.Network.Nodes)
	for i := range changed.Network.Nodes {
		node, settings := &changed.Network.Nodes[i], ran.DefaultSettings()
		if node.Settings != nil {
			*settings = *node.Settings
		}
		settings.LateCopyWindow, node.Settings = window, settings
	}
	return &changed
}
