package alertserver

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

type metrics struct {
	alerts, events          *prometheus.CounterVec
	unauthorised, forgotten prometheus.Counter
}

func newMetrics() metrics {
	counter := func(name, help string) prometheus.CounterOpts {
		return prometheus.CounterOpts{Name: "pwsim_cbcf_" + name + "_total", Help: help}
	}
	m := metrics{
		alerts:       prometheus.NewCounterVec(counter("alerts", "Alerts that were posted, by result."), []string{"result"}),
		events:       prometheus.NewCounterVec(counter("events", "Transfers to a core, their answers, and what it passed on, by kind."), []string{"core", "kind"}),
		unauthorised: prometheus.NewCounter(counter("unauthorised_requests", "HTTP requests refused for their token, origin or host.")),
		forgotten:    prometheus.NewCounter(counter("forgotten_alerts", "Alerts that were over, and were forgotten to make room.")),
	}
	for _, result := range []string{"accepted", "repeated", "refused"} {
		m.alerts.WithLabelValues(result)
	}
	return m
}

func (m metrics) count(e cbcf.Event) {
	if e.AMF != "" {
		m.events.WithLabelValues(e.AMF, string(e.Kind)).Inc()
	}
}

func (s *Server) metricsHandler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s.metrics.alerts, s.metrics.events, s.metrics.unauthorised, s.metrics.forgotten,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	gauge := func(name, help string, labels prometheus.Labels, read func() int) {
		opts := prometheus.GaugeOpts{Name: "pwsim_cbcf_" + name, Help: help, ConstLabels: labels}
		registry.MustRegister(prometheus.NewGaugeFunc(opts, func() float64 { return float64(read()) }))
	}
	gauge("active_alerts", "Alerts that have neither run out nor been stopped.", nil, func() (n int) {
		for _, alert := range s.summaries() {
			if alert.Active {
				n++
			}
		}
		return n
	})
	gauge("failed_cells", "Cells of the network that have indicated a failure and no restart.", nil, func() int {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.watch.FailedCells()
	})
	cores := map[string]bool{} // two may have one name
	for _, core := range s.centre.Peers() {
		cores[core.Name] = true
	}
	for core := range cores {
		gauge("subscribed", "1 while the core is taken to pass on what nodes send.", prometheus.Labels{"core": core}, func() int {
			if s.centre.Subscribed(core) {
				return 1
			}
			return 0
		})
	}
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}
