package transport

import (
	"context"
	"net"
	"net/netip"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
)

// relay stands in front of a UDP listener, for one dialling socket.
type relay struct {
	addr   Address
	target atomic.Pointer[netip.AddrPort]
}

// newRelay drops the packets for whose number lose says so.
func newRelay(t *testing.T, to Address, lose func(n int) bool) *relay {
	conn := testenv.Must(net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)}))
	t.Cleanup(func() { succeed(t, conn.Close()) })
	r := &relay{addr: to.boundTo(conn.LocalAddr().(*net.UDPAddr).AddrPort())}
	r.aim(to)
	go func() {
		var client netip.AddrPort
		for buffer, count := make([]byte, 1<<16), 1; ; count++ {
			n, from, err := conn.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			next := client
			if packet(buffer).destination() == portNGAP && (from == client || !client.IsValid()) {
				client, next = from, *r.target.Load()
			}
			if !lose(count) {
				_, _ = conn.WriteToUDPAddrPort(buffer[:n], next)
			}
		}
	}()
	return r
}

func (r *relay) aim(to Address) { r.target.Store(new(udpAddr(to))) }

func udpAddr(a Address) netip.AddrPort {
	return netip.AddrPortFrom(netip.MustParseAddr(a.Host), a.Port)
}

const anyUDP = "sctp+udp://127.0.0.1:0"

func TestPacketLoss(t *testing.T) {
	t.Parallel()
	o := Options{Heartbeat: 500 * time.Millisecond}
	l := listenAt(t, anyUDP, o)
	go serveEcho(l)
	// The first INIT is lost, then the first COOKIE ACK, then one packet in 23.
	r := newRelay(t, l.Addr(), func(n int) bool { return n == 1 || n == 5 || n%23 == 0 })
	c := dialTo(t, NewDialer(o), r.addr)
	carry(t, c, c, largestRequest)
}

func TestRestartedListenerAborts(t *testing.T) {
	t.Parallel()
	o := Options{Heartbeat: 200 * time.Millisecond}
	before, after := listenAt(t, anyUDP, Options{}), listenAt(t, anyUDP, Options{})
	r := newRelay(t, before.Addr(), func(int) bool { return false })
	c := dialTo(t, NewDialer(o), r.addr)
	r.aim(after.Addr())
	wantError(t, receiveError(c), ErrAborted)
}

func TestKilledListener(t *testing.T) {
	t.Parallel()
	l := listenAt(t, anyUDP, Options{})
	c := dialTo(t, NewDialer(Options{}), l.Addr())
	for _, s := range l.(*userListener).endpoint.sockets {
		succeed(t, s.Close())
	}
	succeed(t, c.Send([]byte("anyone?")))
	wantError(t, receiveError(c), errPortClosed)
}

func TestDialGetsNoAnswer(t *testing.T) {
	t.Parallel()
	r := newRelay(t, listenAt(t, anyUDP, Options{}).Addr(), func(int) bool { return true })
	d := NewDialer(Options{Heartbeat: 100 * time.Millisecond})
	_, err := d.Dial(t.Context(), r.addr)
	wantError(t, err, ErrNoAnswer)

	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Millisecond)
	defer cancel()
	_, err = d.Dial(ctx, r.addr)
	wantError(t, err, context.DeadlineExceeded)
}
