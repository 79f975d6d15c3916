package transport

import (
	"context"
	"fmt"
	"net"
	"net/netip"
	"os"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func dialFrom(t *testing.T, d *Dialer, source string, a Address) Conn {
	t.Helper()
	c, err := d.DialFrom(t.Context(), netip.MustParseAddr(source), a)
	succeed(t, err)
	t.Cleanup(c.Abort)
	return c
}

func openDescriptors() int { return len(testenv.Must(os.ReadDir("/proc/self/fd"))) }

func TestSourceAddresses(t *testing.T) {
	t.Run("mem", func(t *testing.T) { testSources(t, "mem://", "10.0.0.0", 10) })
	t.Run("UDP", func(t *testing.T) { testSources(t, anyUDP, "127.1.0.0", 2000) })
	t.Run("bad ones", func(t *testing.T) { testBadSources(t, "sctp+udp") })
}

// testSources dials from each address after one. The listener tells every link
// the address that it sees, so an answer that goes astray shows.
func testSources(t *testing.T, address, after string, links int) {
	l, d := listenAt(t, address, Options{}), NewDialer(Options{})
	descriptors := openDescriptors()
	conns := make([]Conn, 2*links)
	var group errgroup.Group
	group.SetLimit(100)
	group.Go(func() (err error) {
		for i := links; i < len(conns) && err == nil; i++ {
			if conns[i], err = l.Accept(); err == nil {
				err = conns[i].Send(fmt.Append(nil, conns[i].RemoteIPs()))
			}
		}
		return err
	})
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	last := netip.MustParseAddr(after)
	for i := range links {
		source := last.Next()
		last = source
		group.Go(func() (err error) {
			if conns[i], err = d.DialFrom(ctx, source, l.Addr()); err != nil {
				t.Error(err)
				return l.Close() // which ends the accepting
			}
			seen, err := conns[i].Receive()
			if err == nil && string(seen) != "["+source.String()+"]" {
				err = fmt.Errorf("the link from %s was seen as %s", source, seen)
			}
			return err
		})
	}
	succeed(t, group.Wait())
	used, allowed := openDescriptors()-descriptors, Descriptors(l.Addr(), links)
	if _, kernel := conns[0].(*kernelConn); kernel {
		allowed *= 2 // the accepted ends are in this process too
	}
	if used > allowed {
		t.Errorf("%d links hold %d descriptors, and Descriptors allows %d", links, used, allowed)
	}
	for _, c := range conns {
		c.Abort()
	}
}

func testBadSources(t *testing.T, scheme string) {
	for _, c := range []struct{ source, peer, text string }{
		{"203.0.113.7", "127.0.0.1", "203.0.113.7: this machine has no such address"},
		{"::1", "127.0.0.1", "it is IPv6, and the peer's address 127.0.0.1 is IPv4"},
		{"127.0.0.1", "[::1]", "it is IPv4, and the peer's address ::1 is IPv6"},
		{"224.0.0.1", "127.0.0.1", "multicast"},
		{"127.255.255.255", "127.0.0.1", "broadcast"},
		{"fe80::1", "[::1]", "needs its interface"},
	} {
		source, a := netip.MustParseAddr(c.source), testenv.Must(ParseAddress(ngap.Protocol, scheme+"://"+c.peer+":1"))
		_, dialError := NewDialer(Options{}).DialFrom(t.Context(), source, a)
		for _, err := range []error{dialError, CheckSource(t.Context(), source, a)} {
			wantOnly(t, err, ErrBadSource)
			wantText(t, err, c.text)
		}
	}
}

func TestSourceOnTheWire(t *testing.T) {
	peer := newScriptedPeer(t)
	for source, want := range map[string]string{"127.1.2.3": "127.1.2.3", "::ffff:127.1.2.4": "127.1.2.4", "0.0.0.0": "127.0.0.1"} {
		d := NewDialer(Options{})
		dialled := background(func() error {
			_, err := d.DialFrom(t.Context(), netip.MustParseAddr(source), peer.addr)
			return err
		})
		if peer.next(chunkInit); peer.dialer.Addr().String() != want {
			t.Errorf("the INIT from %s came from %s", source, peer.dialer)
		}
		succeed(t, d.Close())
		wantError(t, dialled(), net.ErrClosed)
	}
}

// The two links share a socket, but ICMP about one says nothing of the other.
func TestICMPEndsOnlyTheLinksOfOneSource(t *testing.T) {
	l, d := listenAt(t, anyUDP, Options{Heartbeat: never}), NewDialer(Options{Heartbeat: never})
	first, second := dialFrom(t, d, "127.1.0.1", l.Addr()), dialFrom(t, d, "127.1.0.2", l.Addr())
	accept(t, l)
	accept(t, l)
	for _, s := range l.(*userListener).endpoint.sockets {
		succeed(t, s.Close())
	}
	succeed(t, first.Send([]byte("anyone?")))
	wantError(t, receiveError(first), errPortClosed)
	succeed(t, second.Send([]byte("anyone?")))
	wantError(t, receiveError(second), errPortClosed)
}

// RFC 6951 section 5.4, at the dialling end.
func TestDialerFollowsChangedUDPPort(t *testing.T) {
	peer := newScriptedPeer(t)
	c := peer.connect()
	before, stray, after := peer.conn, listenLoopback(t), listenLoopback(t)
	heartbeat := func() packet {
		return newPacket(chunkHeartbeat, 0, appendTLV(nil, parameterHeartbeatInfo, []byte("x")))
	}

	peer.conn = after
	peer.send(heartbeat())
	peer.next(chunkHeartbeatAck)
	succeed(t, before.Close())

	// A wrong tag is out of the blue, and moves nothing.
	peer.conn, peer.tag = stray, peer.tag+1
	peer.send(heartbeat())
	peer.next(chunkAbort)

	peer.conn = after
	succeed(t, c.Send([]byte("to the new port")))
	peer.next(chunkData)
}
