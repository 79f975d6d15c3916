package transport

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// NGAP's port and PPID (TS 38.412 clause 7).
const portNGAP, ppidNGAP = 38412, 60

// largestRequest is the size of a Write-Replace Warning Request for 65535 cells.
const largestRequest = 524_400

func succeed(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t testing.TB, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %q, want %q", got, want)
	}
}

func listenAt(t testing.TB, address string, o Options) Listener {
	t.Helper()
	l, err := Listen(testenv.Must(ParseAddress(ngap.Protocol, address)), o)
	succeed(t, err)
	t.Cleanup(func() { succeed(t, l.Close()) })
	return l
}

func dialTo(t testing.TB, d *Dialer, a Address) Conn {
	t.Helper()
	c, err := d.Dial(t.Context(), a)
	succeed(t, err)
	t.Cleanup(c.Abort)
	return c
}

func accept(t testing.TB, l Listener) Conn {
	t.Helper()
	c, err := l.Accept()
	succeed(t, err)
	t.Cleanup(c.Abort)
	return c
}

func connectPair(t testing.TB, address string, o Options) (client, server Conn) {
	t.Helper()
	l := listenAt(t, address, o)
	return dialTo(t, NewDialer(o), l.Addr()), accept(t, l)
}

func noise(size int) []byte {
	message := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size), byte(size >> 8)}).Read(message)
	return message
}

func expect(t testing.TB, c Conn, want []byte) {
	t.Helper()
	got, err := c.Receive()
	succeed(t, err)
	if !bytes.Equal(got, want) {
		t.Fatalf("received %d octets that differ from the %d sent", len(got), len(want))
	}
}

func expectPPID(t testing.TB, c Conn, want []byte, wantPPID uint32) {
	t.Helper()
	got, ppid, err := c.ReceivePPID()
	if succeed(t, err); !bytes.Equal(got, want) || ppid != wantPPID {
		t.Fatalf("received %d octets with PPID %d, want %d with %d", len(got), ppid, len(want), wantPPID)
	}
}

func wantIPs(t testing.TB, c Conn, want string) {
	t.Helper()
	if got := fmt.Sprint(c.RemoteIPs()); got != "["+want+"]" {
		t.Errorf("the peer has addresses %s, want %s", got, want)
	}
}

func wantText(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

// wantOnly checks that an error matches one of the exported failures and no other.
func wantOnly(t testing.TB, got, want error) {
	t.Helper()
	matches := slices.DeleteFunc([]error{ErrRefused, ErrAcceptQueueFull, ErrNoAnswer, ErrBadSource, ErrAborted},
		func(failure error) bool { return !errors.Is(got, failure) })
	if wantError(t, got, want); len(matches) != 1 {
		t.Fatalf("error %q matches %q", got, matches)
	}
}

// carry sends a message and expects it. For an echoing peer, from and to are one.
func carry(t testing.TB, from, to Conn, size int) {
	t.Helper()
	message := noise(size)
	succeed(t, from.Send(message))
	expect(t, to, noise(size))
	if !bytes.Equal(message, noise(size)) {
		t.Fatal("Send changed the message")
	}
}

// echo returns each message, until the error that it returns.
func echo(c Conn) error {
	for {
		message, err := c.Receive()
		if err == nil {
			err = c.Send(message)
		}
		if err != nil {
			return err
		}
	}
}

func serveEcho(l Listener) {
	for {
		c, err := l.Accept()
		if err != nil {
			return
		}
		go func() {
			defer c.Abort()
			_ = echo(c)
		}()
	}
}

func receiveError(c Conn) error {
	_, err := c.Receive()
	return err
}

// flood sends until it fails.
func flood(c Conn) error {
	for message := noise(32 << 10); ; {
		if err := c.Send(message); err != nil {
			return err
		}
	}
}

// background runs f, and returns a function that waits for its result.
func background(f func() error) (wait func() error) {
	result := make(chan error, 1)
	go func() { result <- f() }()
	return func() error {
		select {
		case err := <-result:
			return err
		case <-time.After(time.Minute):
			return errors.New("still blocked after a minute")
		}
	}
}
