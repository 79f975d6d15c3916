// Package exporter gives the test AMF, the test MME and the PWS-IWF one form of
// Prometheus metrics.
package exporter

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Metrics writes series named pwsim_ROLE_*. Each has the label ROLE with the value
// Name, so several peers can share a registry.
type Metrics struct {
	To         chan<- prometheus.Metric
	Role, Name string
}

// Family writes one series, given the values of its labels.
type Family func(value uint64, labels ...string)

// Gauge declares a family of gauges.
func (m Metrics) Gauge(name, help string, labels ...string) Family {
	return m.family(prometheus.GaugeValue, name, help, labels)
}

// Counter declares a family of counters.
func (m Metrics) Counter(name, help string, labels ...string) Family {
	return m.family(prometheus.CounterValue, name, help, labels)
}

func (m Metrics) family(kind prometheus.ValueType, name, help string, labels []string) Family {
	desc := prometheus.NewDesc("pwsim_"+m.Role+"_"+name, help, labels, prometheus.Labels{m.Role: m.Name})
	return func(value uint64, values ...string) {
		m.To <- prometheus.MustNewConstMetric(desc, kind, float64(value), values...)
	}
}

// Traffic is the messages of one interface.
type Traffic struct {
	Received, Sent map[ap.Type]uint64
	// Faulty broke the protocol, and Unsent were lost on their way out.
	Faulty, Unsent uint64
}

// Traffic writes the counters of the interface whose series start with prefix.
func (m Metrics) Traffic(prefix string, p *ap.Protocol, t Traffic) {
	m.Counter(prefix+"_faulty_total", p.Name+" messages received that broke the protocol.")(t.Faulty)
	m.Counter(prefix+"_unsent_total", p.Name+" messages lost to a full queue or a broken link.")(t.Unsent)
	messages := m.Counter(prefix+"_messages_total", p.Name+" messages by direction and name.", "direction", "message")
	for _, typ := range p.Types() {
		messages(t.Received[typ], "received", p.MessageName(typ))
		messages(t.Sent[typ], "sent", p.MessageName(typ))
	}
}

// Handler serves a peer's metrics beside those of the process.
func Handler(peer prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(peer, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

// Server serves /metrics and nothing else.
type Server struct {
	// URL is that of the metrics, with the real port.
	URL   string
	http  *http.Server
	ended chan error
}

// Serve listens at a host:port until Close. hosts is the further names by which
// the server may be reached.
func Serve(address string, hosts []string, peer prometheus.Collector) (*Server, error) {
	socket, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", Handler(peer))
	s := &Server{URL: fmt.Sprintf("http://%s/metrics", socket.Addr()), ended: make(chan error, 1), http: &http.Server{
		Handler: httpguard.Wrap(mux, socket.Addr(), httpguard.Policy{Hosts: hosts}), ReadTimeout: 10 * time.Second, WriteTimeout: time.Minute,
	}}
	go func() { s.ended <- s.http.Serve(socket) }()
	return s, nil
}

// Close stops the server, and says so if it had failed before.
func (s *Server) Close() error {
	err := s.http.Close()
	if ended := <-s.ended; !errors.Is(ended, http.ErrServerClosed) {
		return fmt.Errorf("the metrics had stopped: %w", ended)
	}
	return err
}
