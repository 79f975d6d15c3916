// Package metrics shows a running fleet to Prometheus. The counts stay beside
// the cells and are read at scrape time, so a broadcast does no work for them.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/ran"
)

// Source is the nodes to show. A *ran.Fleet is one.
type Source interface {
	Each(read func(*ran.Node))
	Counters() *ran.Counters
}

// Options is how a Collector labels its series.
type Options struct {
	// FoldCells gives each node one series, with the label cell="all", in place
	// of one per cell.
	FoldCells bool
}

// Collector is a prometheus.Collector for a fleet.
type Collector struct {
	source Source
	opts   Options
}

// NewCollector returns a collector to register, or to serve with its Handler.
func NewCollector(source Source, opts Options) *Collector {
	return &Collector{source: source, opts: opts}
}

// Describe implements prometheus.Collector.
func (c *Collector) Describe(out chan<- *prometheus.Desc) {
	for _, f := range cellFamilies {
		out <- f.desc()
	}
	totals{c.source}.Describe(out)
}

// Collect implements prometheus.Collector.
func (c *Collector) Collect(out chan<- prometheus.Metric) {
	rows := c.readRows(nil)
	for _, f := range cellFamilies {
		desc := f.desc()
		for i := range rows {
			r := &rows[i]
			f.samples(r, func(sib uint8, value float64) {
				labels := []string{r.node, string(r.appendCell(nil))}
				if f.bySIB {
					labels = append(labels, string(appendSIB(nil, sib)))
				}
				out <- prometheus.MustNewConstMetric(desc, f.kind, value, labels...)
			})
		}
	}
	totals{c.source}.Collect(out)
}
