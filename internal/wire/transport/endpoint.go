package transport

import (
	"errors"
	"io"
	"net"
	"net/netip"
	"runtime"
	"slices"
	"sync"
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

// peerKey finds the associations that a packet may belong to. It has no UDP port,
// because that may change (RFC 6951 section 5.4). Peers behind one NAT may share a
// key, and then their verification tags tell them apart.
type peerKey struct {
	addr            netip.Addr
	port, localPort uint16 // SCTP's
}

func keyOf(r route, port, localPort uint16) peerKey {
	return peerKey{r.remote.Addr().WithZone(""), port, localPort}
}

// endpoint shares sockets among user-space associations. The sockets close when
// its owner has retired it and the last association is gone.
type endpoint struct {
	sockets []socket
	claim   io.Closer // keeps other processes off our SCTP ports; may be nil
	// handshake, at a listener, sees each packet first and says if it is dealt with.
	handshake func(packet, route, *shim) bool
	// peer, at a dialer, is the only address whose packets count.
	peer netip.Addr
	// undelivered, at a dialer, returns the ICMP errors behind an error of its socket.
	undelivered func(error) []icmpError
	// removed, at a dialer, is told when an association has gone.
	removed func()
	sacks   sackTimer

	mu      sync.RWMutex
	shims   map[peerKey][]*shim
	size    int // of all the lists in shims
	retired bool
}

func (e *endpoint) start() {
	e.shims = map[peerKey][]*shim{}
	for _, s := range e.sockets {
		watchDrops(s)
		go e.readLoop(s)
	}
}

// readTurn is how many packets a dialer reads before it lets them be handled. The rest of
// a burst waits in the socket, which has room for it. Read at once, it would make
// thousands of goroutines runnable, and whatever has a time to keep would queue behind them.
const readTurn = 8

func (e *endpoint) readLoop(s socket) {
	buffer := make([]byte, 1<<16)
	for n := 1; ; n++ {
		if n%readTurn == 0 && e.peer.IsValid() {
			runtime.Gosched()
		}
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
	key := keyOf(from, p.source(), p.destination())
	if e.peer.IsValid() && key.addr != e.peer {
		return
	}
	s := e.find(key, p, from)
	switch {
	case e.handshake != nil && e.handshake(p, from, s):
	case s != nil:
		s.receive(p, from)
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

// send takes a failure for the loss of a packet, which SCTP repairs. A dialer's
// socket also fails a write to tell of an ICMP error, which may be about another
// association, so it tries again.
func (e *endpoint) send(p packet, to route) {
	p.seal()
	for range 3 {
		err := to.socket.write(p, to)
		if err == nil || e.undelivered == nil {
			return
		}
		e.unreachable(err)
	}
}

// find returns the association whose tag a packet bears, or else the one that
// has the packet's route.
func (e *endpoint) find(key peerKey, p packet, from route) (onRoute *shim) {
	e.mu.RLock()
	defer e.mu.RUnlock()
	for _, s := range e.shims[key] {
		if s.verify(p.tag(), p.first()) {
			return s
		}
		if r := s.currentRoute(); r.remote == from.remote && r.local == from.local {
			onRoute = s
		}
	}
	return onRoute
}

// sharing returns how many associations have a key.
func (e *endpoint) sharing(key peerKey) int {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return len(e.shims[key])
}

func (e *endpoint) count() int {
	e.mu.RLock()
	defer e.mu.RUnlock()
	return e.size
}

// add fails if the endpoint is retired, or has the association already.
func (e *endpoint) add(s *shim) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	if e.retired || slices.ContainsFunc(e.shims[s.key], func(other *shim) bool { return other.ours == s.ours }) {
		return false
	}
	e.shims[s.key] = append(e.shims[s.key], s)
	e.size++
	return true
}

func (e *endpoint) remove(s *shim) {
	e.mu.Lock()
	if i := slices.Index(e.shims[s.key], s); i >= 0 {
		if e.shims[s.key] = slices.Delete(e.shims[s.key], i, i+1); len(e.shims[s.key]) == 0 {
			delete(e.shims, s.key)
		}
		e.size--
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
		settleDrops(s)
		_ = s.Close()
	}
	if e.claim != nil {
		_ = e.claim.Close()
	}
}
