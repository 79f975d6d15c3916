package explore

import (
	"context"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/scenario"
)

// delayStep is the step in which delays vary.
const delayStep = 10 * time.Millisecond

// timing is the extra delay of each AMF for each request, request by request.
type timing []time.Duration

func (t timing) total() (sum time.Duration) {
	for _, d := range t {
		sum += d
	}
	return sum
}

func (x *search) amfs() int { return len(x.scenario.Network.AMFs) }

func (x *search) noDelay() timing { return make(timing, len(x.requests)*x.amfs()) }

// via lists the AMFs and MMEs of a request.
func (x *search) via(request int) []int {
	return x.scenario.Steps[x.requests[request]].Action.(scenario.Requests).Peers()
}

// pool lists those of a request's peers that are of the same core as one of them.
func (x *search) pool(request, peer int) []int {
	peers := x.scenario.Network.AMFs
	return slices.DeleteFunc(x.via(request), func(other int) bool { return peers[other].MME != peers[peer].MME })
}

// draw picks a random timing. In half of the runs an AMF has one delay for all requests,
// and in the rest a new delay for each.
// One AMF stays on time wherever a request has several, and so does one MME: delaying
// them all would only shift the scenario against its expectations.
func (x *search) draw(random *rand.Rand) timing {
	delay := func() time.Duration {
		// Squaring favours the short delays, where the narrow races are.
		share := random.Float64()
		return time.Duration(share * share * float64(x.MaxDelay+delayStep)).Truncate(delayStep)
	}
	t, punctual, steady := x.noDelay(), random.IntN(x.amfs()), random.IntN(2) == 0
	for amf := range x.amfs() {
		d := delay()
		for request := range x.requests {
			if !steady {
				d = delay()
			}
			if via := x.pool(request, amf); slices.Contains(via, amf) && (len(via) == 1 || amf != onTime(via, punctual)) {
				t[request*x.amfs()+amf] = min(d, x.MaxDelay)
			}
		}
	}
	return t
}

func onTime(via []int, punctual int) int {
	if slices.Contains(via, punctual) {
		return punctual
	}
	return via[punctual%len(via)]
}

// changes gives, by step, the amf steps that put a timing on top of the delays
// that the scenario sets itself.
func (x *search) changes(t timing) map[int][]scenario.AMF {
	changes := map[int][]scenario.AMF{}
	written, current := make([]time.Duration, x.amfs()), make([]time.Duration, x.amfs())
	request := 0
	for i, step := range x.scenario.Steps {
		switch a := step.Action.(type) {
		case scenario.AMF:
			if a.Delay != nil {
				written[a.AMF], current[a.AMF] = *a.Delay, *a.Delay
			}
		case scenario.Requests:
			for amf := range current {
				wanted := min(written[amf]+t[request*x.amfs()+amf], scenario.MaxLength)
				if slices.Contains(x.via(request), amf) && wanted != current[amf] {
					current[amf], changes[i] = wanted, append(changes[i], scenario.AMF{AMF: amf, Delay: &wanted})
				}
			}
			request++
		}
	}
	return changes
}

// shrink takes delays away, then bisects each remaining one to the least that still fails.
// It goes on until no single delay can be made smaller in that way.
func (f *Finding) shrink(ctx context.Context) error {
	var err error
	fails := func(i int, delay time.Duration) bool {
		if err != nil {
			return false
		}
		t := slices.Clone(f.timing)
		t[i] = delay
		result, failure := f.search.play(ctx, t)
		if err = failure; err != nil || !slices.Contains(faultsOf(result), f.Fault) {
			return false
		}
		f.timing, f.result = t, result
		return true
	}
	for before := f.timing.total() + 1; f.timing.total() < before && err == nil; {
		before = f.timing.total()
		for i := range f.timing {
			if f.timing[i] > 0 {
				fails(i, 0)
			}
		}
		for i := range f.timing {
			for passing := time.Duration(0); f.timing[i]-passing >= 2*delayStep; {
				if middle := ((passing + f.timing[i]) / 2).Truncate(delayStep); !fails(i, middle) {
					passing = middle
				}
			}
		}
	}
	return err
}
