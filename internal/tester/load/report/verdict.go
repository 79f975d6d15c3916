package report

import (
	"fmt"
	"slices"
	"strings"
)

// Verdict is what follows from a Report.
type Verdict struct {
	Passed bool `json:"passed"`
	// Inconclusive is set if there are Doubts but no Failures.
	Inconclusive bool     `json:"inconclusive"`
	Failures     []string `json:"failures"`
	// Doubts is the reasons not to pass that are pwsim's own, or may be.
	Doubts []string `json:"doubts,omitempty"`
	// Behind is the signs that pwsim itself did not keep up.
	Behind []string `json:"behind"`
	// HighestRate is the highest that a search held.
	HighestRate float64 `json:"highest_rate,omitempty"`
}

// String is the verdict in one word.
func (v Verdict) String() string {
	switch {
	case v.Passed:
		return "PASSED"
	case v.Inconclusive:
		return "INCONCLUSIVE"
	}
	return "FAILED"
}

// conclude lets one sure failure outweigh any doubt.
func (v *Verdict) conclude() {
	v.Passed = len(v.Failures)+len(v.Doubts) == 0
	v.Inconclusive = !v.Passed && len(v.Failures) == 0
}

// Verdict judges the run.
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
	if len(r.Steps) == 0 {
		r.Judge().judge(&r.Measures, &v)
	} else {
		r.judgeSearch(&v)
	}
	for _, f := range r.Unseen {
		v.Doubts = append(v.Doubts, f.Text)
	}
	if missing := r.missing(); r.merged && missing != "" {
		v.Failures = append(v.Failures, fmt.Sprintf("of %d shards, counted from 0, these are missing: %s", r.Run.Shards, missing))
	}
	v.conclude()
	return v
}

// judgeSearch passes a search that held a rate, since it is meant to break
// thresholds. The next rate must have broken through the AMF, or the limit that
// was found is pwsim's.
func (r *Report) judgeSearch(v *Verdict) {
	for _, step := range r.Steps {
		if step.Held() && len(r.Unseen) == 0 {
			v.HighestRate = max(v.HighestRate, step.Rate)
		}
	}
	var next *Step
	for i, step := range r.Steps {
		if !step.Held() && step.Rate > v.HighestRate && (next == nil || step.Rate <= next.Rate) {
			next = &r.Steps[i]
		}
	}
	switch {
	case next == nil:
	case next.Inconclusive:
		v.Doubts = append(v.Doubts, fmt.Sprintf("at %g/s pwsim may have been the limit, so the %s may hold more", next.Rate, r.Run.Core()))
	case v.HighestRate == 0:
		v.Failures = append(v.Failures, fmt.Sprintf("no rate was held, not even %g/s", next.Rate))
	}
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
