package amf

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Interceptor sees a PDU on its way between the AMF and a node, and passes it
// on by calling deliver: never, once or often, at once or later, from any
// goroutine. Another node as deliver's argument sends the PDU to, or as if from,
// that node. The PDU may be shared, so alter a copy. Calls for one link and
// direction come in order, and a call that blocks holds up only those.
type Interceptor func(node cells.NodeID, toNode bool, pdu []byte, deliver func(node cells.NodeID, pdu []byte))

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
	// InterceptClose, beside an Interceptor that holds PDUs back, decides when the
	// AMF learns that a node has closed its association.
	InterceptClose func(node cells.NodeID, end func())
}

// drainTime is how long Close waits for what is queued.
const drainTime = 4 * time.Second

// Server runs a Core in real time. It is safe for concurrent use, and is a
// namf.Service and a prometheus.Collector.
type Server struct {
	opts     Options
	epoch    time.Time
	counters counters
	// notifiers speak HTTP/2 and HTTP/1.1.
	notifiers [2]*namf.Notifier
	// notifying counts the goroutines that send notifications.
	notifying sync.WaitGroup

	// lifecycle lets one of Kill, Restart and Close run at a time.
	lifecycle sync.Mutex

	mu          sync.Mutex
	core        *Core
	timer       *time.Timer
	wake        time.Duration
	up          *listeners // nil while killed
	closed      bool
	n2          []string
	sbi         string
	links       map[Link]*association
	lastLink    Link
	subscribers map[string]*subscriber
}

// Start listens and serves until Close.
func Start(opts Options) (*Server, error) {
	s := &Server{
		opts: opts, epoch: time.Now(), wake: Never, n2: opts.N2, sbi: opts.SBI,
		links: map[Link]*association{}, subscribers: map[string]*subscriber{},
	}
	s.counters.departures = map[namf.Rule]*atomic.Uint64{}
	for rule := range namf.Rules {
		s.counters.departures[rule] = new(atomic.Uint64)
	}
	if opts.TLS.CA != "" && opts.TLS.Cert == "" {
		return nil, errors.New("a CA checks clients only over TLS; give a certificate and a key too")
	}
	var err error
	if s.core, err = NewCore(opts.Config, host{s}); err != nil {
		return nil, err
	}
	// An id from an earlier process must not delete a subscription of this one.
	s.core.idPrefix = strings.ToLower(rand.Text()[:6]) + "-"
	for i := range s.notifiers {
		if s.notifiers[i], err = namf.NewNotifier(namf.ClientOptions{TLS: opts.TLS, HTTP1: i == 1, Timeout: opts.NotifyTimeout}); err != nil {
			return nil, err
		}
	}
	s.timer = time.AfterFunc(Never, func() {
		s.drive(func(now time.Duration) {
			s.wake = Never
			s.core.Advance(now)
		})
	})
	if err := s.Restart(); err != nil {
		s.timer.Stop()
		return nil, err
	}
	return s, nil
}

// Epoch is time 0 of the traces.
func (s *Server) Epoch() time.Time { return s.epoch }

// N2 returns the addresses that nodes dial, with their real ports.
func (s *Server) N2() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.n2)
}

// URL returns the API root of Namf, or "" without an SBI.
func (s *Server) URL() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.sbi == "":
		return ""
	case s.opts.TLS.Cert != "":
		return "https://" + s.sbi
	}
	return "http://" + s.sbi
}

// drive runs step on the core with the time.
func (s *Server) drive(step func(now time.Duration)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := time.Since(s.epoch) // read under the lock, so that it never goes back
	step(now)
	// Waking too early is harmless, and cheaper than moving the timer each time.
	if wake := s.core.NextWake(); wake < s.wake {
		s.wake = wake
		s.timer.Reset(wake - now)
	}
}

func (s *Server) notice(text string) {
	if s.opts.Notice != nil {
		s.drive(func(time.Duration) { s.opts.Notice(text) })
	}
}

var errDown = &finding.Error{Kind: finding.Unreachable, Text: "the AMF is down"}

// operate runs a Namf operation, unless the AMF is down.
func (s *Server) operate(operation func(now time.Duration) error) (err error) {
	s.drive(func(now time.Duration) {
		if err = errDown; s.up != nil {
			err = operation(now)
		}
	})
	return err
}

// Transfer is NonUeN2MessageTransfer. It never blocks, and keeps t.PDU.
func (s *Server) Transfer(_ context.Context, t namf.Transfer) (result namf.TransferResult, err error) {
	err = s.operate(func(now time.Duration) error {
		result, err = s.core.Transfer(now, t)
		return err
	})
	if err == nil {
		s.counters.transfers.Add(1)
	}
	return result, err
}

// Restart brings a killed AMF back on the same addresses.
func (s *Server) Restart() error {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	switch {
	case s.closed:
		return errors.New("the AMF is closed")
	case s.up != nil:
		return nil
	}
	up, err := s.listen(transport.Options{Notice: s.notice})
	if err != nil {
		return err
	}
	s.drive(func(time.Duration) { s.up = up; s.n2, s.sbi = up.addresses() })
	s.serve(up)
	return nil
}

// Kill is a crash: it aborts all associations and stops listening. Counters and
// subscriptions outlive it, as they do in an AMF that stores its state.
func (s *Server) Kill() {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	if up := s.takeDown(); up != nil {
		_ = up.close() // a crash has nobody to report to
		s.eachLink((*association).abort)
		up.running.Wait()
	}
}

// Close delivers what is queued for nodes and subscribers, for a few seconds at
// most, and ends the AMF for good. Every open transfer gets its trace.
func (s *Server) Close() (err error) {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	s.closed = true
	defer s.timer.Stop()
	drainTimer := time.AfterFunc(drainTime, func() {
		s.eachLink((*association).abort)
		s.dropSubscribers()
	})
	defer drainTimer.Stop()
	if up := s.takeDown(); up != nil {
		err = up.close()
		s.eachLink((*association).hangup)
		up.running.Wait()
	}
	s.notifying.Wait()
	s.dropSubscribers()
	for _, n := range s.notifiers {
		n.Close()
	}
	return err
}

func (s *Server) takeDown() (up *listeners) {
	s.drive(func(time.Duration) { up, s.up = s.up, nil })
	return up
}

func (s *Server) eachLink(do func(*association)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, a := range s.links {
		do(a)
	}
}

// host is the Server as its Core sees it. The Server's lock is held in each call.
type host struct{ *Server }

func (h host) Send(link Link, pdu []byte) { h.links[link].queue(outgoing{pdu: pdu}) }
func (h host) Hangup(link Link)           { h.links[link].hangup() }
func (h host) Notify(n namf.Notification) { h.subscribers[n.SubscriptionID].queue(n) }

func (h host) Trace(t Trace) {
	if h.opts.OnTrace != nil {
		h.opts.OnTrace(t)
	}
}
