package metrics

import (
	"bufio"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/common/expfmt"
)

// maxScrapes bounds the copies of the counts that slow scrapers can hold.
const maxScrapes = 4

// Handler serves the fleet's metrics, the process's, and those of the others.
//
// It writes the per-cell series itself. Through a registry each would be
// allocated, checked and sorted, and the garbage of a large fleet's scrape
// would show in its response times.
func (c *Collector) Handler(others ...prometheus.Collector) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(totals{c.source}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	registry.MustRegister(others...)
	turns := make(chan struct{}, maxScrapes)
	spare := make(chan []row, 1)
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		select {
		case turns <- struct{}{}:
			defer func() { <-turns }()
		default:
			http.Error(w, fmt.Sprintf("%d scrapes are already under way", maxScrapes), http.StatusServiceUnavailable)
			return
		}
		families, err := registry.Gather()
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
			return
		}
		var rows []row
		select {
		case rows = <-spare:
		default:
		}
		rows = c.readRows(rows[:0])
		w.Header().Set("Content-Type", string(expfmt.NewFormat(expfmt.TypeTextPlain)))
		// A write fails only when the scraper has gone, and then nobody is left to tell.
		out := bufio.NewWriterSize(w, 32<<10)
		for _, f := range cellFamilies {
			f.writeText(out, rows)
		}
		for _, f := range families {
			_, _ = expfmt.MetricFamilyToText(out, f)
		}
		_ = out.Flush()
		select {
		case spare <- rows:
		default:
		}
	})
}

var labelEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)

func (f cellFamily) writeText(out *bufio.Writer, rows []row) {
	fmt.Fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", f.name, f.help, f.name, strings.ToLower(f.kind.ToDTO().String()))
	var line []byte
	var labelsEnd int
	sample := func(sib uint8, value float64) {
		line = line[:labelsEnd]
		if f.bySIB {
			line = appendSIB(append(line, `",sib="`...), sib)
		}
		line = append(line, `"} `...)
		if whole := int64(value); float64(whole) == value {
			line = strconv.AppendInt(line, whole, 10)
		} else {
			line = strconv.AppendFloat(line, value, 'g', -1, 64)
		}
		line = append(line, '\n')
		_, _ = out.Write(line)
	}
	for i := range rows {
		r := &rows[i]
		line = r.appendCell(append(append(line[:0], f.name...), `{cell="`...))
		line = append(append(line, `",node="`...), labelEscaper.Replace(r.node)...)
		labelsEnd = len(line)
		f.samples(r, sample)
		yieldToN2(i)
	}
}

// yieldToN2 lets N2 come first on a machine with few cores. It must sleep, since
// the runtime polls the network only when a core has nothing else to run.
func yieldToN2(row int) {
	if row%2048 == 2047 {
		time.Sleep(time.Millisecond)
	}
}
