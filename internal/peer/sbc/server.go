package sbc

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

const (
	maxCBCs = 256
	// The bounds of what waits for one CBC: two answers from each of 100,000 nodes fit.
	maxBacklog       = 1 << 18
	maxBacklogOctets = 64 << 20
)

// Options is how a Server runs. It calls neither function with a lock held.
type Options struct {
	// Listen is the addresses for CBCs; see transport.ParseAddress.
	Listen  []string
	Allowed Allowed
	// Receive gets each CBC's messages in order. It may keep from for later.
	Receive func(from *CBC, in sbcap.Received)
	// Notice hears of CBCs that come, go or misbehave.
	Notice func(text string)
}

// Server holds the associations of CBCs. Open, Shut and Close are called one at a
// time, and the other methods are safe for concurrent use. It is a relay.Front.
type Server struct {
	opts Options

	unsent, refused, wrongPPID, undelivered atomic.Uint64

	mu        sync.Mutex
	up        *assoc.Listeners
	accepting bool
	cbcs      []*CBC
	// lastRefused keeps a CBC that dials again and again to one line in the log.
	lastRefused string
}

// CBC is one association.
type CBC struct{ outbox assoc.Outbox }

// Send queues a message, unless it is nil. It never blocks.
func (c *CBC) Send(pdu []byte) {
	if pdu != nil && !c.outbox.Queue(pdu) {
		// Responses are matched by their order, so a CBC must learn of a gap.
		c.outbox.Abort()
	}
}

// NewServer returns a Server that does not listen yet.
func NewServer(opts Options) *Server { return &Server{opts: opts} }

// Open listens, on the same addresses each time.
func (s *Server) Open() error {
	addresses := s.Addresses()
	if err := s.opts.Allowed.check(addresses); err != nil {
		return fmt.Errorf("SBc: %w", err)
	}
	up, err := assoc.Listen(sbcap.Protocol, addresses, s.opts.Notice)
	if err != nil {
		return fmt.Errorf("SBc: %w", err)
	}
	s.mu.Lock()
	s.up, s.accepting, s.opts.Listen = up, true, up.Addresses()
	s.mu.Unlock()
	up.Serve(func(conn transport.Conn) { up.Running.Go(func() { s.serve(up, conn) }) })
	return nil
}

// Addresses returns what CBCs dial, with the real ports.
func (s *Server) Addresses() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.opts.Listen)
}

// Shut stops listening. A crash also aborts the associations; otherwise they last
// until Close, so that they still get what is due to them.
func (s *Server) Shut(crash bool) (err error) {
	s.mu.Lock()
	accepting := s.accepting
	s.accepting = false
	s.mu.Unlock()
	if accepting {
		err = s.up.Close()
	}
	if crash {
		s.end((*assoc.Outbox).Abort)
	}
	return err
}

// Close delivers what is queued, for a few seconds at most, and ends the associations.
func (s *Server) Close() error {
	err := s.Shut(false)
	drainTimer := time.AfterFunc(relay.DrainTime, func() { s.each(func(c *CBC) { c.outbox.Abort() }) })
	defer drainTimer.Stop()
	s.end((*assoc.Outbox).Hangup)
	return err
}

func (s *Server) end(how func(*assoc.Outbox)) {
	if s.each(func(c *CBC) { how(&c.outbox) }); s.up != nil {
		s.up.Running.Wait()
	}
}

func (s *Server) each(do func(*CBC)) (cbcs int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, c := range s.cbcs {
		do(c)
	}
	return len(s.cbcs)
}

// Indicate queues an indication for every CBC, whichever one asked
// (TS 23.041 9.1.3.4.2). Nothing is kept for a CBC that is not connected.
func (s *Server) Indicate(pdu []byte) {
	if s.each(func(c *CBC) { c.Send(pdu) }) == 0 {
		s.undelivered.Add(1)
	}
}

// admit adds a CBC. If it may not connect, admit gives the reason unless that was
// also the last one.
func (s *Server) admit(c *CBC) (admitted bool, refusal string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch ips := c.outbox.Conn.RemoteIPs(); {
	case !s.accepting:
		return false, ""
	case !s.opts.Allowed.admits(ips):
		refusal = fmt.Sprintf("a CBC at %v is turned away, because --allow-cbc does not list it", ips[:min(len(ips), 1)])
	case len(s.cbcs) >= maxCBCs:
		refusal = fmt.Sprintf("a CBC is turned away, because %d are connected", maxCBCs)
	default:
		s.cbcs = append(s.cbcs, c)
		return true, ""
	}
	if s.refused.Add(1); refusal == s.lastRefused {
		return false, ""
	}
	s.lastRefused = refusal
	return false, refusal
}

func (s *Server) serve(up *assoc.Listeners, conn transport.Conn) {
	c := &CBC{assoc.Outbox{Conn: conn, Running: &up.Running, MaxMessages: maxBacklog, MaxOctets: maxBacklogOctets, Unsent: &s.unsent}}
	if admitted, refusal := s.admit(c); !admitted {
		if conn.Abort(); refusal != "" {
			s.opts.Notice(refusal)
		}
		return
	}
	name := "CBC " + conn.RemoteAddr() + ": "
	s.opts.Notice(name + "up")
	named := false
	pdu, ppid, err := conn.ReceivePPID()
	for ; err == nil; pdu, ppid, err = conn.ReceivePPID() {
		// Real CBCs send PPID 0, and the port leaves no doubt about the protocol.
		if ppid != sbcap.Protocol.PPID {
			if s.wrongPPID.Add(1); !named {
				named = true
				s.opts.Notice(fmt.Sprintf("%saccepted, though it departs from the standard: PPID %d, where TS 29.168 4.1 has %d", name, ppid, sbcap.Protocol.PPID))
			}
		}
		s.opts.Receive(c, sbcap.Receive(pdu))
	}
	c.outbox.End()
	s.mu.Lock()
	s.cbcs = slices.DeleteFunc(s.cbcs, func(other *CBC) bool { return other == c })
	s.mu.Unlock()
	s.opts.Notice(name + "down: " + err.Error())
	_ = conn.Close() // it has ended already, and the read error said how
}
