//go:build linux

package bench

import (
	"context"
	"io"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"runtime"
	runtimemetrics "runtime/metrics"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

func collections() uint64 {
	sample := []runtimemetrics.Sample{{Name: "/gc/cycles/total:gc-cycles"}}
	runtimemetrics.Read(sample)
	return sample[0].Value.Uint64()
}

// pacer sends 1,000 requests a second, to each link in turn.
type pacer struct {
	conns []transport.Conn
	sent  int
}

// longestCycle bounds the benchmark's time. A cycle that is cut short gives the
// collection more than its share.
const longestCycle = 40 * time.Second

// untilCollected sends until the garbage collector next ends a cycle, and returns
// the round trips in microseconds. Called at the end of a cycle, it measures one
// whole cycle, so the collection has its true share wherever it falls.
func (p *pacer) untilCollected() (times []float64) {
	defer time.AfterFunc(longestCycle, runtime.GC).Stop()
	var mu sync.Mutex
	var open sync.WaitGroup
	for start, before, i := time.Now(), collections(), 0; collections() == before; i++ {
		time.Sleep(time.Until(start.Add(time.Duration(i) * time.Millisecond)))
		c, request, sent := p.conns[p.sent%len(p.conns)], replacing[p.sent/len(p.conns)%2], time.Now()
		p.sent++
		open.Go(func() {
			check(c.Send(request))
			must(c.Receive())
			took := time.Since(sent)
			mu.Lock()
			defer mu.Unlock()
			times = append(times, took.Seconds()*1e6)
		})
	}
	open.Wait()
	return times
}

// scrapeSize returns the octets of a scrape as they are sent. It does not unpack
// them, which is the work of a scraper on another machine.
func scrapeSize(url, encoding string) float64 {
	request := must(http.NewRequest(http.MethodGet, url, nil))
	request.Header.Set("Accept-Encoding", encoding)
	response := must(http.DefaultClient.Do(request))
	size := must(io.Copy(io.Discard, response.Body))
	check(response.Body.Close())
	if response.StatusCode != http.StatusOK {
		panic(response.Status)
	}
	return float64(size)
}

// scrapeEachSecond returns the milliseconds that each scrape took.
func scrapeEachSecond(ctx context.Context, url string) (times []float64) {
	for tick := time.Tick(time.Second); ; {
		start := time.Now()
		scrapeSize(url, "gzip")
		times = append(times, time.Since(start).Seconds()*1000)
		select {
		case <-tick:
		case <-ctx.Done():
			return times
		}
	}
}

func percentile(values []float64, percent float64) float64 {
	return slices.Sorted(slices.Values(values))[int(float64(len(values))*percent/100)]
}

// Whole cycles of the garbage collector take turns, without scrapes and with them.
func BenchmarkScraping(b *testing.B) {
	const budget = 70 * time.Second
	fleet, conns := linkedFleet(b, 10_000)
	server := httptest.NewServer(metrics.NewCollector(fleet, metrics.Options{}).Handler())
	scrapeSize(server.URL, "gzip") // the first one allocates what the others reuse
	requests := &pacer{conns: conns}
	var with, without, scrapes []float64
	var pairs time.Duration
	runtime.GC()
	for start := time.Now(); pairs == 0 || time.Since(start)/pairs*(pairs+1) < budget; pairs++ {
		without = append(without, requests.untilCollected()...)
		ctx, stop := context.WithCancel(b.Context())
		var scraper sync.WaitGroup
		scraper.Go(func() { scrapes = append(scrapes, scrapeEachSecond(ctx, server.URL)...) })
		with = append(with, requests.untilCollected()...)
		stop()
		scraper.Wait()
	}
	server.Close()
	abort(conns)
	check(fleet.Close())
	cycles := float64(pairs)
	figures(b, map[string]float64{
		"p99-µs": percentile(with, 99), "unscraped-p99-µs": percentile(without, 99), "times-slower": percentile(with, 99) / percentile(without, 99),
		"p99.9-µs": percentile(with, 99.9), "unscraped-p99.9-µs": percentile(without, 99.9), "ms/scrape": median(scrapes),
		"cycles/arm": cycles, "s/cycle": float64(len(with)) / 1000 / cycles, "unscraped-s/cycle": float64(len(without)) / 1000 / cycles,
	})
}

// idleNodes is a metrics.Source whose time stands still.
type idleNodes struct {
	nodes    []*ran.Node
	counters ran.Counters
}

func (f *idleNodes) Counters() *ran.Counters { return &f.counters }

func (f *idleNodes) Each(read func(*ran.Node)) {
	for _, n := range f.nodes {
		read(n)
	}
}

// Each of 100,000 cells holds two warnings. Their counts differ from node to node,
// since equal ones would flatter gzip.
func BenchmarkScrapingSize(b *testing.B) {
	var requests [][]byte
	for serial, period := range []time.Duration{2 * time.Second, 5 * time.Second} {
		w := cbcf.Warning{Key: dedupe.Key{MessageID: 4380, Serial: dedupe.Serial(0x3000 + serial)}, Text: "This is a test.", Period: period, Concurrent: true}
		requests = append(requests, must(cbcf.NamfTransfer(must(w.Order()))).PDU)
	}
	var fleet idleNodes
	ages := rand.New(rand.NewPCG(1, 1))
	for _, config := range generate(25_000, 4, "mem://a").Nodes {
		n := upNode(config, &sink{}, &fleet.counters)
		for _, request := range requests {
			n.Receive(0, 0, request)
		}
		n.Advance(time.Duration(ages.IntN(100)) * time.Second)
		fleet.nodes = append(fleet.nodes, n)
	}
	sizes := map[string]float64{}
	for prefix, opts := range map[string]metrics.Options{"": {}, "warnings-": {WarningSeries: 200_000}} {
		server := httptest.NewServer(metrics.NewCollector(&fleet, opts).Handler())
		sizes[prefix+"plain-MB"], sizes[prefix+"gzip-MB"] = scrapeSize(server.URL, "identity")/1e6, scrapeSize(server.URL, "gzip")/1e6
		server.Close()
	}
	figures(b, sizes)
}
