package amf

import (
	"errors"
	"io"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The bounds of what waits for one node that does not read.
const (
	maxOutbox       = 8192
	maxOutboxOctets = 16 << 20
)

// association is one link of a Server. One goroutine reads it; another exists
// only while something waits to be sent, so a stalled node holds up nobody.
type association struct {
	server *Server
	up     *listeners
	id     Link
	conn   transport.Conn

	// mu may be taken with the Server's lock held, never the other way round.
	mu sync.Mutex
	// node is who the link's latest NG Setup Request was from, for an Interceptor.
	node     cells.NodeID
	outbox   []outgoing
	octets   int
	flushing bool
	// hungUp asks for the association to be closed once the outbox is empty.
	hungUp bool
	// ended is set when the reader has gone; no goroutine may start after that.
	ended bool
}

type outgoing struct {
	pdu []byte
	// intercepted is set once the PDU has passed the Interceptor.
	intercepted bool
}

func (s *Server) addAssociation(up *listeners, conn transport.Conn) {
	s.drive(func(now time.Duration) {
		if s.up != up {
			up.running.Go(conn.Abort)
			return
		}
		s.lastLink++
		a := &association{server: s, up: up, id: s.lastLink, conn: conn}
		s.links[a.id] = a
		s.core.Connected(now, a.id)
		up.running.Go(a.read)
	})
}

func (a *association) read() {
	s := a.server
	pdu, err := a.conn.Receive()
	for ; err == nil; pdu, err = a.conn.Receive() {
		if s.opts.Intercept == nil {
			a.receive(pdu)
		} else {
			a.intercept(a.identify(pdu), false, pdu)
		}
	}
	a.mu.Lock()
	node := a.node
	a.ended = true
	a.discard()
	a.mu.Unlock()
	end := func() {
		s.drive(func(now time.Duration) {
			s.core.Disconnected(now, a.id, err.Error())
			delete(s.links, a.id)
		})
	}
	if s.opts.InterceptClose != nil && errors.Is(err, io.EOF) {
		s.opts.InterceptClose(node, end)
	} else {
		end()
	}
	_ = a.conn.Close() // it has ended already, and the read error said how
}

func (a *association) receive(pdu []byte) {
	in := a.server.core.config.Protocol.Receive(pdu)
	a.server.drive(func(now time.Duration) { a.server.core.receive(now, a.id, pdu, in) })
}

func (a *association) identify(pdu []byte) cells.NodeID {
	a.mu.Lock()
	defer a.mu.Unlock()
	if p := a.server.core.config.Protocol; p.TypeOf(pdu) == ap.TypeSetupRequest {
		if setup, ok := p.Receive(pdu).Message.(*ap.SetupRequest); ok {
			a.node = setup.Node
		}
	}
	return a.node
}

func (a *association) intercept(node cells.NodeID, toNode bool, pdu []byte) {
	a.server.opts.Intercept(node, toNode, pdu, func(to cells.NodeID, pdu []byte) {
		// A PDU stays on its association, and so is lost if that has ended.
		target := a
		if to != node {
			target = a.server.associationOf(to)
		}
		switch {
		case target == nil:
		case toNode:
			target.queue(outgoing{pdu, true})
		default:
			target.receive(pdu)
		}
	})
}

func (s *Server) associationOf(node cells.NodeID) *association {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.core.registry.byID[node]; l != nil {
		return s.links[l.id]
	}
	return nil
}

func (a *association) queue(o outgoing) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.ended || len(a.outbox) >= maxOutbox || a.octets > maxOutboxOctets {
		a.server.counters.unsent.Add(1)
		return
	}
	a.outbox, a.octets = append(a.outbox, o), a.octets+len(o.pdu)
	a.startFlush()
}

func (a *association) hangup() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.hungUp = true
	a.startFlush()
}

func (a *association) abort() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if !a.ended {
		a.up.running.Go(a.conn.Abort)
	}
}

func (a *association) startFlush() {
	if !a.flushing && !a.ended {
		a.flushing = true
		a.up.running.Go(a.flush)
	}
}

func (a *association) discard() {
	a.server.counters.unsent.Add(uint64(len(a.outbox)))
	a.outbox, a.octets = nil, 0
}

func (a *association) flush() {
	a.mu.Lock()
	for len(a.outbox) > 0 {
		o, node := a.outbox[0], a.node
		a.outbox[0], a.outbox, a.octets = outgoing{}, a.outbox[1:], a.octets-len(o.pdu)
		a.mu.Unlock()
		if a.server.opts.Intercept != nil && !o.intercepted {
			a.intercept(node, true, o.pdu)
		} else if a.conn.Send(o.pdu) != nil {
			a.server.counters.unsent.Add(1) // the reader reports why the link broke
		}
		a.mu.Lock()
	}
	a.outbox, a.flushing = nil, false
	closing := a.hungUp
	a.mu.Unlock()
	if closing {
		_ = a.conn.Close() // the AMF has given the link up
	}
}
