package transport

import (
	"crypto/rand"
	"fmt"
	"time"
)

const (
	// maxAssociations bounds those of one user-space listener.
	maxAssociations = 1 << 17
	// maxSharingKey bounds those with one peer address and SCTP port, which each
	// of their packets is compared with.
	maxSharingKey = 1 << 10
)

// userListener is the listening side of the handshake, over UDP or raw IP.
type userListener struct {
	*backlog
	endpoint *endpoint
	port     uint16 // SCTP's
	options  Options
	key      cookieKey
	began    time.Time
}

func newUserListener(addr Address, port uint16, e *endpoint, o Options) *userListener {
	l := &userListener{backlog: newBacklog(addr), endpoint: e, port: port, options: o, began: time.Now()}
	rand.Read(l.key[:])
	e.handshake = l.handshake
	e.start()
	return l
}

func (l *userListener) Close() error {
	l.shut(l.endpoint.retire)
	return nil
}

// handshake deals with INIT and COOKIE ECHO. What it leaves goes to the existing
// association, or is refused as out of the blue.
func (l *userListener) handshake(p packet, from route, existing *shim) (dealtWith bool) {
	if p.destination() != l.port {
		return false
	}
	switch p.first().kind() {
	case chunkInit:
		return l.answerInit(p, from)
	case chunkCookieEcho:
		return l.answerCookieEcho(p, from, existing)
	}
	return false
}

func (l *userListener) answerInit(p packet, from route) bool {
	theirs, _, ok := parseInit(p.first())
	if !ok || p.tag() != 0 || isClosed(l.closed) {
		return false
	}
	key := keyOf(from, p.source(), l.port)
	if !l.hasRoom(key) {
		l.endpoint.answer(p, from, theirs.tag(), newPacket(chunkAbort, 0, appendTLV(nil, causeOutOfResource, nil)))
		return true
	}
	c := cookie{newInitFields(), theirs, time.Since(l.began)}
	sealed := l.key.seal(c, key)
	l.endpoint.answer(p, from, theirs.tag(), newPacket(chunkInitAck, 0, appendTLV(c.ours[:], parameterStateCookie, sealed)))
	return true
}

func (l *userListener) hasRoom(key peerKey) bool {
	if l.endpoint.count() >= maxAssociations {
		l.options.Notice(fmt.Sprintf("%s holds %d associations, its limit, and refuses more", l.addr, maxAssociations))
		return false
	}
	if l.endpoint.sharing(key) >= maxSharingKey {
		l.options.Notice(fmt.Sprintf("%s holds %d associations with one address and SCTP port, its limit, and refuses more", l.addr, maxSharingKey))
		return false
	}
	return true
}

func (l *userListener) answerCookieEcho(p packet, from route, existing *shim) bool {
	key := keyOf(from, p.source(), l.port)
	c, ok := l.key.open(p.first().value(), key)
	switch {
	case !ok || p.tag() != c.ours.tag():
		return existing != nil // a cookie from before our restart is answered with ABORT
	case existing != nil && existing.ours == c.ours: // our COOKIE ACK was lost
		l.endpoint.answer(p, from, c.theirs.tag(), newPacket(chunkCookieAck, 0, nil))
		return false
	case existing != nil && existing.issued > c.issued:
		return true
	case time.Since(l.began)-c.issued > cookieLife || isClosed(l.closed) || !l.hasRoom(key):
		return false
	case len(l.waiting) > backlogSize-listenSockets: // each socket's reader may be about to add one
		l.options.Notice(fmt.Sprintf("%s has about %d associations waiting to be accepted; more must retry", l.addr, backlogSize))
		return true
	}
	if existing != nil { // RFC 9260 section 5.2.4, case A
		existing.end(errRestarted)
	}
	s := newShim(l.endpoint, from, l.port, p.source(), l.addr.Protocol.PPID, c.ours, &l.options)
	s.issued = c.issued
	conn, err := newUserConn(s, c.theirs)
	if err != nil || !l.endpoint.add(s) {
		s.end(errClosed)
		return true // if a copy of this packet came first, an ABORT would end its association
	}
	s.establish()
	s.send(newPacket(chunkCookieAck, 0, nil))
	s.receive(p, from) // DATA may be bundled
	l.waiting <- conn
	l.sweep()
	return true
}
