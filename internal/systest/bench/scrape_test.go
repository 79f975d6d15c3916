//go:build linux

package bench

import (
	"io"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/metrics"
)

// responseP99 sends 1,000 requests a second, to each link in turn, and returns the
// 99th percentile of the round trips in microseconds.
func responseP99(conns []transport.Conn, round int) float64 {
	// A collection comes about every third round, and would decide its percentile
	// whether or not anything scrapes.
	runtime.GC()
	times := make([]float64, len(conns))
	var open sync.WaitGroup
	start := time.Now()
	for i, c := range conns {
		time.Sleep(time.Until(start.Add(time.Duration(i) * time.Millisecond)))
		sent := time.Now()
		open.Go(func() {
			check(c.Send(replacing[round%2]))
			must(c.Receive())
			times[i] = time.Since(sent).Seconds() * 1e6
		})
	}
	open.Wait()
	slices.Sort(times)
	return times[len(times)*99/100]
}

func BenchmarkScraping(b *testing.B) {
	fleet, conns := linkedFleet(b, 10_000)
	server := httptest.NewServer(metrics.NewCollector(fleet, metrics.Options{}).Handler())
	var with, without, scrapes []float64
	for range 3 {
		without = append(without, responseP99(conns, 0))
		result := make(chan float64, 1)
		go func() { result <- responseP99(conns, 1) }()
		for tick := time.Tick(time.Second); len(result) == 0; <-tick {
			start := time.Now()
			response, err := http.Get(server.URL)
			check(err)
			must(io.Copy(io.Discard, response.Body))
			check(response.Body.Close())
			scrapes = append(scrapes, time.Since(start).Seconds()*1000)
		}
		with = append(with, <-result)
	}
	server.Close()
	abort(conns)
	check(fleet.Close())
	figures(b, map[string]float64{
		"p99-µs": median(with), "unscraped-p99-µs": median(without), "times-slower": median(with) / median(without), "ms/scrape": median(scrapes),
	})
}
