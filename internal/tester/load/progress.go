package load

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// Progress says in a line how far the run is.
func (r *Runner) Progress() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	line := fmt.Sprintf("%d of %s up", len(r.links.up), text.Count(r.links.total, "link"))
	if r.rate > 0 {
		line += fmt.Sprintf(", %s at %g/s", text.Count(r.issued, "operation"), r.rate)
	}
	status := r.ledger.Status()
	if status.Arrivals > 0 {
		line += ", " + text.Count(int(status.Arrivals), "arrival")
	}
	line += ", " + text.Count(int(status.Faults), "fault")
	if recent := r.ledger.Recent(); len(recent) > 0 {
		for _, name := range []report.Latency{report.Setup, report.Reconnect, report.EachNode, report.Indication} {
			if s, measured := recent[len(recent)-1].Latencies[name]; measured {
				line += fmt.Sprintf(", %s p99 %s", name, report.Brief(s.P99.Duration()))
			}
		}
	}
	return line
}

// LatencyPoints returns the latencies of each second of the last few minutes,
// oldest first, for the web page.
func (r *Runner) LatencyPoints() (points []web.LatencyPoint) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, second := range r.ledger.Recent() {
		for _, name := range report.Latencies {
			if s, measured := second.Latencies[name]; measured {
				points = append(points, web.LatencyPoint{Time: time.Unix(second.Time, 0), Series: string(name), P50: s.P50.Duration(), P99: s.P99.Duration()})
			}
		}
	}
	return points
}
