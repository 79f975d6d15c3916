//go:build interop && linux

package transport

import (
	"context"
	"errors"
	"net/netip"
	"os"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sys/unix"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// listenWithSmallBacklog returns a listener of Linux that has room for two
// associations to wait.
func listenWithSmallBacklog(t *testing.T, address string) Listener {
	l := listenAt(t, address, Options{})
	succeed(t, control(l.(*kernelListener).raw, func(fd int) error { return unix.Listen(fd, 1) }))
	return l
}

// testFullAcceptQueue dials such a listener, which accepts nothing.
func testFullAcceptQueue(t *testing.T, a Address) {
	d := NewDialer(Options{})
	defer dialTo(t, d, a).Abort()
	defer dialTo(t, d, a).Abort()
	var group errgroup.Group
	failures := make([]error, 20)
	for i := range failures {
		group.Go(func() error {
			_, failures[i] = d.Dial(t.Context(), a)
			return nil
		})
	}
	succeed(t, group.Wait())
	for _, err := range failures {
		wantOnly(t, err, ErrAcceptQueueFull)
	}
}

// cut drops the SCTP packets to an address of this machine until the test ends.
func cut(t *testing.T, address string) {
	rule := []string{"pref", "1", "to", address, "ipproto", "132", "blackhole"}
	ip(t, append([]string{"rule", "add"}, rule...)...)
	t.Cleanup(func() { ip(t, append([]string{"rule", "delete"}, rule...)...) })
}

func testMultiHoming(t *testing.T) {
	// Rules for local addresses count only if they come before the local table.
	ip(t, "rule", "add", "pref", "2", "lookup", "local")
	ip(t, "rule", "delete", "pref", "0")
	const both = "sctp://127.0.1.1,127.0.2.1:0"

	t.Run("both ends know the addresses", func(t *testing.T) {
		client, _ := connectPair(t, both, Options{})
		wantIPs(t, client, "127.0.1.1 127.0.2.1")
		if kernel := string(testenv.Must(os.ReadFile("/proc/net/sctp/assocs"))); !strings.Contains(kernel, "*127.0.1.1 127.0.2.1") {
			t.Errorf("Linux has these associations:\n%s", kernel)
		}
	})
	t.Run("both families", func(t *testing.T) {
		client, server := connectPair(t, "sctp://127.0.0.1,[::1]:0", Options{})
		wantIPs(t, server, "127.0.0.1 ::1")
		carry(t, client, server, 100)
	})
	for name, first := range map[string]string{"nobody has the first": "192.0.2.99", "no route to the first": "198.51.100.1"} {
		t.Run(name, func(t *testing.T) {
			l := listenAt(t, "192.0.2.2:0", Options{})
			a := l.Addr()
			a.Host = first + "," + a.Host
			client := dialTo(t, NewDialer(Options{}), a)
			carry(t, client, accept(t, l), 100)
			wantIPs(t, client, "192.0.2.2")
			succeed(t, l.Close())
			_, err := NewDialer(Options{}).Dial(t.Context(), a)
			wantOnly(t, err, ErrRefused)
		})
	}
	t.Run("the first path is dead", func(t *testing.T) {
		cut(t, "127.0.1.1")
		client, server := connectPair(t, both, Options{})
		carry(t, client, server, 100)
		carry(t, server, client, 100)
	})
	t.Run("a path is lost, and then the other", func(t *testing.T) {
		o := Options{Heartbeat: 500 * time.Millisecond}
		l := listenAt(t, both, o)
		go serveEcho(l)
		single := l.Addr()
		single.Host = "127.0.1.1"
		// The second has learnt the other address from the INIT ACK.
		conns := []Conn{dialFrom(t, NewDialer(o), "127.1.0.1", l.Addr()), dialTo(t, NewDialer(o), single)}
		time.Sleep(2 * time.Second) // for heartbeats to confirm it
		cut(t, "127.0.1.1")
		for range 12 { // twice as long as a single path is given
			for _, c := range conns {
				carry(t, c, c, 100)
			}
			time.Sleep(500 * time.Millisecond)
		}
		cut(t, "127.0.2.1")
		for _, c := range conns {
			// The listener may give up first, and its ABORT still gets through.
			if err := receiveError(c); !errors.Is(err, ErrAborted) {
				wantError(t, err, errDeadPeer)
			}
		}
	})
}

// By default Linux gives up after eight INITs, which at this heartbeat take under four seconds.
func testKernelDialDeadline(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Second)
	defer cancel()
	_, err := NewDialer(Options{Heartbeat: 50 * time.Millisecond}).Dial(ctx, testenv.Must(ParseAddress(ngap.Protocol, "192.0.2.99")))
	wantOnly(t, err, ErrNoAnswer)
	wantError(t, err, context.DeadlineExceeded)
}

func testKernelSourceScope(t *testing.T) {
	_, err := NewDialer(Options{}).DialFrom(t.Context(), netip.MustParseAddr("fd00:1::1"), listenAt(t, "[::1]:0", Options{}).Addr())
	wantOnly(t, err, ErrBadSource)
}
