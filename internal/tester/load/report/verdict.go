package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
)

// Beyond these, pwsim's own delays are large enough to show in the latencies.
const (
	tolerableLag   = 50 * time.Millisecond
	tolerableStall = 250 * time.Millisecond
)

// Verdict is what follows from a Report.
type Verdict struct {
	Passed   bool     `json:"passed"`
	Failures []string `json:"failures"`
	// Behind is the signs that pwsim itself did not keep up.
	Behind []string `json:"behind"`
	// HighestRate is the highest that a search held.
	HighestRate float64 `json:"highest_rate,omitempty"`
}

// Verdict judges the run. A search is meant to break thresholds, so it passes
// if it held any rate.
func (r *Report) Verdict() Verdict {
	v := Verdict{Failures: []string{}, Behind: append([]string{}, r.Behind()...)}
	for _, s := range r.Shards {
		switch {
		case s.Stopped == "":
		case r.Run.Shards > 1:
			v.Failures = append(v.Failures, fmt.Sprintf("shard %d stopped early: %s", s.Index, s.Stopped))
		default:
			v.Failures = append(v.Failures, "the run stopped early: "+s.Stopped)
		}
	}
	for _, step := range r.Steps {
		if len(step.Failures) == 0 {
			v.HighestRate = max(v.HighestRate, step.Rate)
		}
	}
	if len(r.Steps) == 0 {
		v.Failures = append(v.Failures, r.Thresholds.Failures(&r.Measures)...)
	} else if v.HighestRate == 0 {
		v.Failures = append(v.Failures, "not even the first rate was held")
	}
	if missing := r.missing(); r.merged && missing != "" {
		v.Failures = append(v.Failures, fmt.Sprintf("of %d shards, counted from 0, these are missing: %s", r.Run.Shards, missing))
	}
	v.Passed = len(v.Failures) == 0
	return v
}

// missing lists the absent shards as ranges.
func (r *Report) missing() string {
	var gaps []string
	next := 0
	for _, s := range append(slices.Clip(r.Shards), Shard{Index: r.Run.Shards}) {
		if s.Index == next+1 {
			gaps = append(gaps, fmt.Sprint(next))
		} else if s.Index > next {
			gaps = append(gaps, fmt.Sprintf("%d-%d", next, s.Index-1))
		}
		next = s.Index + 1
	}
	return strings.Join(gaps, ", ")
}

// Behind says, in a sentence each, how pwsim itself did not keep up.
func (m *Measures) Behind() (signs []string) {
	s := m.Simulator
	if h := m.Latencies[PacerLag]; h != nil && h.At(99) > tolerableLag {
		signs = append(signs, fmt.Sprintf("operations started up to %s late (p99 %s), which the latencies include", Brief(h.At(100)), Brief(h.At(99))))
	}
	if stall := s.Stall.Duration(); stall > tolerableStall {
		signs = append(signs, "a timer was overdue by "+Brief(stall))
	}
	if s.LateBroadcasts > s.Broadcasts/100 {
		signs = append(signs, fmt.Sprintf("%s of %s broadcasts were more than one si-Periodicity late", text.Grouped(s.LateBroadcasts), text.Grouped(s.Broadcasts)))
	}
	if s.Skipped > 0 {
		signs = append(signs, text.Grouped(s.Skipped)+" operations were left out, as too many were open")
	}
	return signs
}
