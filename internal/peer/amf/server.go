package amf

import (
	"context"
	"crypto/rand"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Options is how a Server runs. Config.Notice and OnTrace are called one at a
// time while the AMF waits, so they must be quick and must not call the Server.
type Options struct {
	Config
	// N2 is the addresses to listen on for nodes; see transport.ParseAddress.
	N2 []string
	// SBI is the host:port for Namf and /metrics, or empty for none.
	SBI    string
	Policy httpguard.Policy
	// Strict refuses the requests over HTTP that depart from the standard. They are
	// noticed and counted either way.
	Strict bool
	// TLS with a certificate makes SBI speak TLS. Its CA vouches for clients and
	// for https callbacks.
	TLS namf.TLSFiles
	// NotifyTimeout bounds one notification; namf.DefaultTimeout if 0.
	NotifyTimeout time.Duration
	OnTrace       func(Trace)
	Intercept     Interceptor
}

// Server runs a Core in real time. It is safe for concurrent use, and is a
// namf.Service and a prometheus.Collector.
type Server struct {
	*relay.Server
	opts     Options
	counters counters
	// notifiers speak HTTP/2 and HTTP/1.1.
	notifiers [2]*namf.Notifier
	// notifying counts the goroutines that send notifications.
	notifying sync.WaitGroup

	// front is nil while the AMF is down.
	front *sbiListener

	// The lock of Drive guards the rest.
	core        *Core
	sbi         string
	subscribers map[string]*subscriber
}

// Start listens and serves until Close.
func Start(opts Options) (*Server, error) {
	s := &Server{opts: opts, sbi: opts.SBI, subscribers: map[string]*subscriber{}}
	s.counters.departures = map[namf.Rule]*atomic.Uint64{}
	for rule := range namf.Rules {
		s.counters.departures[rule] = new(atomic.Uint64)
	}
	if opts.TLS.CA != "" && opts.TLS.Cert == "" {
		return nil, errors.New("a CA checks clients only over TLS; give a certificate and a key too")
	}
	var err error
	nodes := relay.Options{Interface: "N2", Listen: opts.N2, OnTrace: opts.OnTrace, Intercept: opts.Intercept}
	s.Server, err = relay.NewServer(nodes, front{s}, func(links relay.Host) (*relay.Core, error) {
		if s.core, err = NewCore(opts.Config, host{links, s}); err != nil {
			return nil, err
		}
		return s.core.Core, nil
	})
	if err != nil {
		return nil, err
	}
	// An id from an earlier process must not delete a subscription of this one.
	s.core.idPrefix = strings.ToLower(rand.Text()[:6]) + "-"
	for i := range s.notifiers {
		if s.notifiers[i], err = namf.NewNotifier(namf.ClientOptions{TLS: opts.TLS, HTTP1: i == 1, Timeout: opts.NotifyTimeout}); err != nil {
			return nil, err
		}
	}
	if err := s.Restart(); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// N2 returns the addresses that nodes dial, with their real ports.
func (s *Server) N2() []string { return s.Addresses() }

// URL returns the API root of Namf, or "" without an SBI.
func (s *Server) URL() string {
	var sbi string
	s.Drive(func(time.Duration) { sbi = s.sbi })
	switch {
	case sbi == "":
		return ""
	case s.opts.TLS.Cert != "":
		return "https://" + sbi
	}
	return "http://" + sbi
}

// Transfer is NonUeN2MessageTransfer. It never blocks, and keeps t.PDU.
func (s *Server) Transfer(_ context.Context, t namf.Transfer) (result namf.TransferResult, err error) {
	err = s.Operate(func(now time.Duration) error {
		result, err = s.core.Transfer(now, t)
		return err
	})
	if err == nil {
		s.counters.transfers.Add(1)
	}
	return result, err
}

// Close delivers what is queued for nodes and subscribers, for a few seconds at
// most, and ends the AMF for good. Every open transfer gets its trace.
func (s *Server) Close() error {
	drainTimer := time.AfterFunc(relay.DrainTime, s.dropSubscribers)
	defer drainTimer.Stop()
	err := s.Server.Close()
	s.notifying.Wait()
	s.dropSubscribers()
	for _, n := range s.notifiers {
		n.Close()
	}
	return err
}

// host is the Server as its Core sees it. The Server's lock is held in each call.
type host struct {
	relay.Host
	server *Server
}

func (h host) Notify(n namf.Notification) { h.server.subscribers[n.SubscriptionID].queue(n) }
