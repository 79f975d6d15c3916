package load

import (
	"errors"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/load/impair"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func TestMistakes(t *testing.T) {
	for want, change := range map[string]func(*Options){
		"--rate: NaN is out of range":       func(o *Options) { o.Rate = math.NaN() },
		`--workload: "chrun" is unknown`:    func(o *Options) { o.Workload = "chrun" },
		"at most 4 nodes here, not 5":       func(o *Options) { o.AreaSize = 5 },
		"add --area tais":                   func(o *Options) { o.Target = workload.TargetTAIs },
		"would reach the nodes of other":    func(o *Options) { o.Target, o.Shard.Count = workload.TargetAll, 2 },
		"--find-max cannot be sharded":      func(o *Options) { o.FindMax, o.Shard.Count = true, 2 },
		"test keys allow":                   func(o *Options) { o.Rate, o.Duration = 20000, time.Minute },
		"give its API root with --sbi":      func(o *Options) { o.Embedded = nil },
		"there are 2 --sbi for 1":           func(o *Options) { o.Embedded, o.SBIs = nil, []string{"a", "b"} },
		"misroute needs a node that the re": func(o *Options) { o.Embedded.Impair = testenv.Must(impair.Parse([]string{"misroute=0.0001%"})) },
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
	if err := testenv.Must(New(opts)).checkLimits(spareDescriptors); err == nil || !strings.Contains(err.Error(), "ulimit -n") {
		t.Errorf("got %v", err)
	}
}
