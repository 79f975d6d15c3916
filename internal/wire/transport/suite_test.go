package transport

import (
	"context"
	"fmt"
	"io"
	"net"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

func TestMem(t *testing.T) { runSuite(t, "mem://") }
func TestUDP(t *testing.T) { runSuite(t, "sctp+udp://127.0.0.1:0") }

// runSuite holds a transport to the contract of Conn, Listener and Dialer.
func runSuite(t *testing.T, address string) {
	for name, test := range map[string]func(*testing.T, string){
		"messages of every size":      testSizes,
		"concurrent senders":          testConcurrentSenders,
		"slow reader":                 testSlowReader,
		"close delivers":              testCloseDelivers,
		"close with unread data":      testCloseWithUnreadData,
		"close unblocks receive":      testCloseUnblocksReceive,
		"close unblocks send":         testCloseUnblocksSend,
		"both close at once":          testBothClose,
		"abort":                       testAbort,
		"peer stops reading":          testSendTimeout,
		"oversized incoming message":  testOversized,
		"listener closes":             testListenerClose,
		"address in use, then reused": testAddressInUse,
		"closed port":                 testClosedPort,
		"dial called off":             testDialCalledOff,
		"PPID of each message":        testReceivePPID,
		"peer's address":              testRemoteIPs,
		"fleet":                       testFleet,
	} {
		t.Run(name, func(t *testing.T) { test(t, address) })
	}
}

func testSizes(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	for _, size := range []int{0, MaxMessage + 1} {
		if err := client.Send(make([]byte, size)); err == nil {
			t.Errorf("sent %d octets", size)
		}
	}
	for _, size := range []int{1, 61, maxPiece, maxPiece + 1, 65536, 65537, largestRequest, MaxMessage} {
		carry(t, client, server, size)
		carry(t, server, client, size)
	}
	if client.RemoteAddr() == server.RemoteAddr() {
		t.Errorf("both ends name their peer %q", client.RemoteAddr())
	}
}

func testConcurrentSenders(t *testing.T, address string) {
	const senders, each = 8, 200
	client, server := connectPair(t, address, Options{})
	var group errgroup.Group
	for sender := range senders {
		group.Go(func() (err error) {
			message := make([]byte, 1000) // reused, as a caller may
			for i := 0; i < each && err == nil; i++ {
				message[0], message[999] = byte(sender), byte(i)
				err = client.Send(message)
			}
			return err
		})
	}
	var next [senders]byte
	for range senders * each {
		message, err := server.Receive()
		succeed(t, err)
		if sender := message[0]; message[999] != next[sender] {
			t.Fatalf("sender %d: got message %d, want %d", sender, message[999], next[sender])
		}
		next[message[0]]++
	}
	succeed(t, group.Wait())
}

func sendSeries(c Conn, count, size int) error {
	for i := range count {
		if err := c.Send(noise(size + i)); err != nil {
			return err
		}
	}
	return nil
}

func testSlowReader(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	sent := background(func() error { return sendSeries(client, 100, 20_000) })
	time.Sleep(100 * time.Millisecond)
	for i := range 100 {
		expect(t, server, noise(20_000+i))
	}
	succeed(t, sent())
}

func testCloseDelivers(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	// The client's Close must not be cut short by its own reader's end.
	read := background(func() error { return receiveError(client) })
	defer func() { wantError(t, read(), net.ErrClosed) }()
	closed := background(func() error {
		if err := sendSeries(client, 50, 10_000); err != nil {
			return err
		}
		return client.Close()
	})
	for i := range 50 {
		expect(t, server, noise(10_000+i))
	}
	wantError(t, receiveError(server), io.EOF)
	wantError(t, server.Send([]byte("late")), io.EOF)
	succeed(t, closed())
	succeed(t, server.Close())
}

func testCloseWithUnreadData(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	succeed(t, server.Send([]byte("never read")))
	succeed(t, client.Send(noise(100)))
	closed := background(client.Close)
	expect(t, server, noise(100))
	wantError(t, receiveError(server), io.EOF)
	succeed(t, closed())
}

func testCloseUnblocksReceive(t *testing.T, address string) {
	client, _ := connectPair(t, address, Options{})
	received := background(func() error { return receiveError(client) })
	time.Sleep(20 * time.Millisecond)
	succeed(t, client.Close())
	wantError(t, received(), net.ErrClosed)
	wantError(t, client.Send([]byte("late")), net.ErrClosed)
	succeed(t, client.Close())
}

func testCloseUnblocksSend(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{SendTimeout: time.Hour})
	sent := background(func() error { return flood(client) })
	time.Sleep(100 * time.Millisecond)
	closed := background(client.Close)
	wantError(t, sent(), net.ErrClosed)
	server.Abort()
	succeed(t, closed())
}

func testBothClose(t *testing.T, address string) {
	for range 10 {
		client, server := connectPair(t, address, Options{})
		closed := background(client.Close)
		succeed(t, server.Close())
		succeed(t, closed())
	}
}

func testAbort(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	carry(t, client, server, 10)
	received := background(func() error { return receiveError(server) })
	server.Abort()
	wantError(t, received(), net.ErrClosed)
	wantError(t, receiveError(client), ErrAborted)
	wantError(t, client.Send([]byte("late")), ErrAborted)
}

func testSendTimeout(t *testing.T, address string) {
	client, _ := connectPair(t, address, Options{SendTimeout: 200 * time.Millisecond})
	received := background(func() error { return receiveError(client) })
	wantError(t, flood(client), errSendTimeout)
	wantError(t, received(), errSendTimeout)
}

func testOversized(t *testing.T, address string) {
	if strings.HasPrefix(address, "mem") {
		return // there is no peer but this package, whose Send refuses
	}
	client, server := connectPair(t, address, Options{})
	if user, ok := client.(*userConn); ok {
		user.association.SetMaxMessageSize(2 * MaxMessage)
	}
	succeed(t, client.(interface{ send([]byte) error }).send(make([]byte, MaxMessage+1)))
	wantError(t, receiveError(server), errTooLarge)
	wantError(t, receiveError(client), ErrAborted)
}

func testListenerClose(t *testing.T, address string) {
	l := listenAt(t, address, Options{})
	d := NewDialer(Options{})
	client, server := dialTo(t, d, l.Addr()), accept(t, l)
	accepted := background(func() error { _, err := l.Accept(); return err })
	time.Sleep(20 * time.Millisecond)
	succeed(t, l.Close())
	wantError(t, accepted(), net.ErrClosed)
	_, err := d.Dial(t.Context(), l.Addr())
	wantError(t, err, ErrRefused)
	succeed(t, d.Close())
	carry(t, client, server, 100)
	carry(t, server, client, 100)
}

func testAddressInUse(t *testing.T, address string) {
	l := listenAt(t, address, Options{})
	_, err := Listen(l.Addr(), Options{})
	wantError(t, err, errInUse)

	dialTo(t, NewDialer(Options{}), l.Addr())
	succeed(t, accept(t, l).Close())
	succeed(t, l.Close())
	client, server := connectPair(t, l.Addr().String(), Options{})
	carry(t, client, server, 100)
}

func testClosedPort(t *testing.T, address string) {
	l := listenAt(t, address, Options{})
	succeed(t, l.Close())
	want := ErrRefused
	if l.Addr().Scheme == SchemeRaw {
		want = ErrNoAnswer // on this host, no kernel and no process speaks for the port
	}
	d := NewDialer(Options{Heartbeat: 500 * time.Millisecond})
	var group errgroup.Group
	for range 20 {
		group.Go(func() error {
			_, err := d.Dial(t.Context(), l.Addr())
			if got, want := fmt.Sprint(err), fmt.Sprintf("dial %s: %v", l.Addr(), want); got != want {
				return fmt.Errorf("got %q, want %q", got, want)
			}
			return nil
		})
	}
	succeed(t, group.Wait())
}

func testDialCalledOff(t *testing.T, address string) {
	l, d := listenAt(t, address, Options{}), NewDialer(Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := d.Dial(ctx, l.Addr())
	wantError(t, err, context.Canceled)
	succeed(t, d.Close())
	_, err = d.Dial(t.Context(), l.Addr())
	wantError(t, err, net.ErrClosed)
}

// dialFleet opens many associations at once, and has each echoed its own number.
func dialFleet(t testing.TB, d *Dialer, a Address, links int) []Conn {
	t.Helper()
	conns := make([]Conn, links)
	var group errgroup.Group
	group.SetLimit(1000)
	for i := range conns {
		group.Go(func() (err error) {
			if conns[i], err = d.Dial(t.Context(), a); err != nil {
				return err
			}
			return roundTrip(conns[i], fmt.Append(nil, "node ", i))
		})
	}
	succeed(t, group.Wait())
	return conns
}

func roundTrip(c Conn, message []byte) error {
	if err := c.Send(message); err != nil {
		return err
	}
	got, err := c.Receive()
	if err == nil && string(got) != string(message) {
		return fmt.Errorf("sent %q, received %q", message, got)
	}
	return err
}

func testReceivePPID(t *testing.T, address string) {
	l := listenAt(t, address, Options{})
	for _, ppid := range []uint32{0, ppidNGAP, 0x01020304} {
		a := l.Addr()
		a.Protocol = &ap.Protocol{Port: portNGAP, PPID: ppid}
		client, server := dialTo(t, NewDialer(Options{}), a), accept(t, l)
		for _, size := range []int{10, 100_000} {
			succeed(t, client.Send(noise(size)))
			expectPPID(t, server, noise(size), ppid)
		}
		succeed(t, server.Send(noise(10)))
		expectPPID(t, client, noise(10), ppidNGAP)
		carry(t, client, server, 10)
	}
}

func testRemoteIPs(t *testing.T, address string) {
	client, server := connectPair(t, address, Options{})
	wantIPs(t, client, "127.0.0.1")
	wantIPs(t, server, "127.0.0.1")
}

func testFleet(t *testing.T, address string) {
	l, d := listenAt(t, address, Options{}), NewDialer(Options{})
	go serveEcho(l)
	var group errgroup.Group
	for _, c := range dialFleet(t, d, l.Addr(), blockSize+44) {
		group.Go(c.Close)
	}
	succeed(t, group.Wait())
	d.mu.Lock()
	defer d.mu.Unlock()
	if len(d.blocks) != 0 {
		t.Errorf("sockets outlive their associations: %v", d.blocks)
	}
}
