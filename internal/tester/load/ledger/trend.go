package ledger

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// trend keeps the latencies of the operations meant for the first and for the last
// third of a time of steady load.
type trend struct {
	from, third time.Duration
	first, last map[report.Latency]*report.Recorder
	// began and stalledBefore are the clock's readings at the start of the step.
	began, stalledBefore time.Duration
}

// BeginTrend starts to watch how latencies change while the load is steady.
func (l *Ledger) BeginTrend(from, steady time.Duration) {
	l.trend = &trend{
		from: from, third: steady / 3, began: l.clock.now, stalledBefore: l.clock.stalled,
		first: map[report.Latency]*report.Recorder{}, last: map[report.Latency]*report.Recorder{},
	}
}

func (t *trend) record(name report.Latency, intended, d time.Duration) {
	part, since := t.first, intended-t.from
	if since >= 2*t.third {
		part, since = t.last, since-2*t.third
	}
	if since < 0 || since >= t.third {
		return
	}
	if part[name] == nil {
		part[name] = report.NewRecorder()
	}
	part[name].Record(d)
}

// EndTrend returns what BeginTrend asked for. It compares lower quartiles, because
// a backlog delays every operation and a hiccup only some.
func (l *Ledger) EndTrend() report.Trend {
	t := l.trend
	l.trend = nil
	result := report.Trend{
		Growth: map[report.Latency]time.Duration{}, Over: 2 * t.third,
		Stalled: float64(l.clock.stalled-t.stalledBefore) / float64(max(1, l.clock.now-t.began)),
	}
	for name, first := range t.first {
		if last := t.last[name]; last != nil {
			result.Growth[name] = last.Take().At(25) - first.Take().At(25)
		}
	}
	return result
}
