//go:build linux

package bench

import (
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/work"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

var replacing = [][]byte{flood(0, time.Hour, 9, cells.Area{}), flood(1, time.Hour, 9, cells.Area{})}

// roundTrips keeps one request open on every link, and returns the rate.
func roundTrips(conns []transport.Conn) float64 {
	var done atomic.Int64
	var links sync.WaitGroup
	start := time.Now()
	for _, c := range conns {
		links.Go(func() {
			for time.Since(start) < 3*time.Second {
				for _, request := range replacing {
					check(c.Send(request))
					must(c.Receive())
					done.Add(1)
				}
			}
		})
	}
	links.Wait()
	return float64(done.Load()) / time.Since(start).Seconds()
}

var echoing work.Group

// echo reads its link as a node does, so that it gains as much from the transport.
func echo(c transport.Conn, answer func(request []byte) []byte) {
	transport.Serve(c, &echoing, func(request []byte, err error) {
		if err != nil || c.Send(answer(request)) != nil {
			c.Abort()
		}
	})
}

// echoes returns the AMF's end of links that answer anything with reply.
func echoes(b *testing.B, n int, reply []byte) []transport.Conn {
	listener, dialer := listen(), transport.NewDialer(transport.Options{Heartbeat: calm})
	conns := make([]transport.Conn, n)
	for i := range conns {
		c := must(dialer.Dial(b.Context(), listener.Addr()))
		echo(c, func([]byte) []byte { return reply })
		conns[i] = must(listener.Accept())
	}
	check(listener.Close())
	return conns
}

func BenchmarkRoundTrips(b *testing.B) {
	const nodes = 1000
	fleet, toNodes := linkedFleet(b, nodes)
	check(toNodes[0].Send(replacing[1]))
	toEchoes := echoes(b, nodes, must(toNodes[0].Receive()))
	var ours, bare []float64
	for range 5 {
		ours, bare = append(ours, roundTrips(toNodes)), append(bare, roundTrips(toEchoes))
	}
	if n := fleet.Counters().AMFs()[0].Duplicates; n != 0 {
		b.Fatalf("%d requests were duplicates, which are less work", n)
	}
	abort(append(toNodes, toEchoes...))
	check(fleet.Close())
	figures(b, map[string]float64{"trips/s": median(ours), "echo-trips/s": median(bare), "%-of-echo": 100 * median(ours) / median(bare)})
}
