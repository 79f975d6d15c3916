package workload

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

func TestPace(t *testing.T) {
	p := (&Plan{Burst: 4, Duration: 1100 * time.Millisecond}).Pace(8)
	if p.Count != 12 || p.At(3) != 0 || p.At(4) != 500*time.Millisecond || p.At(11) != time.Second {
		t.Errorf("%+v starts at %s, %s and %s", p, p.At(3), p.At(4), p.At(11))
	}
	if p := (&Plan{Burst: 1, Duration: 30 * time.Second}).Pace(0.1); p.Count != 3 {
		t.Errorf("%d operations in 30 s at 0.1/s", p.Count)
	}
}

func TestSearch(t *testing.T) {
	for limit, want := range map[float64][]float64{0: {10, 5, 2.5, 1.25, 1}, 3: {10, 5, 2.5, 3.75, 3.125, 2.8125}, 57: {10, 20, 40, 80, 60, 50, 55}, 1000: {10, 20, 40, 80, 100}} {
		var tried []float64
		Search(10, 100, func(rate float64) (bool, bool) {
			tried = append(tried, rate)
			return rate <= limit, false
		})
		if !slices.Equal(tried, want) {
			t.Errorf("limit %g: tried %v, want %v", limit, tried, want)
		}
	}
}

func TestShardsShareNoKey(t *testing.T) {
	const shards = 7
	seen := map[dedupe.Key]bool{}
	for shard := range shards {
		k, other := keyRange{shard, shards, len(testIDs)}, keyRange{(shard + 1) % shards, shards, len(testIDs)}
		for i := range k.len() {
			key := k.of(i)
			if seen[key] || !cbs.IsTest(key.MessageID) || !k.used(i+1, key) || k.used(i, key) || other.used(math.MaxInt, key) {
				t.Fatalf("shard %d, warning %d: %s", shard, i, key)
			}
			seen[key] = true
		}
		if k.of(k.len()) != k.of(0) {
			t.Error("the keys do not come round")
		}
	}
}

func TestPages(t *testing.T) {
	for pages := 1; pages <= cbs.MaxPages; pages++ {
		plan := DefaultPlan()
		plan.Pages = pages
		g, err := NewGenerator(&plan, &Topology{Nodes: []ran.NodeConfig{{Cells: []cells.Cell{{}}}}}, network.Shard{Count: 1})
		if err != nil {
			t.Fatal(err)
		}
		decoded, err := cbs.Decode(g.dcs, g.content)
		if err != nil {
			t.Fatal(err)
		}
		if got := decoded.Pages; got != pages {
			t.Errorf("%d pages, want %d", got, pages)
		}
	}
}
