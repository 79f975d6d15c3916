package namf

import (
	"io"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

// inParallel returns how many of n transfers succeeded.
func inParallel(t *testing.T, client *Client, n int, transfer Transfer) int {
	var done atomic.Int32
	var all sync.WaitGroup
	for range n {
		all.Go(func() {
			if _, err := client.Transfer(t.Context(), transfer); err == nil {
				done.Add(1)
			}
		})
	}
	all.Wait()
	return int(done.Load())
}

func TestLargeBodiesDoNotStarveEachOther(t *testing.T) {
	for _, c := range []struct{ n, size int }{{40, 800_000}, {300, 300_000}} {
		client := serve(t, ClientOptions{Timeout: 30 * time.Second}, func(w http.ResponseWriter, r *http.Request) {
			if n, _ := io.Copy(io.Discard, r.Body); n > int64(c.size) {
				writeAnswer(w, http.StatusOK, body{jsonType, []byte(resultText)})
			}
		})
		if done := inParallel(t, client, c.n, Transfer{PDU: make([]byte, c.size)}); done != c.n {
			t.Errorf("%d of %d bodies of %d octets finished", done, c.n, c.size)
		}
	}
}

// The server answers only when all are in flight, which takes 6 connections of
// 250 streams. A connection is good for 100 until the server's settings come.
func TestParallelTransfersShareConnections(t *testing.T) {
	const n = 1500
	var mu sync.Mutex
	arrived, peers, allIn := 0, map[string]bool{}, make(chan struct{})
	client := serve(t, ClientOptions{Timeout: time.Minute}, func(w http.ResponseWriter, r *http.Request) {
		mu.Lock()
		peers[r.RemoteAddr] = true
		if arrived++; arrived == n {
			close(allIn)
		}
		mu.Unlock()
		select {
		case <-allIn:
			writeAnswer(w, http.StatusOK, body{jsonType, []byte(resultText)})
		case <-r.Context().Done():
		}
	})
	done := inParallel(t, client, n, transfer)
	opened := client.dialer.open.Load()
	t.Logf("%d transfers opened %d connections and used %d", done, opened, len(peers))
	if done != n || opened > 2*n/100 || client.Breaks() > 0 {
		t.Errorf("%d finished, with %d breaks", done, client.Breaks())
	}
}
