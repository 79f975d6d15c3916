package metrics

import (
	"bufio"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/klauspost/compress/gzip"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"
)

// maxScrapes bounds the copies of the counts that slow scrapers can hold.
const maxScrapes = 4

// Handler serves the fleet's metrics, the process's, and those of the others,
// with gzip if the scraper accepts it.
//
// It writes the per-cell series itself. Through a registry each would be
// allocated, checked and sorted, and the garbage of a large fleet's scrape
// would show in its response times.
func (c *Collector) Handler(others ...prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(totals{c.source}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(others...)
	families := familiesFor(c.opts)
	turns := make(chan struct{}, maxScrapes)
	spare := make(chan *scrapeMemory, 1)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		select {
		case turns <- struct{}{}:
			defer func() { <-turns }()
		default:
			http.Error(w, fmt.Sprintf("%d scrapes are already under way", maxScrapes), http.StatusServiceUnavailable)
			return
		}
		gathered, err := registry.Gather()
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		var memory *scrapeMemory
		select {
		case memory = <-spare:
		default:
			memory = &scrapeMemory{text: bufio.NewWriterSize(nil, 64<<10)}
		}
		c.read(&memory.counts)
		memory.respond(w, r, func(out *bufio.Writer) {
			for _, f := range families {
				f.writeText(out, &memory.counts)
			}
			for _, f := range gathered {
				_, _ = expfmt.MetricFamilyToText(out, f)
			}
		})
		select {
		case spare <- memory:
		default:
		}
	})
}

// scrapeMemory is what one scrape leaves to the next, so that neither makes garbage.
type scrapeMemory struct {
	counts snapshot
	text   *bufio.Writer
	gzip   *gzip.Writer // nil until a scraper accepts it
}

// respond sends what write writes. A write fails only when the scraper has gone,
// and then nobody is left to tell.
func (m *scrapeMemory) respond(w http.ResponseWriter, r *http.Request, write func(*bufio.Writer)) {
	w.Header().Set("Content-Type", string(expfmt.NewFormat(expfmt.TypeTextPlain)))
	w.Header().Add("Vary", "Accept-Encoding")
	body := &yieldingWriter{to: w}
	if acceptsGzip(r.Header.Values("Accept-Encoding")) {
		w.Header().Set("Content-Encoding", "gzip")
		if m.gzip == nil {
			m.gzip, _ = gzip.NewWriterLevel(nil, gzip.BestSpeed) // only a bad level fails
		}
		m.gzip.Reset(w)
		defer func() { _ = m.gzip.Close() }()
		body.to = m.gzip
	}
	m.text.Reset(body)
	write(m.text)
	_ = m.text.Flush()
}

// yieldEvery is about half a millisecond of formatting and compressing.
const yieldEvery = 192 << 10

// yieldingWriter lets N2 come first on a machine with few cores. It must sleep,
// since the runtime polls the network only when a core has nothing else to run.
type yieldingWriter struct {
	to      io.Writer
	written int
}

func (y *yieldingWriter) Write(p []byte) (int, error) {
	if y.written += len(p); y.written >= yieldEvery {
		y.written = 0
		time.Sleep(time.Millisecond)
	}
	return y.to.Write(p)
}
