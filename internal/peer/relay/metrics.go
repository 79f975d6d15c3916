package relay

import (
	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Collect writes the metrics of the nodes' side. The series of the interface start
// with prefix, and unsent is Server.Unsent.
func (s Stats) Collect(m exporter.Metrics, prefix string, p *ap.Protocol, unsent uint64) {
	m.Gauge("nodes", "Nodes that have completed "+p.Words.Setup+".")(uint64(s.Nodes))
	m.Counter(prefix+"_unanswered_total", "Warning requests to which a node did not respond in time.")(s.Unanswered)
	m.Traffic(prefix, p, exporter.Traffic{Received: s.Received, Sent: s.Sent, Faulty: s.Faulty, Unsent: unsent})
}
