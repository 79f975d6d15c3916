package report

import (
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func TestWhoseFault(t *testing.T) {
	const passed, failed, inconclusive = "PASSED", "FAILED", "INCONCLUSIVE"
	paused, busy, dropping := Simulator{Stall: 3000}, Simulator{Stall: 60, WorstSecond: 400}, Simulator{Dropped: 9}
	for name, c := range map[string]struct {
		own    Simulator
		counts Counts
		max    string
		want   string
	}{
		"busy, and no harm done":    {busy, Counts{}, "", passed},
		"paused":                    {paused, Counts{}, "", inconclusive},
		"dropping":                  {dropping, Counts{}, "", inconclusive},
		"lost around a pause":       {paused, Counts{Lost: 5, Doubtful: 5}, "", inconclusive},
		"lost at other times too":   {paused, Counts{Lost: 5, Doubtful: 4}, "", failed},
		"lost, on a busy machine":   {busy, Counts{Lost: 1}, "", failed},
		"lost, with drops":          {dropping, Counts{Lost: 1}, "", inconclusive},
		"altered, with a pause":     {paused, Counts{Altered: 1}, "", failed},
		"repeated, with drops":      {dropping, Counts{Duplicated: 1}, "", failed},
		"slow":                      {Simulator{}, Counts{}, "each_node.p99=250ms", failed},
		"slow by our own delay":     {busy, Counts{}, "each_node.p99=250ms", inconclusive},
		"slow beyond our own delay": {busy, Counts{}, "each_node.p99=50ms", failed},
		"late":                      {Simulator{}, Counts{Late: 1}, "late=0", failed},
		"late by our own delay":     {busy, Counts{Late: 1}, "late=0", inconclusive},
	} {
		r := shardOf(0, 1, []time.Duration{500 * time.Millisecond})
		r.Run.Settings = map[string]string{"late": "200ms", "timeout": "5s"}
		r.Thresholds, r.Simulator = testenv.Must(ParseThresholds(strings.Fields(c.max))), c.own
		c.counts.Expected = c.counts.Lost + c.counts.Altered + c.counts.Duplicated
		r.Count(Flow{Warnings, "a", c.counts})
		// The verdict must survive a file and a merge.
		if got := merged(t, testenv.Must(read(written(t, r.WriteJSON)))).Verdict(); got.String() != c.want {
			t.Errorf("%s: %+v", name, got)
		}
	}
}

func TestWhoseLimit(t *testing.T) {
	held, broke := Step{Rate: 10}, Step{Rate: 20, Failures: []string{"x"}}
	unsure := func(rate float64) Step { return Step{Rate: rate, Failures: []string{"x"}, Inconclusive: true} }
	for want, searches := range map[string][][]Step{
		"PASSED":       {{held}, {held, broke}, {held, unsure(40), broke}, {held, unsure(20), broke}, {unsure(10), held, broke}},
		"INCONCLUSIVE": {{unsure(10)}, {held, broke, unsure(15)}},
		"FAILED":       {{broke}},
	} {
		for _, steps := range searches {
			r := shardOf(0, 1, nil)
			if r.Steps = steps; r.Verdict().String() != want {
				t.Errorf("%+v: %+v", steps, r.Verdict())
			}
		}
	}
}

func TestWhoseBacklog(t *testing.T) {
	trend := Trend{Growth: map[Latency]time.Duration{Notification: 250 * time.Millisecond}, Over: time.Second}
	for worstSecond, want := range map[Milliseconds]string{20: "broke", 380: "inconclusive"} {
		if got := (Judge{}).Step(40, &Measures{Simulator: Simulator{WorstSecond: worstSecond}}, trend); got.result() != want {
			t.Errorf("with %g ms of our own: %+v", worstSecond, got)
		}
	}
}
