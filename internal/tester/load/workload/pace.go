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

// Pace returns the pace of one step at a rate.
func (p *Plan) Pace(rate float64) Pace {
	count := p.Count
	if count == 0 {
		// The bursts that start before Duration is over; 1e-9 absorbs rounding.
		count = p.Burst * int(max(1, math.Ceil(rate*p.Duration.Seconds()/float64(p.Burst)-1e-9)))
	}
	return Pace{rate, p.Burst, count}
}

// At is the time from the first operation to the i-th.
func (p Pace) At(i int) time.Duration {
	return time.Duration(float64(i-i%p.Burst) * float64(time.Second) / p.Rate)
}

// refinements is how often a search halves the gap between a rate that was held
// and one that was not. Three halvings leave an eighth of the gap.
const refinements = 3

// Search doubles the rate until try reports that it was not held, then narrows
// in on the limit. It ends at once if try reports stop.
func Search(first, ceiling float64, try func(rate float64) (held, stop bool)) {
	var low, high float64
	for rate, halved := first, 0; ; {
		held, stop := try(rate)
		if held {
			low = rate
		} else {
			high = rate
		}
		switch {
		case stop, low == 0, low >= ceiling, halved == refinements:
			return
		case high == 0:
			rate = min(2*rate, ceiling)
		default:
			rate, halved = (low+high)/2, halved+1
		}
	}
}
