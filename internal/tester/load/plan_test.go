package load

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func TestPace(t *testing.T) {
	p := (&Plan{Burst: 4, Duration: 1100 * time.Millisecond}).pace(8)
	if p.count != 12 || p.at(3) != 0 || p.at(4) != 500*time.Millisecond || p.at(11) != time.Second {
		t.Errorf("%+v starts at %s, %s and %s", p, p.at(3), p.at(4), p.at(11))
	}
	if p := (&Plan{Burst: 1, Duration: 30 * time.Second}).pace(0.1); p.count != 3 {
		t.Errorf("%d operations in 30 s at 0.1/s", p.count)
	}
}

func TestSearch(t *testing.T) {
	for limit, want := range map[float64][]float64{5: {10}, 57: {10, 20, 40, 80, 60, 50, 55}, 1000: {10, 20, 40, 80, 100}} {
		var tried []float64
		search(10, 100, func(rate float64) (bool, bool) {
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
		k, other := keys{shard, shards}, keys{(shard + 1) % shards, shards}
		for i := range k.len() {
			key := k.of(i)
			if seen[key] || !cbs.IsTest(key.MessageID) || !k.among(i+1, key) || k.among(i, key) || other.among(math.MaxInt, key) {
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
		opts := embedded(network.Flags{})
		opts.Pages = pages
		w := must(New(opts)).writer
		if got := must(cbs.Decode(w.dcs, w.content)).Pages; got != pages {
			t.Errorf("%d pages, want %d", got, pages)
		}
	}
}

func TestMistakes(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"--rate: NaN is out of range":       func(o *Options) { o.Rate = math.NaN() },
		`--workload: "chrun" is unknown`:    func(o *Options) { o.Workload = "chrun" },
		"at most 4 nodes here, not 5":       func(o *Options) { o.AreaSize = 5 },
		"add --area tais":                   func(o *Options) { o.Target = TargetTAIs },
		"would reach the nodes of other":    func(o *Options) { o.Target, o.Shard.Count = TargetAll, 2 },
		"--find-max cannot be sharded":      func(o *Options) { o.FindMax, o.Shard.Count = true, 2 },
		"test keys allow":                   func(o *Options) { o.Rate, o.Duration = 20000, time.Minute },
		"give its API root with --sbi":      func(o *Options) { o.Embedded = nil },
		"there are 2 --sbi for 1":           func(o *Options) { o.Embedded, o.SBIs = nil, []string{"a", "b"} },
		"misroute needs a node that the re": func(o *Options) { o.Embedded.Impair[misroute] = 1 },
	} {
		opts := embedded(network.Flags{Nodes: 4})
		change(&opts)
		_, err := New(opts)
		if _, usage := errors.AsType[*input.Error](err); !usage || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTooFewDescriptors(t *testing.T) {
	opts := embedded(network.Flags{Nodes: 10})
	opts.Embedded.Transport = transport.SchemeUDP
	if err := must(New(opts)).checkLimits(spareDescriptors); err == nil || !strings.Contains(err.Error(), "ulimit -n") {
		t.Errorf("got %v", err)
	}
}
