package transport

import (
	"bytes"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// maxProbes is how many heartbeats in a row may go unanswered.
	maxProbes = 4
	// maxInbox bounds the packets that wait for pion. More are dropped, as by a
	// full socket buffer, and the peer sends them again.
	maxInbox = 2 * receiveWindow
)

// state is how far the handshake has come (RFC 9260 section 4).
type state uint8

const (
	cookieWait   state = iota
	cookieEchoed       // the INIT ACK has come
	established
)

// shim stands between the network and one pion association, and does what pion,
// made for WebRTC, leaves out: ports, verification tags, heartbeats, the
// handshake and ABORT. Pion does the transfer of data and the shutdown.
type shim struct {
	endpoint *endpoint
	route    route         // as at the start; see currentRoute
	udpPort  atomic.Uint32 // the peer's latest
	key      peerKey
	ppid     uint32
	options  *Options
	ours     initFields
	issued   time.Duration // when a listener made this association's cookie
	replies  chan chunk    // INIT ACK and COOKIE ACK, for a dial
	peerTag  atomic.Uint32 // zero until the peer's INIT or INIT ACK has come
	heard    atomic.Bool   // since the last tick
	done     chan struct{}
	once     sync.Once

	mu       sync.Mutex
	inbox    queue
	arrived  sync.Cond // the inbox is no longer empty, or done is closed
	rewriter dataRewriter
	bundler  bundler
	wake     func() // of a parked reader
	ticker   *time.Timer
	due      time.Time // of the next tick
	probes   int
	state    state
	shutDown bool // the peer sent SHUTDOWN or SHUTDOWN ACK, so all it sent is here
	err      error
}

func newShim(e *endpoint, r route, local, remote uint16, ppid uint32, ours initFields, o *Options) *shim {
	s := &shim{
		endpoint: e, route: r, key: keyOf(r, remote, local), ppid: ppid, options: o, ours: ours,
		done: make(chan struct{}),
	}
	s.arrived.L, s.bundler.mtu = &s.mu, pathMTU(r)
	s.udpPort.Store(uint32(r.remote.Port()))
	return s
}

func (s *shim) currentRoute() route {
	r := s.route
	r.remote = netip.AddrPortFrom(r.remote.Addr(), uint16(s.udpPort.Load()))
	return r
}

// setPeerInit takes the peer's INIT or INIT ACK, after which chunks are passed on to pion.
func (s *shim) setPeerInit(theirs initFields) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rewriter = newDataRewriter(theirs.initialTSN(), s.ppid)
	s.peerTag.Store(theirs.tag())
}

// establish marks the end of the handshake and starts the heartbeats.
func (s *shim) establish() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.state = established
	if s.err == nil {
		s.due = time.Now().Add(s.options.Heartbeat)
		s.ticker = time.AfterFunc(s.options.Heartbeat, s.tick)
	}
}

// receive handles a packet from the peer. It does not block or keep the packet.
func (s *shim) receive(p packet, from route) {
	var forPion packet
	var hasData, immediate bool
	defer func() {
		if hasData {
			s.mu.Lock()
			s.bundler.received(immediate)
			s.mu.Unlock()
		}
		s.deliver(forPion)
	}()
	for c := range p.chunks() {
		if !s.verify(p.tag(), c) {
			return
		}
		s.heard.Store(true)
		s.udpPort.Store(uint32(from.remote.Port())) // RFC 6951 section 5.4
		switch c.kind() {
		case chunkData:
			hasData, immediate = true, immediate || c.flags()&flagImmediate != 0
			fallthrough
		case chunkSack, chunkShutdown, chunkShutdownAck, chunkShutdownComplete:
			forPion = s.pass(forPion, c, len(p))
		case chunkHeartbeat:
			if s.peerTag.Load() != 0 {
				s.send(newPacket(chunkHeartbeatAck, 0, c.value()))
			}
		case chunkInitAck, chunkCookieAck:
			s.reply(c)
		case chunkAbort:
			s.peerGone(initAborted(c), ErrAcceptQueueFull, ErrAborted)
			return
		case chunkHeartbeatAck, chunkError, chunkCookieEcho:
		default:
			if c.kind()&chunkSkippable == 0 {
				return
			}
		}
	}
}

// verify applies the rules for verification tags (RFC 9260 section 8.5).
func (s *shim) verify(tag uint32, c chunk) bool {
	if (c.kind() == chunkAbort || c.kind() == chunkShutdownComplete) && c.flags()&flagReflected != 0 {
		return tag != 0 && tag == s.peerTag.Load()
	}
	return tag == s.ours.tag()
}

// reply hands the dial in progress the chunk that it waits for. The state moves on
// here and not in the dial, because an ABORT may follow before the dial wakes.
func (s *shim) reply(c chunk) {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch {
	case s.replies == nil || s.err != nil:
		return
	case s.state == cookieWait && c.kind() == chunkInitAck:
		if _, stateCookie, ok := parseInit(c); !ok || len(stateCookie) == 0 {
			return
		}
	case s.state != cookieEchoed || c.kind() != chunkCookieAck:
		return
	}
	s.state++
	s.replies <- bytes.Clone(c) // there is room for both
}

// pass adds a chunk to the packet being built for pion, or to a new one.
func (s *shim) pass(p packet, c chunk, sizeHint int) packet {
	s.mu.Lock()
	ok := s.peerTag.Load() != 0
	if ok && c.kind() == chunkData {
		c, ok = s.rewriter.rewrite(c)
	}
	if ok && (c.kind() == chunkShutdown || c.kind() == chunkShutdownAck) {
		s.shutDown = true
	}
	s.mu.Unlock()
	if !ok || headerSize+len(c) > pionMTU {
		return p
	}
	if len(p)+len(c) > pionMTU {
		s.deliver(p)
		p = nil
	}
	if p == nil {
		p = make(packet, headerSize, min(sizeHint, pionMTU))
		p.address(pionPort, pionPort, 0)
	}
	return appendTLV(p, be.Uint16(c), c.value())
}

func (s *shim) deliver(p packet) {
	if p == nil {
		return
	}
	s.mu.Lock()
	if s.inbox.size < maxInbox {
		s.inbox.push(p)
	} else {
		drops.settled.Add(1)
	}
	s.mu.Unlock()
	s.arrived.Signal()
}

// advance notes that Receive took a piece, and returns the piece's tail and PPID.
func (s *shim) advance(size int) (tail []byte, ppid uint32) {
	s.mu.Lock()
	tail, ppid = s.rewriter.advance(size)
	update := s.rewriter.windowUpdate()
	s.mu.Unlock()
	if update != nil {
		s.deliver(s.pass(nil, update, headerSize+padded(len(update))))
	}
	return tail, ppid
}

func (s *shim) send(p packet) {
	p.address(s.key.localPort, s.key.port, s.peerTag.Load())
	s.endpoint.send(p, s.currentRoute())
}

// tick probes a peer that has been silent, and gives it up in the end. A tick that
// is late does neither: this process is overloaded, and may not have read the answer.
func (s *shim) tick() {
	s.mu.Lock()
	now, interval := time.Now(), s.options.Heartbeat
	late := now.Sub(s.due) > interval/5
	if s.heard.Swap(false) {
		s.probes = 0
	} else if !late {
		s.probes++
	}
	probes := s.probes
	if s.err == nil {
		s.due = now.Add(interval)
		s.ticker.Reset(interval)
	}
	s.mu.Unlock()
	switch {
	case late || probes == 0:
	case probes > maxProbes:
		s.abort(errDeadPeer)
	default:
		s.send(newPacket(chunkHeartbeat, 0, appendTLV(nil, parameterHeartbeatInfo, s.ours[:4])))
	}
}

// abort ends the association and tells the peer.
func (s *shim) abort(reason error) {
	s.setReason(reason)
	if !isClosed(s.done) && s.peerTag.Load() != 0 {
		s.send(newPacket(chunkAbort, 0, nil))
	}
	s.end(reason)
}

// peerGone ends an association that the peer no longer has, with the reason that
// fits its state. A nil reason leaves it alone.
func (s *shim) peerGone(inCookieWait, inCookieEchoed, whenEstablished error) {
	s.mu.Lock()
	reason := [...]error{inCookieWait, inCookieEchoed, whenEstablished}[s.state]
	if s.shutDown && whenEstablished != nil {
		reason = errPeerClosed
	}
	s.mu.Unlock()
	if reason != nil {
		s.end(reason)
	}
}

// end frees the association's place. Pion stops once it has emptied the inbox.
func (s *shim) end(reason error) {
	s.setReason(reason)
	s.once.Do(func() {
		s.endpoint.remove(s)
		s.mu.Lock()
		close(s.done)
		s.mu.Unlock()
		s.arrived.Signal()
	})
}

// setReason keeps the first reason given, stops the heartbeats, and tells the reader.
func (s *shim) setReason(reason error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = reason
	}
	if s.ticker != nil {
		s.ticker.Stop()
	}
	s.wakeReader()
}

func (s *shim) reason() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.err
}
