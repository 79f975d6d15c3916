package amf

import (
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

// counters is what a Server counts outside its lock.
type counters struct {
	transfers, refused, unsent            atomic.Uint64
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
	s.mu.Lock()
	defer s.mu.Unlock()
	c := &s.counters
	return ServerStats{
		Stats: s.core.Stats(), Transfers: c.transfers.Load(), Refused: c.refused.Load(), Unsent: c.unsent.Load(),
		Backlog:  int(c.backlog.Load()),
		Notified: c.notified.Load(), NotifyFailed: c.notifyFailed.Load(), NotifyDropped: c.notifyDropped.Load(),
	}
}

// Describe implements prometheus.Collector.
func (s *Server) Describe(descs chan<- *prometheus.Desc) { prometheus.DescribeByCollect(s, descs) }

// Collect implements prometheus.Collector. Every series has the label amf, so
// several Servers with different names can share a registry.
func (s *Server) Collect(metrics chan<- prometheus.Metric) {
	family := func(kind prometheus.ValueType, name, help string, labels ...string) func(uint64, ...string) {
		desc := prometheus.NewDesc("pwsim_amf_"+name, help, labels, prometheus.Labels{"amf": s.core.config.Name})
		return func(value uint64, values ...string) {
			metrics <- prometheus.MustNewConstMetric(desc, kind, float64(value), values...)
		}
	}
	const gauge, counter = prometheus.GaugeValue, prometheus.CounterValue
	stats := s.Stats()
	family(gauge, "nodes", "Nodes that have completed NG Setup.")(uint64(stats.Nodes))
	family(gauge, "subscriptions", "Subscriptions to warning notifications.")(uint64(stats.Subscriptions))
	family(gauge, "notification_backlog", "Notifications that are queued or in flight.")(uint64(stats.Backlog))
	family(counter, "transfers_total", "NonUeN2MessageTransfer requests accepted.")(stats.Transfers)
	family(counter, "refused_requests_total", "Namf requests answered with ProblemDetails.")(stats.Refused)
	family(counter, "n2_faulty_total", "NGAP messages received that broke the protocol.")(stats.Faulty)
	family(counter, "n2_unsent_total", "NGAP messages lost to a full queue or a broken link.")(stats.Unsent)
	family(counter, "n2_unanswered_total", "Warning requests to which a node did not respond in time.")(stats.Unanswered)

	notifications := family(counter, "notifications_total", "Notifications by outcome.", "outcome")
	notifications(stats.Notified, "delivered")
	notifications(stats.NotifyFailed, "failed")
	notifications(stats.NotifyDropped, "dropped")

	departures := family(counter, "namf_departures_total", "Departures of Namf requests from the standard, by rule.", "rule")
	for rule, count := range s.counters.departures {
		departures(count.Load(), string(rule))
	}

	messages := family(counter, "n2_messages_total", "NGAP messages by direction and name.", "direction", "message")
	for _, t := range s.core.config.Protocol.Types() {
		messages(stats.Received[t], "received", t.String())
		messages(stats.Sent[t], "sent", t.String())
	}
}
