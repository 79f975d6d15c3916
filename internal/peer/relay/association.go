package relay

import (
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The bounds of what waits for one node that does not read.
const (
	maxOutbox       = 8192
	maxOutboxOctets = 16 << 20
)

// association is one link of a Server.
type association struct {
	server *Server
	id     Link
	outbox assoc.Outbox
	// node is who the link's latest setup request was from, for an Interceptor.
	node atomic.Pointer[cells.NodeID]
}

func (s *Server) addAssociation(up *assoc.Listeners, conn transport.Conn) {
	s.Drive(func(now time.Duration) {
		if s.up != up {
			up.Running.Go(conn.Abort)
			return
		}
		s.lastLink++
		a := &association{server: s, id: s.lastLink, outbox: assoc.Outbox{
			Conn: conn, Running: &up.Running, MaxMessages: maxOutbox, MaxOctets: maxOutboxOctets, Unsent: &s.unsent,
		}}
		a.node.Store(new(cells.NodeID))
		if s.opts.Intercept != nil {
			a.outbox.Divert = func(pdu []byte) { a.intercept(*a.node.Load(), true, pdu) }
		}
		s.links[a.id] = a
		s.core.Connected(now, a.id)
		transport.Serve(conn, &up.Running, a.read)
	})
}

func (a *association) read(pdu []byte, err error) {
	switch {
	case err != nil:
		a.end(err)
	case a.server.opts.Intercept == nil:
		a.receive(pdu)
	default:
		a.intercept(a.identify(pdu), false, pdu)
	}
}

func (a *association) end(err error) {
	s := a.server
	a.outbox.End()
	s.Drive(func(now time.Duration) {
		s.core.Disconnected(now, a.id, err.Error())
		delete(s.links, a.id)
	})
	_ = a.outbox.Conn.Close() // it has ended already, and the read error said how
}

func (a *association) receive(pdu []byte) {
	in := a.server.core.config.Protocol.Receive(pdu)
	a.server.Drive(func(now time.Duration) { a.server.core.receive(now, a.id, pdu, in) })
}

func (a *association) identify(pdu []byte) cells.NodeID {
	if p := a.server.core.config.Protocol; p.TypeOf(pdu) == ap.TypeSetupRequest {
		if setup, ok := p.Receive(pdu).Message.(*ap.SetupRequest); ok {
			a.node.Store(&setup.Node)
		}
	}
	return *a.node.Load()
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
			target.outbox.QueueUndiverted(pdu)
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
