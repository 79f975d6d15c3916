package mme

import (
	"errors"
	"fmt"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Options is how a Server runs. Config.Notice and OnTrace are called one at a
// time while the MME waits, so they must be quick and must not call the Server.
type Options struct {
	Config
	// S1 and SBc are the addresses to listen on for eNBs and for CBCs; see
	// transport.ParseAddress.
	S1, SBc []string
	Allowed sbc.Allowed
	// These are as in relay.Options.
	OnTrace   func(relay.Trace)
	Intercept relay.Interceptor
}

// DefaultS1 is where an MME listens for eNBs unless told otherwise. A UDP port serves
// one SCTP port, so this one has the number of S1AP's, and not the 9899 of an AMF.
func DefaultS1() []string {
	return assoc.Loopback(s1ap.Protocol, fmt.Sprintf("sctp+udp://127.0.0.1:%d", s1ap.Protocol.Port))
}

// Server runs a Core in real time. It is safe for concurrent use, and is a
// prometheus.Collector.
type Server struct {
	*relay.Server
	cbcs *sbc.Server
	// The lock of Drive guards core.
	core *Core
}

// Start listens and serves until Close.
func Start(opts Options) (*Server, error) {
	s := &Server{}
	s.cbcs = sbc.NewServer(sbc.Options{Listen: opts.SBc, Allowed: opts.Allowed, Receive: s.receive, Notice: func(text string) { s.Notice(text) }})
	nodes := relay.Options{Interface: "S1", Listen: opts.S1, OnTrace: opts.OnTrace, Intercept: opts.Intercept}
	var err error
	s.Server, err = relay.NewServer(nodes, s.cbcs, func(links relay.Host) (*relay.Core, error) {
		if s.core, err = NewCore(opts.Config, host{links, s.cbcs}); err != nil {
			return nil, err
		}
		return s.core.Core, nil
	})
	if err != nil {
		return nil, err
	}
	if err := s.Restart(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// receive queues the response under the lock, so that no indication overtakes it.
func (s *Server) receive(from *sbc.CBC, in sbcap.Received) {
	// An MME that is going down answers nothing, and the association's end says so.
	_ = s.Operate(func(now time.Duration) error {
		from.Send(s.core.request(now, in))
		return nil
	})
}

// S1 returns the addresses that eNBs dial, with their real ports.
func (s *Server) S1() []string { return s.Addresses() }

// SBc returns the addresses that CBCs dial, with their real ports.
func (s *Server) SBc() []string { return s.cbcs.Addresses() }

// Close delivers what is queued for eNBs and CBCs, for a few seconds at most, and
// ends the MME for good. Every open request gets its trace.
func (s *Server) Close() error { return errors.Join(s.Server.Close(), s.cbcs.Close()) }

// ServerStats is a Server's state and totals. Those that it embeds are of S1.
type ServerStats struct {
	relay.Stats
	// Unsent counts S1AP messages lost to a full queue or a broken link.
	Unsent uint64
	SBc    sbc.ServerStats
}

// Stats returns the state and the totals so far.
func (s *Server) Stats() ServerStats {
	var core Stats
	s.Drive(func(time.Duration) { core = s.core.Stats() })
	return ServerStats{core.Stats, s.Unsent(), s.cbcs.Stats(core.SBc)}
}

// Describe implements prometheus.Collector.
func (s *Server) Describe(descs chan<- *prometheus.Desc) { prometheus.DescribeByCollect(s, descs) }

// Collect implements prometheus.Collector.
func (s *Server) Collect(metrics chan<- prometheus.Metric) {
	config, stats := s.core.Config(), s.Stats()
	m := exporter.Metrics{To: metrics, Role: "mme", Name: config.Name}
	stats.Collect(m, "s1", config.Protocol, stats.Unsent)
	stats.SBc.Collect(m)
}

// host is the Server as its Core sees it.
type host struct {
	relay.Host
	cbcs *sbc.Server
}

func (h host) Indicate(pdu []byte) { h.cbcs.Indicate(pdu) }
