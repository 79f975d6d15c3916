package report

import (
	"slices"
	"time"
)

const (
	// An AMF that gets 5% more than it can do falls behind by 5% of the time that passes.
	tolerableGrowth = 0.05
	// busyShare is how much of its time pwsim may lose before a growth may be its own.
	busyShare = 0.25
)

// Trend is how the latencies changed while the load was steady. It shows a backlog
// long before any delivery is late, so the length of a step does not decide its result.
type Trend struct {
	// Growth is by how much each latency's lower quartile rose, and Over in what time.
	Growth map[Latency]time.Duration
	Over   time.Duration
	// Stalled is the share of the step for which pwsim's timers were overdue.
	Stalled float64
}

// Step judges one rate of a search.
func (j Judge) Step(rate float64, m *Measures, trend Trend) Step {
	var v Verdict
	j.judge(m, &v)
	limit := max(time.Duration(tolerableGrowth*float64(trend.Over)), tolerableLag/2)
	for _, name := range []Latency{Reconnect, Answer, EachNode, Notification, Indication} {
		if growth := trend.Growth[name]; growth > limit {
			sure := trend.Stalled < busyShare && j.surelySlow(m, growth, limit) && len(j.starved(m)) == 0
			v.blame(sure, "%s grew by %s in %s, so a backlog was building", name, Brief(growth), Brief(trend.Over))
		}
	}
	v.conclude()
	return Step{Rate: rate, Failures: slices.Concat(v.Failures, v.Doubts), Inconclusive: v.Inconclusive, Behind: m.Behind(), Measures: m}
}

// Headline returns the step that a report describes: the highest that held, or else
// the last. It is nil without a search.
func Headline(steps []Step) (best *Step) {
	for i, s := range steps {
		if best == nil || !best.Held() || s.Held() && s.Rate > best.Rate {
			best = &steps[i]
		}
	}
	return best
}

func (s Step) result() string {
	switch {
	case s.Held():
		return "held"
	case s.Inconclusive:
		return "inconclusive"
	}
	return "broke"
}
