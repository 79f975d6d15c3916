package transport

import (
	"net/netip"
	"testing"
	"testing/synctest"
)

func (b *bench) useUDPPort(port uint16) { b.from = netip.AddrPortFrom(b.from.Addr(), port) }

// wantUDPPort checks where an association sends.
func (b *bench) wantUDPPort(c Conn, want uint32) {
	b.t.Helper()
	succeed(b.t, c.Send([]byte("where?")))
	if synctest.Wait(); b.sentTo.Load() != want {
		b.t.Errorf("sent to UDP port %d, want %d", b.sentTo.Load(), want)
	}
	for len(b.written) > 0 {
		<-b.written
	}
}

// RFC 6951 section 5.4, at the listening end.
func TestListenerFollowsChangedUDPPort(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		b.init()
		b.useUDPPort(1000) // even within the handshake
		b.echoCookie()
		b.next(chunkCookieAck)
		c := accept(t, b.listener)
		b.wantUDPPort(c, 1000)

		b.useUDPPort(2000)
		b.send(b.ours.tag()+1, b.data(0, 0, whole, []byte("wrong tag")))
		b.send(b.theirs.tag(), b.data(0, 0, whole, []byte("the other tag")))
		b.send(0, newPacket(chunkInit, 0, b.theirs[:]))
		b.wantUDPPort(c, 1000)

		b.send(b.ours.tag(), b.data(0, 0, whole, []byte("moved")))
		expect(t, c, []byte("moved"))
		b.wantUDPPort(c, 2000)

		b.from = netip.MustParseAddrPort("192.0.2.3:3000") // only the port may change
		b.send(b.ours.tag(), b.data(1, 0, whole, []byte("another host")))
		b.wantUDPPort(c, 2000)
	})
}

func TestPeersBehindOneNATMayShareAnSCTPPort(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		first, firstTag := b.connect(), b.ours.tag()
		b.useUDPPort(1000)
		b.theirs[0]++
		second := b.connect()
		b.send(b.ours.tag(), b.data(0, 0, whole, []byte("second")))
		b.useUDPPort(2000)
		b.send(firstTag, b.data(0, 0, whole, []byte("first")))
		expect(t, first, []byte("first"))
		expect(t, second, []byte("second"))
		b.wantUDPPort(first, 2000)
		b.wantUDPPort(second, 1000)
	})
}

func TestListenerAtItsLimitSaysSo(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		for i := range uint16(maxSharingKey) {
			b.useUDPPort(1 + i)
			b.connect()
		}
		b.useUDPPort(9899)
		b.send(0, newPacket(chunkInit, 0, b.theirs[:]))
		wantText(t, initAborted(b.next(chunkAbort).first()), "out of resources")
	})
}
