package amf

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// counters is what a Server counts outside its lock.
type counters struct {
	transfers, refused                    atomic.Uint64
	notified, notifyFailed, notifyDropped atomic.Uint64
	backlog                               atomic.Int64
	departures                            map[namf.Rule]*atomic.Uint64
}

// ServerStats adds a Server's queues to its Core's Stats.
type ServerStats struct {
	Stats
	// Transfers counts those accepted, and Refused the HTTP requests that were not.
	Transfers, Refused uint64
	// Unsent counts NGAP messages lost to a full queue or a broken link.
	Unsent uint64
	// Every notification ends as Notified, as NotifyFailed when the subscriber
	// did not take it, or as NotifyDropped when its queue was full or its
	// subscription ended. Until then it is in Backlog.
	Notified, NotifyFailed, NotifyDropped uint64
	Backlog                               int
}

// Stats returns the state and the totals so far.
func (s *Server) Stats() ServerStats {
	var core Stats
	s.Drive(func(time.Duration) { core = s.core.Stats() })
	c := &s.counters
	return ServerStats{
		Stats: core, Transfers: c.transfers.Load(), Refused: c.refused.Load(), Unsent: s.Unsent(),
		Backlog:  int(c.backlog.Load()),
		Notified: c.notified.Load(), NotifyFailed: c.notifyFailed.Load(), NotifyDropped: c.notifyDropped.Load(),
	}
}

// Describe implements prometheus.Collector.
func (s *Server) Describe(descs chan<- *prometheus.Desc) { prometheus.DescribeByCollect(s, descs) }

// Collect implements prometheus.Collector. Every series has the label amf, so
// several Servers with different names can share a registry.
func (s *Server) Collect(metrics chan<- prometheus.Metric) {
	m := exporter.Metrics{To: metrics, Role: "amf", Name: s.core.config.Name}
	stats := s.Stats()
	stats.Collect(m, "n2", s.core.config.Protocol, stats.Unsent)
	m.Gauge("subscriptions", "Subscriptions to warning notifications.")(uint64(stats.Subscriptions))
	m.Gauge("notification_backlog", "Notifications that are queued or in flight.")(uint64(stats.Backlog))
	m.Counter("transfers_total", "NonUeN2MessageTransfer requests accepted.")(stats.Transfers)
	m.Counter("refused_requests_total", "Namf requests answered with ProblemDetails.")(stats.Refused)

	notifications := m.Counter("notifications_total", "Notifications by outcome.", "outcome")
	notifications(stats.Notified, "delivered")
	notifications(stats.NotifyFailed, "failed")
	notifications(stats.NotifyDropped, "dropped")

	departures := m.Counter("namf_departures_total", "Departures of Namf requests from the standard, by rule.", "rule")
	for rule, count := range s.counters.departures {
		departures(count.Load(), string(rule))
	}
}
