package transport

import (
	"bytes"
	"encoding/hex"
	"net"
	"net/netip"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// bench is a listener whose one peer is the test, packet by packet. It needs a
// synctest bubble.
type bench struct {
	t        *testing.T
	listener *userListener
	written  chan packet
	closed   chan struct{}
	notices  []string
	from     netip.AddrPort // the peer's, with its UDP port
	sentTo   atomic.Uint32  // the UDP port of the latest packet written
	port     uint16         // the peer's
	theirs   initFields     // the peer's
	ours     initFields     // the listener's
	cookie   []byte
}

func newBench(t *testing.T) *bench {
	b := &bench{t: t, written: make(chan packet, 1<<15), closed: make(chan struct{}), port: 50000}
	b.from = netip.MustParseAddrPort("192.0.2.2:9899")
	b.theirs = initFields{3: 1, 5: 1, 9: 4, 11: 4, 12: 0xff, 13: 0xff, 14: 0xff, 15: 0xfe} // TSNs soon wrap
	o := Options{Notice: func(text string) { b.notices = append(b.notices, text) }}
	b.listener = newUserListener(Address{Protocol: ngap.Protocol}, portNGAP, &endpoint{sockets: []socket{b}}, o.withDefaults())
	t.Cleanup(func() { succeed(t, b.listener.Close()) })
	return b
}

func (b *bench) read([]byte) ([]byte, route, error) {
	<-b.closed
	return nil, route{}, net.ErrClosed
}

func (b *bench) write(p packet, to route) error {
	b.sentTo.Store(uint32(to.remote.Port()))
	b.written <- bytes.Clone(p)
	return nil
}

func (b *bench) Close() error {
	close(b.closed)
	return nil
}

func (b *bench) inject(octets []byte) {
	b.listener.endpoint.dispatch(bytes.Clone(octets), route{socket: b, remote: b.from})
	synctest.Wait()
}

func (b *bench) send(tag uint32, p packet) {
	p.address(b.port, portNGAP, tag)
	p.seal()
	b.inject(p)
}

// next returns the next packet sent, which must begin with a chunk of this kind.
func (b *bench) next(kind byte) packet {
	b.t.Helper()
	if len(b.written) == 0 {
		b.t.Fatalf("nothing was sent; want chunk type %d", kind)
	}
	p, ok := parsePacket(<-b.written)
	if !ok || p.first().kind() != kind {
		b.t.Fatalf("sent %x; want chunk type %d", p, kind)
	}
	return p
}

func (b *bench) silent() {
	b.t.Helper()
	if len(b.written) > 0 {
		b.t.Fatalf("sent %x; want nothing", <-b.written)
	}
}

func (b *bench) init() {
	b.send(0, newPacket(chunkInit, 0, b.theirs[:]))
	b.ours, b.cookie, _ = parseInit(b.next(chunkInitAck).first())
}

func (b *bench) echoCookie() { b.send(b.ours.tag(), newPacket(chunkCookieEcho, 0, b.cookie)) }

func (b *bench) connect() Conn {
	b.init()
	b.echoCookie()
	b.next(chunkCookieAck)
	return accept(b.t, b.listener)
}

// data returns the peer's nth DATA chunk.
func (b *bench) data(n uint32, stream uint16, flags byte, payload []byte) packet {
	value := be.AppendUint16(be.AppendUint32(nil, b.theirs.initialTSN()+n), stream)
	return newPacket(chunkData, flags, append(append(value, 0, 0, 0, 0, 0, ppidNGAP), payload...))
}

const whole = flagBeginning | flagEnd

func onBench(t *testing.T, test func(*testing.T, *bench)) {
	synctest.Test(t, func(t *testing.T) { test(t, newBench(t)) })
}

// linuxInit was sent by Linux 6.1, with the parameters that pion will not take.
const linuxInit = "c2ee960c000000005c6fd9ed010000243c8399b70001a000000affffbdc6bf45000c00060005000080000004c0000004"

func TestInitFromLinux(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		sent := packet(testenv.Must(hex.DecodeString(linuxInit)))
		b.inject(sent)
		if p := b.next(chunkInitAck); p.tag() != be.Uint32(sent[16:]) || p.destination() != sent.source() {
			t.Errorf("%x does not answer %x", p, sent)
		}
		sent[len(sent)-1]++
		b.inject(sent)
		b.silent()
	})
}

func TestVerificationTag(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		c := b.connect()
		b.send(b.ours.tag()+1, b.data(0, 0, whole, []byte("forged")))
		b.send(b.theirs.tag(), newPacket(chunkAbort, 0, nil))
		b.send(b.ours.tag(), newPacket(chunkAbort, flagReflected, nil))
		b.silent()
		b.send(b.ours.tag(), b.data(0, 0, whole, []byte("true")))
		b.send(b.theirs.tag(), newPacket(chunkAbort, flagReflected, nil))
		expect(t, c, []byte("true"))
		wantError(t, receiveError(c), ErrAborted)
	})
}

func TestOutOfTheBlue(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for kind, answer := range map[byte]byte{chunkData: chunkAbort, chunkHeartbeat: chunkAbort, chunkShutdownAck: chunkShutdownComplete} {
			b.send(77, newPacket(kind, 0, nil))
			if p := b.next(answer); p.tag() != 77 || p.first().flags() != flagReflected {
				t.Errorf("chunk type %d: %x does not reflect the tag", kind, p)
			}
		}
		for _, kind := range []byte{chunkAbort, chunkShutdownComplete, chunkCookieAck} {
			b.send(77, newPacket(kind, 0, nil))
			b.silent()
		}
	})
}

func TestHalfOpenAssociationsCostNothing(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for range 1000 {
			b.port++
			b.init()
		}
		b.port++ // the cookie is another peer's
		b.echoCookie()
		b.next(chunkAbort)
		b.init()
		time.Sleep(cookieLife + time.Second)
		b.echoCookie()
		b.next(chunkAbort)
		if n := b.listener.endpoint.count(); n != 0 {
			t.Errorf("the listener holds %d associations", n)
		}
	})
}

func TestFullBacklog(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		filler, _ := connectPair(t, "mem://", Options{})
		for range backlogSize {
			b.listener.waiting <- filler
		}
		b.init()
		b.echoCookie()
		b.echoCookie()
		b.silent()
		if len(b.notices) != 1 {
			t.Errorf("got notices %q, want one", b.notices)
		}
		for range backlogSize {
			<-b.listener.waiting
		}
		b.echoCookie()
		b.next(chunkCookieAck)
	})
}

func TestPeerRestart(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		old := b.connect()
		b.echoCookie() // as if the COOKIE ACK was lost
		b.next(chunkCookieAck)
		oldTag, oldCookie := b.ours.tag(), b.cookie

		time.Sleep(time.Second)
		b.theirs[0]++
		c := b.connect()
		wantError(t, receiveError(old), errRestarted)
		b.send(oldTag, newPacket(chunkCookieEcho, 0, oldCookie))
		b.silent()
		b.send(b.ours.tag(), b.data(0, 0, whole, []byte("new")))
		expect(t, c, []byte("new"))
	})
}

func TestHeartbeats(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		c := b.connect()
		info := appendTLV(nil, parameterHeartbeatInfo, []byte("peer's"))
		b.send(b.ours.tag(), newPacket(chunkHeartbeat, 0, info))
		if got := b.next(chunkHeartbeatAck).first().value(); !bytes.Equal(got, info) {
			t.Errorf("HEARTBEAT ACK has %x, want %x", got, info)
		}
		for range 20 {
			b.send(b.ours.tag(), newPacket(chunkHeartbeatAck, 0, (<-b.written).first().value()))
		}
		silentSince := time.Now()
		wantError(t, receiveError(c), errDeadPeer)
		if took := time.Since(silentSince); took < 10*time.Second || took > 15*time.Second {
			t.Errorf("the peer was given up after %v of virtual time", took)
		}
		for range maxProbes {
			b.next(chunkHeartbeat)
		}
		b.next(chunkAbort)
	})
}

func TestStreamsFragmentsAndLargeChunks(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		const unordered = 4
		c, large := b.connect(), noise(130_000)
		packets := []packet{
			b.data(0, 3, whole, []byte("stream 3")),
			b.data(1, 0, flagBeginning, large[:65_000]),
			b.data(2, 0, 0, large[65_000:65_001]),
			b.data(3, 0, flagEnd, large[65_001:]),
			b.data(4, 1, whole|unordered, []byte("unordered")),
		}
		for _, i := range []int{3, 4, 1, 3, 0, 2} {
			b.send(b.ours.tag(), packets[i])
		}
		expect(t, c, []byte("stream 3"))
		expect(t, c, large)
		expect(t, c, []byte("unordered"))
		b.send(b.ours.tag(), packets[1])
		if held := c.(*userConn).shim.rewriter.held; held != 0 {
			t.Errorf("%d octets are still held", held)
		}
		b.send(b.ours.tag(), b.data(5, 0, flagEnd, []byte("no beginning")))
		wantError(t, receiveError(c), errViolation)
	})
}

func TestPPIDOfMessagesOutOfOrder(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		c, ppids := b.connect(), []uint32{0, ppidNGAP, 24}
		send := func(n uint32) {
			p := b.data(n, 0, whole, []byte{byte(n)})
			be.PutUint32(p[headerSize+12:], ppids[n])
			b.send(b.ours.tag(), p)
		}
		for _, n := range []uint32{2, 1, 0} {
			send(n)
		}
		for n, ppid := range ppids {
			expectPPID(t, c, []byte{byte(n)}, ppid)
		}
		send(0)
		if left := c.(*userConn).shim.rewriter.otherPPIDs; len(left) != 0 {
			t.Errorf("PPIDs outlive their messages: %v", left)
		}
	})
}

func TestReadingReopensTheWindow(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		c := b.connect()
		window := func() (last uint32) {
			synctest.Wait()
			for last = be.Uint32(b.next(chunkSack).first()[8:]); len(b.written) > 0; {
				last = be.Uint32(b.next(chunkSack).first()[8:])
			}
			return last
		}
		for n := range uint32(8) {
			b.send(b.ours.tag(), b.data(n, 0, whole|flagImmediate, noise(receiveWindow/8)))
		}
		if got := window(); got != 0 {
			t.Errorf("a full window is advertised as %d", got)
		}
		for range 8 {
			expect(t, c, noise(receiveWindow/8))
		}
		if got := window(); got < receiveWindow/2 {
			t.Errorf("after reading, the window is %d", got)
		}
	})
}

func TestCloseGivesUp(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		wantError(t, b.connect().Close(), errUnflushed)
		for len(b.written) > 1 {
			b.next(chunkShutdown)
		}
		b.next(chunkAbort)
	})
}

// FuzzShim sends an association any packets, each after a length octet, with the
// right tag and checksum. Its neighbour must not notice, and no goroutine be left.
func FuzzShim(f *testing.F) {
	peer := bench{theirs: initFields{12: 0xff, 13: 0xff, 14: 0xff, 15: 0xfe}}
	seed := func(packets ...packet) {
		var script []byte
		for _, p := range packets {
			script = append(append(script, byte(len(p)-headerSize)), p[headerSize:]...)
		}
		f.Add(script)
	}
	seed(peer.data(1, 0, flagEnd, []byte("b")), peer.data(0, 0, flagBeginning, []byte("a")), peer.data(2, 9, whole, nil))
	seed(newPacket(chunkSack, 0, []byte{7: 1, 9: 1, 13: 2, 15: 3}), newPacket(chunkSack, 0, make([]byte, 12)))
	seed(newPacket(chunkShutdown, 0, make([]byte, 4)), newPacket(chunkShutdownAck, 0, nil), newPacket(chunkShutdownComplete, 0, nil))
	seed(newPacket(chunkHeartbeat, 0, appendTLV(nil, parameterHeartbeatInfo, []byte("x"))), newPacket(chunkAbort, 0, nil))
	seed(testenv.Must(hex.DecodeString(linuxInit)), newPacket(chunkCookieEcho, 0, make([]byte, cookieSize+32)))
	f.Fuzz(func(t *testing.T, script []byte) {
		onBench(t, func(t *testing.T, b *bench) {
			neighbour, neighbourTag := b.connect(), b.ours.tag()
			b.port++
			c := b.connect()
			succeed(t, c.Send(noise(5000)))
			go func() { _ = echo(c) }()
			for len(script) > 0 {
				n := min(int(script[0])+1, len(script))
				p := append(make(packet, headerSize), script[1:n]...)
				script = script[n:]
				if len(p) >= headerSize+8 && (p[headerSize] == chunkSack || p[headerSize] == chunkShutdown) {
					be.PutUint32(p[headerSize+4:], be.Uint32(p[headerSize+4:])+b.ours.initialTSN()) // which is random
				}
				b.inject(p)
				b.send(0, p)
				b.send(b.ours.tag(), p)
			}
			time.Sleep(2 * time.Second)
			b.port--
			b.send(neighbourTag, b.data(0, 0, whole, []byte("unharmed")))
			expect(t, neighbour, []byte("unharmed"))
			for len(b.written) > 0 {
				p := <-b.written
				if _, ok := parsePacket(p); !ok {
					t.Errorf("sent a malformed packet: %x", p)
				}
			}
		})
	})
}
