package load

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// Progress says in a line how far the run is.
func (r *Runner) Progress() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	links := 0
	for _, nodes := range r.topology.Served {
		links += len(nodes)
	}
	line := fmt.Sprintf("%d of %s up", len(r.up), text.Count(links, "link"))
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

// Recent returns a point for each second of the last few minutes, oldest first.
// The caller must not change their maps.
func (r *Runner) Recent() []report.Point {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.ledger.Recent()
}
