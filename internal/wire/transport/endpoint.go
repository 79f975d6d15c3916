package transport

import (
	"errors"
	"io"
	"maps"
	"net"
	"net/netip"
	"slices"
	"sync"
	"syscall"
)

// socket carries SCTP packets, in UDP or directly in IP.
type socket interface {
	io.Closer
	// read returns the SCTP packet, within buffer, and the way back to its sender.
	read(buffer []byte) ([]byte, route, error)
	write(packet, route) error
}

// route is the way to a peer.
type route struct {
	socket socket
	remote netip.AddrPort // the port is UDP's, and 0 over raw IP
	local  netip.Addr     // set where a socket serves all local addresses
}

// peerKey tells the associations of an endpoint apart.
type peerKey struct {
	addr            netip.AddrPort
	port, localPort uint16 // SCTP's
}

// endpoint shares sockets among user-space associations. The sockets close when
// its owner has retired it and the last association is gone.
type endpoint struct {
	sockets []socket
	claim   io.Closer // keeps other processes off our SCTP ports; may be nil
	// handshake, at a listener, sees each packet first and says if it is dealt with.
	handshake func(packet, route, *shim) bool
	// removed, at a dialer, is told when an association has gone.
	removed func()

	mu      sync.RWMutex
	shims   map[peerKey]*shim
	retired bool
}

func (e *endpoint) start() {
	e.shims = map[peerKey]*shim{}
	for _, s := range e.sockets {
		go e.readLoop(s)
	}
}

func (e *endpoint) readLoop(s socket) {
	buffer := make([]byte, 1<<16)
	for {
		octets, from, err := s.read(buffer)
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil:
			e.unreachable(err)
		default:
			e.dispatch(octets, from)
		}
	}
}

func (e *endpoint) dispatch(octets []byte, from route) {
	p, ok := parsePacket(octets)
	if !ok {
		return
	}
	s := e.find(peerKey{from.remote, p.source(), p.destination()})
	switch {
	case e.handshake != nil && e.handshake(p, from, s):
	case s != nil:
		s.receive(p)
	default:
		e.outOfTheBlue(p, from)
	}
}

// outOfTheBlue answers a packet of no association (RFC 9260 section 8.4). This is
// how a peer learns at once that we have restarted.
func (e *endpoint) outOfTheBlue(p packet, from route) {
	answer := byte(chunkAbort)
	for c := range p.chunks() {
		switch c.kind() {
		case chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return
		case chunkShutdownAck:
			answer = chunkShutdownComplete
		case chunkInit:
			if theirs, _, ok := parseInit(c); ok && p.tag() == 0 {
				e.answer(p, from, theirs.tag(), newPacket(chunkAbort, 0, nil))
			}
			return
		}
	}
	if p.tag() != 0 {
		e.answer(p, from, p.tag(), newPacket(answer, flagReflected, nil))
	}
}

func (e *endpoint) answer(request packet, from route, tag uint32, response packet) {
	response.address(request.destination(), request.source(), tag)
	e.send(response, from)
}

// send takes most failures for the loss of a packet, which SCTP repairs.
func (e *endpoint) send(p packet, to route) {
	p.seal()
	if err := to.socket.write(p, to); err != nil {
		e.unreachable(err)
	}
}

// unreachable acts on what ICMP told a dialer's socket, whose associations all
// have the same peer. Only a closed port ends the established ones: a route may
// come back.
func (e *endpoint) unreachable(err error) {
	var errno syscall.Errno
	if e.handshake != nil || !errors.As(err, &errno) {
		return
	}
	var whenEstablished error
	switch errno {
	case syscall.ECONNREFUSED:
		whenEstablished = errPortClosed
	case syscall.ENOPROTOOPT, syscall.EHOSTUNREACH, syscall.ENETUNREACH:
	default:
		return
	}
	e.mu.RLock()
	shims := slices.Collect(maps.Values(e.shims))
	e.mu.RUnlock()
	for _, s := range shims {
		s.peerGone(errno, whenEstablished)
	}
}

func (e *endpoint) find(key peerKey) *shim {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.shims[key]
}

func (e *endpoint) count() int {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return len(e.shims)
}

// add fails if the place is taken or the endpoint is retired.
func (e *endpoint) add(s *shim) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.retired || e.shims[s.key] != nil {
		return false
	}
	e.shims[s.key] = s
	return true
}

func (e *endpoint) remove(s *shim) {
	e.mu.Lock()
	if e.shims[s.key] == s {
		delete(e.shims, s.key)
		e.closeIfUnused()
	}
	e.mu.Unlock()
	if e.removed != nil {
		e.removed()
	}
}

func (e *endpoint) retire() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.retired = true
	e.closeIfUnused()
}

func (e *endpoint) closeIfUnused() {
	if !e.retired || len(e.shims) > 0 {
		return
	}
	// Datagram sockets hold nothing that closing could fail to flush.
	for _, s := range e.sockets {
		_ = s.Close()
	}
	if e.claim != nil {
		_ = e.claim.Close()
	}
}
