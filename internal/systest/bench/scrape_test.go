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
	"sync/atomic"
	"testing"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

func runtimeMetric(name string) float64 {
	sample := []runtimemetrics.Sample{{Name: name}}
	runtimemetrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}

// pacer sends 1,000 requests a second, to each link in turn.
type pacer struct {
	conns []transport.Conn
	sent  int
}

// during sends until wait returns, and gives the round trips in microseconds.
func (p *pacer) during(wait func()) (times []float64) {
	var over atomic.Bool
	var mu sync.Mutex
	var open sync.WaitGroup
	open.Go(func() { wait(); over.Store(true) })
	for start, i := time.Now(), 0; !over.Load(); i++ {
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

// cycle is the round trips from the end of one garbage collection to the end of the next.
type cycle struct {
	between, collecting []float64
	// seconds is how long the garbage of these requests takes to cause a collection.
	seconds float64
}

// sampleCycle measures some seconds after a collection, and then the next collection.
// A whole cycle may take minutes, so it starts that one early.
func (p *pacer) sampleCycle(b *testing.B) (c cycle) {
	const sampled, forcedBy = 9 * time.Second, 2 * time.Minute // the runtime collects at least this often
	const cycles, allocated = "/gc/cycles/total:gc-cycles", "/gc/heap/allocs:bytes"
	room := runtimeMetric("/gc/heap/goal:bytes") - runtimeMetric("/gc/heap/live:bytes")
	cyclesBefore, allocatedBefore := runtimeMetric(cycles), runtimeMetric(allocated)
	c.between = p.during(func() { time.Sleep(sampled) })
	if runtimeMetric(cycles) != cyclesBefore {
		b.Fatalf("a collection came by itself within %s", sampled)
	}
	c.seconds = min(room/(runtimeMetric(allocated)-allocatedBefore)*sampled.Seconds(), forcedBy.Seconds())
	c.collecting = p.during(runtime.GC)
	return c
}

// percentile is of whole cycles. The round trips between collections are repeated to
// fill their cycle, so that those in a collection have their true share.
func percentile(cycles []cycle, percent float64) float64 {
	var times []float64
	for _, c := range cycles {
		times = append(times, c.collecting...)
		for i := range int(c.seconds * 1000) {
			times = append(times, c.between[i%len(c.between)])
		}
	}
	slices.Sort(times)
	return times[int(float64(len(times))*percent/100)]
}

// scrapeSize returns the octets of a scrape as they are sent. It does not unpack
// them, which is the work of a scraper on another machine.
func scrapeSize(url, encoding string) float64 {
	request := must(http.NewRequest(http.MethodGet, url, nil))
	request.Header.Set("Accept-Encoding", encoding)
	response, err := http.DefaultClient.Do(request)
	check(err)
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

func BenchmarkScraping(b *testing.B) {
	fleet, conns := linkedFleet(b, 10_000)
	server := httptest.NewServer(metrics.NewCollector(fleet, metrics.Options{}).Handler())
	scrapeSize(server.URL, "gzip") // the first one allocates what the others reuse
	requests := &pacer{conns: conns}
	var with, without []cycle
	var scrapes []float64
	runtime.GC()
	for range 3 {
		without = append(without, requests.sampleCycle(b))
		ctx, stop := context.WithCancel(b.Context())
		var scraper sync.WaitGroup
		scraper.Go(func() { scrapes = append(scrapes, scrapeEachSecond(ctx, server.URL)...) })
		with = append(with, requests.sampleCycle(b))
		stop()
		scraper.Wait()
	}
	server.Close()
	abort(conns)
	check(fleet.Close())
	results := map[string]float64{"times-slower": percentile(with, 99) / percentile(without, 99), "ms/scrape": median(scrapes)}
	for prefix, cycles := range map[string][]cycle{"": with, "unscraped-": without} {
		results[prefix+"p99-µs"], results[prefix+"p99.9-µs"] = percentile(cycles, 99), percentile(cycles, 99.9)
		for _, c := range cycles {
			results[prefix+"s/cycle"] += c.seconds / float64(len(cycles))
			results[prefix+"ms/collection"] += float64(len(c.collecting)) / float64(len(cycles))
		}
	}
	figures(b, results)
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
