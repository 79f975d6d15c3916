package report

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

func shardOf(index, count int, durations []time.Duration) *Report {
	r := &Report{Run: Run{Shards: count}, Thresholds: testenv.Must(ParseThresholds(nil)), Shards: []Shard{{Index: index}}}
	r.Count(Flow{Warnings, "a", Counts{Expected: uint64(len(durations)), Delivered: uint64(len(durations))}})
	recorder := NewRecorder()
	for _, d := range durations {
		recorder.Record(d)
	}
	if h := recorder.Take(); h != nil {
		r.Observe(EachNode, h)
	}
	return r
}

func TestShardsThroughFilesEqualOneProcess(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		durations := rapid.SliceOf(rapid.Map(rapid.Int64Range(-1, int64(2*time.Hour)), func(n int64) time.Duration { return time.Duration(n) }))
		parts := rapid.SliceOfN(durations, 1, 4).Draw(rt, "parts")
		var whole Report
		var all []time.Duration
		for i := len(parts) - 1; i >= 0; i-- {
			all = append(all, parts[i]...)
			if err := whole.Merge(testenv.Must(read(written(t, shardOf(i, len(parts), parts[i]).WriteJSON)))); err != nil {
				rt.Fatal(err)
			}
		}
		want := shardOf(0, len(parts), all)
		want.Shards = whole.Shards
		if got, want := written(t, whole.WriteJSON), written(t, want.WriteJSON); got != want {
			rt.Fatalf("merged:\n%s\nin one process:\n%s", got, want)
		}
	})
}

func TestMergeRefusesAnotherRun(t *testing.T) {
	for want, change := range map[string]func(*Report){
		`"--rate" is "2" here and "" before`: func(r *Report) { r.Run.Settings = map[string]string{"rate": "2"} },
		`"--max lost" is "1%" here`:          func(r *Report) { r.Thresholds["lost"] = "1%" },
		`"--run-id"`:                         func(r *Report) { r.Run.ID = "monday" },
		`"network"`:                          func(r *Report) { r.Run.Network = "0123" },
		"shard 0 is there twice":             func(r *Report) { r.Shards[0].Index = 0 },
	} {
		whole, other := merged(t, shardOf(0, 2, nil)), shardOf(1, 2, []time.Duration{1})
		change(other)
		if err := whole.Merge(other); err == nil || !strings.Contains(err.Error(), want) || whole.Flows[0].Expected != 0 {
			t.Errorf("got %v, want %s and no change", err, want)
		}
	}
}

func TestMissingShardsAreNamed(t *testing.T) {
	one := shardOf(1, 9, nil)
	if !one.Verdict().Passed {
		t.Error("a shard fails for want of the others")
	}
	if got := merged(t, one, shardOf(5, 9, nil), shardOf(7, 9, nil)).Verdict(); got.Passed || !strings.HasSuffix(got.Failures[0], "0, 2-4, 6, 8") {
		t.Errorf("%+v", got)
	}
}

func TestASeriesKeepsItsWorstSecond(t *testing.T) {
	var long, short Series
	for second := range int64(3 * maxPoints) {
		long.Add(Point{second, map[Latency]Sample{Answer: {1, 1, 2}}})
	}
	short.Add(Point{5, map[Latency]Sample{Answer: {10, 0.5, 900}}})
	short.Merge(long)
	if got := short.Points[1]; short.Seconds != 4 || got.Time != 4 || got.Latencies[Answer] != (Sample{14, 1, 900}) {
		t.Errorf("%d s a point, and %+v", short.Seconds, got)
	}
}
