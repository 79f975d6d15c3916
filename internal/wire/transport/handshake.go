package transport

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"time"
)

// The handshake (RFC 9260 section 5.1) is done here, and pion starts from its
// result. Pion's own ignores the INIT that Linux sends, offers extensions that
// NGAP has no use for, and spends three goroutines on every unanswered INIT.

// initFields is the fixed part of INIT and INIT ACK.
type initFields [16]byte

func newInitFields() initFields {
	var o initFields
	for o.tag() == 0 {
		rand.Read(o[:]) // the tag and the initial TSN
	}
	be.PutUint32(o[4:], receiveWindow)
	be.PutUint16(o[8:], streams)
	be.PutUint16(o[10:], streams)
	return o
}

// parseInit reads an INIT or INIT ACK. Of its parameters only the State Cookie
// matters: associations here have one path and no extensions.
func parseInit(c chunk) (o initFields, stateCookie []byte, ok bool) {
	if copy(o[:], c.value()) < len(o) {
		return o, nil, false
	}
	for parameter := range tlvs(c.value()[len(o):]) {
		if be.Uint16(parameter) == parameterStateCookie {
			stateCookie = parameter.value()
		}
	}
	window, outbound, inbound := be.Uint32(o[4:]), be.Uint16(o[8:]), be.Uint16(o[10:])
	return o, stateCookie, o.tag() != 0 && window >= 1500 && outbound != 0 && inbound != 0
}

func (o initFields) tag() uint32        { return be.Uint32(o[:]) }
func (o initFields) initialTSN() uint32 { return be.Uint32(o[12:]) }
func (o initFields) asInit() chunk      { return newPacket(chunkInit, 0, o[:]).first() }

// cookieLife is Valid.Cookie.Life (RFC 9260 section 16).
const cookieLife = time.Minute

// cookie is all that a listener needs to know of a handshake. The peer keeps it,
// so a half-open association costs the listener nothing.
type cookie struct {
	ours, theirs initFields
	issued       time.Duration // since the listener began
}

const cookieSize = 2*len(initFields{}) + 8

// cookieKey signs cookies, each for one peer.
type cookieKey [32]byte

func (k *cookieKey) sign(body []byte, peer peerKey) []byte {
	mac := hmac.New(sha256.New, k[:])
	mac.Write(body)
	mac.Write(be.AppendUint16(peer.addr.AppendTo(nil), peer.port))
	return mac.Sum(nil)
}

func (k *cookieKey) seal(c cookie, peer peerKey) []byte {
	body := be.AppendUint64(append(c.ours[:], c.theirs[:]...), uint64(c.issued))
	return append(body, k.sign(body, peer)...)
}

func (k *cookieKey) open(sealed []byte, peer peerKey) (cookie, bool) {
	if len(sealed) < cookieSize || !hmac.Equal(sealed[cookieSize:], k.sign(sealed[:cookieSize], peer)) {
		return cookie{}, false
	}
	return cookie{initFields(sealed), initFields(sealed[len(initFields{}):]), time.Duration(be.Uint64(sealed[cookieSize-8:]))}, true
}

// connect does the dialling side of the handshake.
func (s *shim) connect(ctx context.Context) (Conn, error) {
	initAck, err := s.exchange(ctx, newPacket(chunkInit, 0, s.ours[:]))
	if err != nil {
		return nil, err
	}
	theirs, stateCookie, _ := parseInit(initAck) // reply has checked it
	// DATA may come right after the COOKIE ACK, so pion has to be ready first.
	conn, err := newUserConn(s, theirs)
	if err != nil {
		return nil, err
	}
	_, err = s.exchange(ctx, newPacket(chunkCookieEcho, 0, stateCookie))
	if errors.Is(err, ErrNoAnswer) || errors.Is(err, context.DeadlineExceeded) {
		err = &userError{errNoCookieAck.Error(), errors.Join(errNoCookieAck, err)}
	}
	if err != nil {
		return nil, err
	}
	s.establish()
	return conn, nil
}

// handshakeRTO returns the first and the longest wait before INIT or COOKIE ECHO
// is sent again. The wait doubles (RFC 9260 section 6.3.3), so that a fleet does not
// add to the load of a peer that is slow to answer.
func handshakeRTO(heartbeat time.Duration) (first, longest time.Duration) {
	first = min(time.Second, heartbeat)
	return first, 4 * first
}

// exchange repeats a request until it is answered, or the context ends.
func (s *shim) exchange(ctx context.Context, request packet) (chunk, error) {
	wait, longest := handshakeRTO(s.options.Heartbeat)
	repeat := time.NewTimer(wait)
	defer repeat.Stop()
	for {
		s.send(request)
		select {
		case c := <-s.replies:
			return c, nil
		case <-repeat.C:
			wait = min(2*wait, longest)
			repeat.Reset(wait)
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-s.done:
			if len(s.replies) > 0 { // the peer answered, and ended the association straight away
				return <-s.replies, nil
			}
			return nil, s.reason()
		}
	}
}
