package report

import (
	"strings"
	"testing"
	"time"
)

func TestCompare(t *testing.T) {
	taking := func(d time.Duration) *Report {
		r := shardOf(0, 1, []time.Duration{d})
		r.Thresholds["lost"] = "50%"
		return r
	}
	search := func(r *Report, rate float64) { r.Steps = []Step{{Rate: rate}} }
	for name, c := range map[string]struct {
		was, is int // milliseconds
		change  func(before, after *Report)
		want    string
	}{
		"within":      {100, 109, nil, "PASSED"},
		"faster":      {100, 10, nil, "PASSED"},
		"noise":       {1, 4, nil, "PASSED"},
		"slower":      {100, 120, nil, "FAILED\n  each_node.p50 rose from 100ms to 120ms (+20.0%)"},
		"our own":     {100, 120, func(_, r *Report) { r.Simulator.WorstSecond = 30 }, "INCONCLUSIVE"},
		"starved":     {100, 100, func(r, _ *Report) { r.Simulator.Dropped = 1 }, "in doubt: the old run was inconclusive"},
		"other load":  {100, 900, func(_, r *Report) { r.Run.Nodes = 7 }, "INCONCLUSIVE\n  in doubt: the runs differ: --nodes was 0 and is 7"},
		"more lost":   {100, 100, func(_, r *Report) { r.Count(Flow{Warnings, "a", Counts{Expected: 1, Lost: 1}}) }, "FAILED\n  lost warnings rose from 0 to 1 (50%)"},
		"stopped":     {100, 100, func(_, r *Report) { r.Shards[0].Stopped = "x" }, "FAILED\n  the new run failed"},
		"lower rate":  {100, 100, func(a, b *Report) { search(a, 100); search(b, 80) }, "FAILED\n  the highest rate fell from 100/s to 80/s"},
		"higher rate": {100, 900, func(a, b *Report) { search(a, 100); search(b, 200) }, "PASSED"},
	} {
		both := Comparison{Old: taking(time.Duration(c.was) * time.Millisecond), New: taking(time.Duration(c.is) * time.Millisecond), Noise: 5 * time.Millisecond}
		if c.change != nil {
			c.change(both.Old, both.New)
		}
		if !both.Verdict().Passed {
			t.Errorf("%s: it was judged without a tolerance", name)
		}
		both.Tolerance = new(10.0)
		if got := written(t, both.WriteText); !strings.Contains(got, c.want) || both.Verdict().Passed != (c.want == "PASSED") {
			t.Errorf("%s: no %q in\n%s", name, c.want, got)
		}
	}
}
