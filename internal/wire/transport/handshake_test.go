package transport

import (
	"context"
	"net"
	"net/netip"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// never is a heartbeat that no test waits for.
const never = time.Hour

// scriptedPeer answers a dial over UDP, packet by packet.
type scriptedPeer struct {
	t      *testing.T
	conn   *net.UDPConn
	addr   Address
	dialer netip.AddrPort
	port   uint16 // the dialer's, in SCTP
	tag    uint32 // the dialer's
}

func listenLoopback(t *testing.T) *net.UDPConn {
	conn := testenv.Must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	t.Cleanup(func() { _ = conn.Close() }) // a test may have closed it
	return conn
}

func newScriptedPeer(t *testing.T) *scriptedPeer {
	conn := listenLoopback(t)
	return &scriptedPeer{t: t, conn: conn, addr: testenv.Must(ParseAddress(ngap.Protocol, "sctp+udp://"+conn.LocalAddr().String()))}
}

// next skips packets until one begins with a chunk of this kind.
func (s *scriptedPeer) next(kind byte) {
	s.t.Helper()
	succeed(s.t, s.conn.SetReadDeadline(time.Now().Add(20*time.Second)))
	for buffer := make([]byte, 2000); ; {
		n, from, err := s.conn.ReadFromUDPAddrPort(buffer)
		succeed(s.t, err)
		if p, ok := parsePacket(buffer[:n]); ok && p.first().kind() == kind {
			if theirs, _, _ := parseInit(p.first()); kind == chunkInit {
				s.dialer, s.port, s.tag = from, p.source(), theirs.tag()
			}
			return
		}
	}
}

func (s *scriptedPeer) send(p packet) {
	p.address(portNGAP, s.port, s.tag)
	p.seal()
	testenv.Must(s.conn.WriteToUDPAddrPort(p, s.dialer))
}

func initAck() packet {
	ours := initFields{3: 1, 5: 1, 9: 4, 11: 4}
	return newPacket(chunkInitAck, 0, appendTLV(ours[:], parameterStateCookie, []byte("cookie")))
}

// dial starts a dial, and returns once its INIT has come.
func (s *scriptedPeer) dial(ctx context.Context, o Options) (wait func() (Conn, error)) {
	var c Conn
	dialled := background(func() (err error) {
		c, err = NewDialer(o).Dial(ctx, s.addr)
		return err
	})
	s.next(chunkInit)
	return func() (Conn, error) {
		if err := dialled(); err != nil {
			return nil, err
		}
		s.t.Cleanup(c.Abort)
		return c, nil
	}
}

// connect completes a handshake. What follows it is sent without a pause.
func (s *scriptedPeer) connect(then ...packet) Conn {
	wait := s.dial(s.t.Context(), Options{Heartbeat: never})
	s.send(initAck())
	s.next(chunkCookieEcho)
	// These answer INITs that were sent again, and must not crowd out the COOKIE ACK.
	for _, p := range append([]packet{initAck(), initAck(), initAck(), newPacket(chunkCookieAck, 0, nil)}, then...) {
		s.send(p)
	}
	c, err := wait()
	succeed(s.t, err)
	return c
}

func TestAbortIsNamedByWhenItComes(t *testing.T) {
	abort := func() packet { return newPacket(chunkAbort, 0, nil) }
	for name, c := range map[string]struct {
		script func(*scriptedPeer)
		want   error
		text   string
	}{
		"for INIT": {func(s *scriptedPeer) { s.send(abort()) }, ErrRefused, "nothing listens"},
		"for INIT, with a cause": {func(s *scriptedPeer) {
			s.send(newPacket(chunkAbort, 0, []byte{0, 4, 0, 4}))
		}, ErrAborted, "out of resources"},
		"straight after INIT ACK": {func(s *scriptedPeer) {
			s.send(initAck())
			s.send(abort())
		}, ErrAcceptQueueFull, "--ramp"},
		"for COOKIE ECHO": {func(s *scriptedPeer) {
			s.send(initAck())
			s.next(chunkCookieEcho)
			s.send(abort())
		}, ErrAcceptQueueFull, "--ramp"},
	} {
		t.Run(name, func(t *testing.T) {
			peer := newScriptedPeer(t)
			wait := peer.dial(t.Context(), Options{})
			c.script(peer)
			_, err := wait()
			wantOnly(t, err, c.want)
			wantText(t, err, c.text)
		})
	}
	t.Run("straight after COOKIE ACK", func(t *testing.T) {
		for range 50 {
			wantOnly(t, receiveError(newScriptedPeer(t).connect(abort())), ErrAborted)
		}
	})
}

func TestSilenceAfterInitAck(t *testing.T) {
	t.Parallel()
	peer := newScriptedPeer(t)
	wait := peer.dial(t.Context(), Options{Heartbeat: 100 * time.Millisecond})
	peer.send(initAck())
	_, err := wait()
	wantOnly(t, err, ErrNoAnswer)
	wantText(t, err, "the peer listens")
}

// With no deadline, this dial would be given up after two seconds.
func TestDialLastsUntilItsDeadline(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithTimeout(t.Context(), 2500*time.Millisecond)
	defer cancel()
	_, err := newScriptedPeer(t).dial(ctx, Options{Heartbeat: 100 * time.Millisecond})()
	wantOnly(t, err, ErrNoAnswer)
	wantError(t, err, context.DeadlineExceeded)
}
