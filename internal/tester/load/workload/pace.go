package workload

import (
	"math"
	"time"
)

// Pace says when operations are meant to start. Nothing in a run changes it.
type Pace struct {
	Rate         float64
	Burst, Count int
}

// Pace returns the pace of a run at one rate.
func (p *Plan) Pace(rate float64) Pace {
	if p.Count > 0 {
		return Pace{rate, p.Burst, p.Count}
	}
	return p.paceFor(rate, p.Duration)
}

func (p *Plan) paceFor(rate float64, d time.Duration) Pace {
	// The bursts that start before the time is over; 1e-9 absorbs rounding.
	return Pace{rate, p.Burst, p.Burst * int(max(1, math.Ceil(rate*d.Seconds()/float64(p.Burst)-1e-9)))}
}

// fewestBursts is what a step needs to show a trend: two in each third.
const fewestBursts = 6

// StepPace returns the pace of one step of a search, and how long its load is
// steady. That time begins after warmUp, with the first cancel.
func (p *Plan) StepPace(rate float64, warmUp time.Duration) (pace Pace, steady time.Duration) {
	steady = max(p.Duration, time.Duration(float64(fewestBursts*p.Burst)/rate*float64(time.Second)))
	return p.paceFor(rate, warmUp+steady), steady
}

// At is the time from the first operation to the i-th.
func (p Pace) At(i int) time.Duration {
	return time.Duration(float64(i-i%p.Burst) * float64(time.Second) / p.Rate)
}

// refinements is how often a search halves the gap between a rate that was held
// and one that was not. Three halvings leave an eighth of the gap.
const refinements = 3

// Search doubles the rate until try reports that it was not held, or halves it until
// it was, and then narrows in on the limit. It goes down to 1/s, or to a quarter of
// the first rate if that is less. It ends at once if try reports stop.
func Search(first, ceiling float64, try func(rate float64) (held, stop bool)) {
	var low, high float64
	floor := min(1, first/4)
	for rate, halved := first, 0; ; {
		held, stop := try(rate)
		if held {
			low = rate
		} else {
			high = rate
		}
		switch {
		case stop, low == 0 && rate <= floor, low >= ceiling, halved == refinements:
			return
		case low == 0:
			rate = max(rate/2, floor)
		case high == 0:
			rate = min(2*rate, ceiling)
		default:
			rate, halved = (low+high)/2, halved+1
		}
	}
}
