package iwf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/sbc"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// DefaultTimeout lets a CBC that waits for 5 s hear why its request has failed.
const DefaultTimeout = 4 * time.Second

// Options is how a Server runs. Config.Notice is called one text at a time while
// the PWS-IWF waits, so it must be quick and must not call the Server.
type Options struct {
	Config
	// Name is for the metrics; "pwsim" if empty.
	Name string
	// SBc is the addresses to listen on for CBCs; see transport.ParseAddress.
	SBc     []string
	Allowed sbc.Allowed
	// AMFs all get every request. They are closed with the Server, also if Start fails.
	AMFs []cbcf.Client
	// Timeout bounds the time from a request to its response; DefaultTimeout if 0.
	Timeout time.Duration
	// AllowRealAlerts lets every request through to an AMF that is not pwsim's own.
	AllowRealAlerts bool
}

// Server runs a Core in real time. It is safe for concurrent use, and is a
// prometheus.Collector.
type Server struct {
	opts Options
	cbcs *sbc.Server
	amfs []*amfLink

	// ctx ends at Close, and running counts the goroutines of the AMFs.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	// forwarding counts the requests that wait for the AMFs.
	forwarding sync.WaitGroup

	mu      sync.Mutex
	core    *Core
	closing bool
}

// Start subscribes to the AMFs, and serves CBCs until Close. An AMF that fails at
// this is noticed, and tried again later.
func Start(opts Options) (*Server, error) {
	opts.Name, opts.Timeout = cmp.Or(opts.Name, "pwsim"), cmp.Or(opts.Timeout, DefaultTimeout)
	s := &Server{opts: opts}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.cbcs = sbc.NewServer(sbc.Options{Listen: opts.SBc, Allowed: opts.Allowed, Receive: s.receive, Notice: s.notice})
	for _, client := range opts.AMFs {
		a := &amfLink{server: s, client: client, queue: make(chan *forward, maxOpen)}
		a.subscriber, s.amfs = cbcf.NewSubscriber(client, a.receive), append(s.amfs, a)
	}
	var err error
	if s.core, err = NewCore(opts.Config, host{s}); err == nil && len(s.amfs) == 0 {
		err = errors.New("a PWS-IWF needs an AMF")
	}
	if err == nil {
		err = s.cbcs.Open()
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	// A request that comes meanwhile waits in the queue, so its responses are not missed.
	var subscribing sync.WaitGroup
	for _, a := range s.amfs {
		subscribing.Go(func() {
			a.subscribe()
			s.running.Go(func() { a.subscriber.Keep(s.ctx, func(bool) { a.subscribe() }) })
			s.running.Go(a.work)
		})
	}
	subscribing.Wait()
	return s, nil
}

// SBc returns the addresses that CBCs dial, with their real ports.
func (s *Server) SBc() []string { return s.cbcs.Addresses() }

func (s *Server) locked(step func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	step()
}

func (s *Server) notice(text string) {
	if s.opts.Notice != nil {
		s.locked(func() { s.opts.Notice(text) })
	}
}

func (s *Server) receive(from *sbc.CBC, in sbcap.Received) {
	s.locked(func() {
		if !s.closing {
			s.core.Request(in, from.Send)
		}
	})
}

// Close answers the open requests, unsubscribes and stops. Warnings stay on air.
// The error names the subscriptions that could not be deleted.
func (s *Server) Close() error {
	s.locked(func() { s.closing = true })
	errs := []error{s.cbcs.Shut(false)}
	s.forwarding.Wait()
	s.stop()
	s.running.Wait()
	for _, a := range s.amfs {
		if err := a.client.Close(); err != nil {
			errs = append(errs, fmt.Errorf("AMF %s %w", a.client, err))
		}
	}
	return errors.Join(append(errs, s.cbcs.Close())...)
}

// forward is a request on its way to all the AMFs.
type forward struct {
	id       RequestID
	orders   []cbcf.Order
	deadline time.Time
	// The Server's lock guards results.
	results map[*amfLink][]Result
}

// answered takes the results at one AMF.
func (s *Server) answered(f *forward, from *amfLink, results []Result) {
	s.locked(func() {
		if f.results[from] = results; len(f.results) < len(s.amfs) {
			return
		}
		var all []Result
		for _, a := range s.amfs {
			all = append(all, f.results[a]...)
		}
		s.core.Answered(f.id, all)
		s.forwarding.Done()
	})
}

// host is the Server as its Core sees it. The Server's lock is held in each call.
type host struct{ *Server }

func (h host) Indicate(pdu []byte) { h.cbcs.Indicate(pdu) }

func (h host) Forward(id RequestID, orders []cbcf.Order) {
	f := &forward{id, orders, time.Now().Add(h.opts.Timeout), map[*amfLink][]Result{}}
	h.forwarding.Add(1)
	for _, a := range h.amfs {
		a.queue <- f // it has room for all the Core's open requests
	}
}
