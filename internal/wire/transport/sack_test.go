package transport

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pwsim/pwsim/internal/base/work"
)

// wantSent compares the packets sent so far. A SACK is shown with the number of the last
// chunk that it acknowledges in sequence.
func (b *bench) wantSent(want string) {
	b.t.Helper()
	synctest.Wait()
	var packets []string
	for len(b.written) > 0 {
		p, ok := parsePacket(<-b.written)
		if !ok || len(p) > 1200 {
			b.t.Fatalf("sent a malformed packet: %x", p)
		}
		var chunks []string
		for c := range p.chunks() {
			name := map[byte]string{chunkData: "DATA", chunkShutdown: "SHUTDOWN"}[c.kind()]
			if c.kind() == chunkSack {
				name = fmt.Sprint("SACK ", int32(be.Uint32(c[4:])-b.theirs.initialTSN()))
			}
			chunks = append(chunks, name)
		}
		packets = append(packets, strings.Join(chunks, "+"))
	}
	if got := strings.Join(packets, ", "); got != want {
		b.t.Fatalf("sent %q, want %q", got, want)
	}
}

func (b *bench) message(n uint32) { b.send(b.ours.tag(), b.data(n, 0, whole, []byte("request"))) }

// RFC 9260 section 6.2.
func TestWhenASackIsSent(t *testing.T) {
	for name, test := range map[string]func(*bench, Conn){
		"with the answer": func(b *bench, c Conn) {
			succeed(b.t, c.Send([]byte("answer")))
			b.wantSent("SACK 0+DATA")
			time.Sleep(sackDelay)
			b.wantSent("")
		},
		"before an answer that fills its packet": func(b *bench, c Conn) {
			succeed(b.t, c.Send(noise(1200-headerSize-dataHeaderSize)))
			b.wantSent("SACK 0, DATA")
		},
		"soon if there is no answer": func(b *bench, _ Conn) {
			time.Sleep(sackDelay)
			b.wantSent("SACK 0")
		},
		"for every second packet": func(b *bench, _ Conn) {
			b.message(1)
			b.wantSent("SACK 1")
			b.message(2)
			b.wantSent("")
		},
		"at once for a gap, and when asked": func(b *bench, _ Conn) {
			time.Sleep(sackDelay)
			b.wantSent("SACK 0")
			b.send(b.ours.tag(), b.data(1, 0, whole|flagImmediate, []byte("request")))
			b.wantSent("SACK 1")
			b.message(3)
			b.wantSent("SACK 1")
			b.message(2)
			b.wantSent("SACK 3")
		},
		"at once for a duplicate": func(b *bench, _ Conn) {
			time.Sleep(sackDelay)
			b.wantSent("SACK 0")
			b.message(0)
			b.wantSent("SACK 0")
		},
		"before SHUTDOWN": func(b *bench, c Conn) {
			closed := background(c.Close)
			b.wantSent("SACK 0, SHUTDOWN")
			wantError(b.t, closed(), errUnflushed)
		},
	} {
		t.Run(name, func(t *testing.T) {
			onBench(t, func(_ *testing.T, b *bench) {
				c := b.connect()
				b.message(0)
				b.wantSent("")
				test(b, c)
			})
		})
	}
}

// The first message gives pion a round-trip time, without which it does not probe.
func TestALoneMessageIsSentAgainOnlyAfterASecond(t *testing.T) {
	onBench(t, func(t *testing.T, b *bench) {
		c := b.connect()
		succeed(t, c.Send([]byte("acknowledged")))
		b.wantSent("DATA")
		time.Sleep(5 * time.Millisecond)
		window := be.AppendUint32(be.AppendUint32(nil, b.ours.initialTSN()), receiveWindow)
		b.send(b.ours.tag(), newPacket(chunkSack, 0, append(window, 0, 0, 0, 0)))

		succeed(t, c.Send([]byte("not acknowledged")))
		b.wantSent("DATA")
		time.Sleep(999 * time.Millisecond)
		b.wantSent("")
		time.Sleep(2 * time.Millisecond)
		b.wantSent("DATA")
	})
}

func TestAParkedReaderGetsEveryMessageAndTheEnd(t *testing.T) {
	for want, end := range map[error]func(*bench, Conn){
		ErrAborted:  func(b *bench, _ Conn) { b.send(b.ours.tag(), newPacket(chunkAbort, 0, nil)) },
		errClosed:   func(_ *bench, c Conn) { c.Abort() },
		errDeadPeer: func(*bench, Conn) { time.Sleep(time.Minute) },
		io.EOF: func(b *bench, _ Conn) {
			b.send(b.ours.tag(), newPacket(chunkShutdown, 0, be.AppendUint32(nil, b.ours.initialTSN()-1)))
			b.send(b.ours.tag(), newPacket(chunkShutdownComplete, 0, nil))
		},
	} {
		onBench(t, func(t *testing.T, b *bench) {
			var running work.Group
			var last error
			c, messages := b.connect(), make(chan string, 4)
			Serve(c, &running, func(message []byte, err error) { messages <- string(message); last = err })
			synctest.Wait()
			b.send(b.ours.tag(), b.data(2, 0, whole, []byte("c")))
			b.send(b.ours.tag(), b.data(0, 0, flagBeginning, []byte("a")))
			b.send(b.ours.tag(), b.data(1, 0, flagEnd, []byte("b")))
			if len(messages) != 2 || <-messages != "ab" || <-messages != "c" {
				t.Error("the messages did not come at once and in order")
			}
			end(b, c)
			running.Wait()
			wantError(t, last, want)
		})
	}
}
