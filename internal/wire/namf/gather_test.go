package namf

import (
	"bytes"
	"errors"
	"io"
	"net"
	"testing"
	"testing/synctest"
)

// A pipe hands each write to the reader on its own, and holds it until it is read.
func TestWritesAreGatheredInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, theirs := net.Pipe()
		conn, buffer := gatherWrites(ours), make([]byte, 100)
		for _, frame := range []string{"first", "a", "b", "c"} {
			if _, err := io.WriteString(conn, frame); err != nil {
				t.Fatal(err)
			}
			synctest.Wait()
		}
		for _, want := range []string{"first", "abc"} {
			if n, err := theirs.Read(buffer); err != nil || string(buffer[:n]) != want {
				t.Fatalf("read %q and %v, want %q", buffer[:n], err, want)
			}
		}
	})
}

func TestAStalledPeerHoldsTheWriterUntilTheConnectionEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ours, _ := net.Pipe()
		conn, frame := gatherWrites(ours), bytes.Repeat([]byte("x"), 1024)
		var taken int
		failed := make(chan error, 1)
		go func() {
			for {
				n, err := conn.Write(frame)
				if taken += n; err != nil {
					failed <- err
					return
				}
			}
		}()
		if synctest.Wait(); len(failed) > 0 || taken > 2*maxGathered {
			t.Errorf("%d octets were taken, and %d writes failed", taken, len(failed))
		}
		if err := errors.Join(conn.Close(), <-failed); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("the writer got %v", err)
		}
	})
}
