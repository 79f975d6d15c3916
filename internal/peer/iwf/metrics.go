package iwf

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/peer/sbc"
)

// Stats returns the state and the totals of the CBCs' side.
func (s *Server) Stats() sbc.ServerStats {
	var core sbc.Stats
	s.locked(func() { core = s.core.Stats() })
	return s.cbcs.Stats(core)
}

// Describe implements prometheus.Collector.
func (s *Server) Describe(descs chan<- *prometheus.Desc) { prometheus.DescribeByCollect(s, descs) }

// Collect implements prometheus.Collector. The AMFs' addresses must differ.
func (s *Server) Collect(metrics chan<- prometheus.Metric) {
	m := exporter.Metrics{To: metrics, Role: "iwf", Name: s.opts.Name}
	s.Stats().Collect(m)
	subscribed := m.Gauge("subscribed", "1 while the AMF is taken to hold the subscription.", "amf")
	transfers := m.Counter("transfers_total", "Transfers for each AMF by outcome.", "amf", "outcome")
	notifications := m.Counter("notifications_total", "Notifications from each AMF by outcome.", "amf", "outcome")
	for _, a := range s.amfs {
		name, up := a.client.String(), uint64(0)
		if a.client.Subscribed() {
			up = 1
		}
		subscribed(up, name)
		transfers(a.taken.Load(), name, "taken")
		transfers(a.failed.Load(), name, "failed")
		transfers(a.guarded.Load(), name, "guarded")
		notifications(a.notified.Load(), name, "read")
		notifications(a.unreadable.Load(), name, "unreadable")
	}
}
