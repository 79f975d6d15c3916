package report

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// Beyond these, pwsim's own delays are large enough to show in the latencies.
const (
	tolerableLag = 50 * time.Millisecond
	// TolerableStall is also how late an operation may start and still be part of the rate.
	TolerableStall = 250 * time.Millisecond
)

// LongestPause is how long pwsim may stand still in a run with this timeout and
// still judge it.
func LongestPause(timeout time.Duration) time.Duration { return max(timeout/5, time.Second) }

// Judge sets measures against thresholds, and tells the AMF's faults from those
// that pwsim may have caused.
type Judge struct {
	Thresholds    Thresholds
	Late, Timeout time.Duration
}

// Judge returns the judge of the run's thresholds and settings.
func (r *Report) Judge() Judge {
	// A workload that lacks a setting has no use for it, so zero will do.
	late, _ := time.ParseDuration(r.Run.Settings["late"])
	timeout, _ := time.ParseDuration(r.Run.Settings["timeout"])
	return Judge{r.Thresholds, late, timeout}
}

func (j Judge) judge(m *Measures, v *Verdict) {
	for _, name := range slices.Sorted(maps.Keys(j.Thresholds)) {
		l, err := parseLimit(name, j.Thresholds[name])
		switch h := m.Latencies[l.latency]; {
		case err != nil:
			v.blame(true, "%v", err)
		case l.latency == "":
			for _, f := range m.Flows {
				if n := *l.column.Of(&f.Counts); f.percent(n) > l.percent {
					v.blame(j.surelyBroken(m, f, l), "%s through %s: %s %s; the limit is %s", f.Kind, f.AMF, f.share(n), l.column.Name, l)
				}
			}
		case h == nil:
			v.blame(true, "%s has a limit, but %s was never measured", name, l.latency)
		case h.At(l.percentile) > l.time:
			took := h.At(l.percentile)
			v.blame(l.latency == PacerLag || j.surelySlow(m, took, l.time), "%s is %s; the limit is %s", name, Brief(took), l)
		}
	}
	v.Doubts = append(v.Doubts, j.starved(m)...)
}

// blame adds a failure if it is surely the AMF's, and otherwise a doubt.
func (v *Verdict) blame(sure bool, format string, args ...any) {
	if reason := fmt.Sprintf(format, args...); sure {
		v.Failures = append(v.Failures, reason)
	} else {
		v.Doubts = append(v.Doubts, reason)
	}
}

// surelyBroken reports whether a flow breaks the limit without the items that
// pwsim may have spoilt. Nothing that pwsim suffers can alter, repeat or misroute.
func (j Judge) surelyBroken(m *Measures, f Flow, l limit) bool {
	switch n := *l.column.Of(&f.Counts); l.column.Name {
	case "lost", "unexpected":
		if m.Simulator.Dropped > 0 && f.Delivered > 0 {
			return false
		}
		return f.percent(n-min(n, f.Doubtful)) > l.percent
	case "late":
		h := cmp.Or(m.Latencies[f.Kind.Latency()], m.Latencies[Spread])
		// The histogram holds other flows too, so this picks the first item too many.
		allowed := l.percent / 100 * float64(f.Expected)
		return h == nil || j.surelySlow(m, h.At(100-100*allowed/float64(h.Count())), j.Late)
	}
	return true
}

// surelySlow reports whether a time is over the limit without pwsim's own part in it.
func (j Judge) surelySlow(m *Measures, took, limit time.Duration) bool {
	s := m.Simulator
	if s.Dropped > 0 || s.Stall.Duration() > LongestPause(j.Timeout) {
		// Retransmissions and the burst after a pause cost more than can be measured.
		return false
	}
	own := max(s.Stall.Duration(), time.Duration(float64(s.WorstSecond.Duration())*max(1, took.Seconds())))
	if lag := m.Latencies[PacerLag]; lag != nil {
		own = max(own, lag.At(100))
	}
	return took-own > limit
}

// starved says why the AMF did not get the load of the plan, whatever it made of it.
func (j Judge) starved(m *Measures) (reasons []string) {
	s := m.Simulator
	if stall := s.Stall.Duration(); stall > LongestPause(j.Timeout) {
		reasons = append(reasons, "pwsim stood still for "+Brief(stall)+"; it was paused, or the machine is too busy")
	} else if lag := m.Latencies[PacerLag]; lag != nil && lag.At(50) > LongestPause(j.Timeout)/4 {
		reasons = append(reasons, "pwsim did not keep the rate: half of the operations started over "+Brief(lag.At(50))+" late")
	}
	if s.Dropped > 0 {
		reasons = append(reasons, "pwsim's own sockets dropped "+text.Count(int(s.Dropped), "packet")+"; raise net.core.rmem_max, or use --ramp or shards")
	}
	if s.Skipped > 0 {
		reasons = append(reasons, "pwsim could not start every operation")
	}
	return reasons
}

// Behind says, in a sentence each, how pwsim itself did not keep up.
func (m *Measures) Behind() (signs []string) {
	s := m.Simulator
	if h := m.Latencies[PacerLag]; h != nil && h.At(99) > tolerableLag {
		signs = append(signs, fmt.Sprintf("operations started up to %s late (p99 %s), which the latencies include", Brief(h.At(100)), Brief(h.At(99))))
	}
	if stall := s.Stall.Duration(); stall > TolerableStall {
		signs = append(signs, "a timer was overdue by "+Brief(stall))
	} else if worst := s.WorstSecond.Duration(); worst > 2*tolerableLag {
		signs = append(signs, "it waited for a processor for "+Brief(worst)+" of its worst second")
	}
	if s.LateBroadcasts > s.Broadcasts/100 {
		signs = append(signs, fmt.Sprintf("%s of %s broadcasts were more than one si-Periodicity late", text.Grouped(s.LateBroadcasts), text.Grouped(s.Broadcasts)))
	}
	if s.Skipped > 0 {
		signs = append(signs, text.Grouped(s.Skipped)+" operations were left out, as too many were open")
	}
	if s.Dropped > 0 {
		signs = append(signs, "its sockets dropped "+text.Count(int(s.Dropped), "packet"))
	}
	return signs
}
