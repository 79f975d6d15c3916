package relay

import (
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Interceptor sees a PDU on its way between the core and a node, and passes it
// on by calling deliver: never, once or often, at once or later, from any
// goroutine. Another node as deliver's argument sends the PDU to, or as if from,
// that node. The PDU may be shared, so alter a copy. Calls for one link and
// direction come in order, and a call that blocks holds up only those.
type Interceptor func(node cells.NodeID, toNode bool, pdu []byte, deliver func(node cells.NodeID, pdu []byte))

// Options is how a Server runs. Config.Notice and OnTrace are called one at a
// time while the core waits, so they must be quick and must not call the Server.
type Options struct {
	// Interface names the nodes' interface in errors, as in "N2".
	Interface string
	// Listen is the addresses for nodes; see transport.ParseAddress.
	Listen    []string
	OnTrace   func(Trace)
	Intercept Interceptor
}

// Front is the sockets by which CBCs reach a Server. The Server calls one of its
// methods at a time, and holds no lock that Drive takes.
type Front interface {
	// Open listens and serves, on the same addresses each time.
	Open() error
	// Shut stops taking requests. After a crash it sends nothing more either.
	Shut(crash bool) error
}

// DrainTime is how long Close waits for what is queued.
const DrainTime = 4 * time.Second

// Server runs a Core in real time. It is safe for concurrent use.
type Server struct {
	opts  Options
	front Front
	epoch time.Time
	// unsent counts the messages lost to a full queue or a broken link.
	unsent atomic.Uint64

	// lifecycle lets one of Kill, Restart and Close run at a time.
	lifecycle sync.Mutex

	mu       sync.Mutex
	core     *Core
	timer    *time.Timer
	wake     time.Duration
	up       *assoc.Listeners // nil while killed
	closed   bool
	listen   []string
	links    map[Link]*association
	lastLink Link
}

// NewServer returns a Server that is down until Restart. newCore makes its Core.
func NewServer(opts Options, front Front, newCore func(Host) (*Core, error)) (*Server, error) {
	s := &Server{opts: opts, front: front, epoch: time.Now(), wake: Never, listen: opts.Listen, links: map[Link]*association{}}
	var err error
	if s.core, err = newCore(host{s}); err != nil {
		return nil, err
	}
	s.timer = time.AfterFunc(Never, func() {
		s.Drive(func(now time.Duration) {
			s.wake = Never
			s.core.Advance(now)
		})
	})
	return s, nil
}

// Epoch is time 0 of the traces.
func (s *Server) Epoch() time.Time { return s.epoch }

// Addresses returns what nodes dial, with the real ports.
func (s *Server) Addresses() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.listen)
}

// Unsent counts the messages for nodes that were lost to a full queue or a broken link.
func (s *Server) Unsent() uint64 { return s.unsent.Load() }

// Drive runs step with the time, and with the lock that guards the Core.
func (s *Server) Drive(step func(now time.Duration)) {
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

// Notice passes a text to Config.Notice. The caller must not be inside Drive.
func (s *Server) Notice(text string) {
	if notice := s.core.config.Notice; notice != nil {
		s.Drive(func(time.Duration) { notice(text) })
	}
}

// Operate is Drive for a request from the Front, which fails while the Server is down.
func (s *Server) Operate(operation func(now time.Duration) error) (err error) {
	s.Drive(func(now time.Duration) {
		if s.up == nil {
			err = &finding.Error{Kind: finding.Unreachable, Text: "the " + s.core.config.Protocol.Words.Core + " is down"}
		} else {
			err = operation(now)
		}
	})
	return err
}

// Restart brings a killed Server back on the same addresses.
func (s *Server) Restart() error {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	switch {
	case s.closed:
		return fmt.Errorf("the %s is closed", s.core.config.Protocol.Words.Core)
	case s.up != nil:
		return nil
	}
	up, err := assoc.Listen(s.core.config.Protocol, s.listen, s.Notice)
	if err != nil {
		return fmt.Errorf("%s: %w", s.opts.Interface, err)
	}
	s.Drive(func(time.Duration) { s.up, s.listen = up, up.Addresses() })
	if err := s.front.Open(); err != nil {
		_ = s.takeDown().Close() // the first error says more
		return err
	}
	up.Serve(func(conn transport.Conn) { s.addAssociation(up, conn) })
	return nil
}

// Kill is a crash: it aborts all associations and stops listening. Counters and
// subscriptions outlive it, as they do in a core that stores its state.
func (s *Server) Kill() {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	if up := s.takeDown(); up != nil {
		_, _ = up.Close(), s.front.Shut(true) // a crash has nobody to report to
		s.eachLink((*assoc.Outbox).Abort)
		up.Running.Wait()
	}
}

// Close delivers what is queued for nodes, for DrainTime at most, and ends the
// Server for good. Every open transfer gets its trace.
func (s *Server) Close() (err error) {
	s.lifecycle.Lock()
	defer s.lifecycle.Unlock()
	s.closed = true
	defer s.timer.Stop()
	drainTimer := time.AfterFunc(DrainTime, func() { s.eachLink((*assoc.Outbox).Abort) })
	defer drainTimer.Stop()
	if up := s.takeDown(); up != nil {
		err = errors.Join(up.Close(), s.front.Shut(false))
		s.eachLink((*assoc.Outbox).Hangup)
		up.Running.Wait()
	}
	return err
}

func (s *Server) takeDown() (up *assoc.Listeners) {
	s.Drive(func(time.Duration) { up, s.up = s.up, nil })
	return up
}

func (s *Server) eachLink(do func(*assoc.Outbox)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, a := range s.links {
		do(&a.outbox)
	}
}

// host is the Server as its Core sees it. The Server's lock is held in each call.
type host struct{ *Server }

func (h host) Send(link Link, pdu []byte) { h.links[link].outbox.Queue(pdu) }
func (h host) Hangup(link Link)           { h.links[link].outbox.Hangup() }

func (h host) Trace(t Trace) {
	if h.opts.OnTrace != nil {
		h.opts.OnTrace(t)
	}
}
