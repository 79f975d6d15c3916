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

// Options is which series a Collector gives.
type Options struct {
	// FoldCells gives each node one series, with the label cell="all", in place
	// of one per cell. It leaves out the metrics that cannot be added up over
	// cells: pwsim_cell_info, and those of WarningSeries.
	FoldCells bool
	// WarningSeries, if above 0, adds each cell's count for each warning that it
	// holds or lately ended, and is the most such counts in one scrape.
	WarningSeries int
}

// Collector is a prometheus.Collector for a fleet.
type Collector struct {
	source     Source
	opts       Options
	precedence *precedence
}

// NewCollector returns a collector to register, or to serve with its Handler.
func NewCollector(source Source, opts Options) *Collector {
	if opts.FoldCells || opts.WarningSeries < 0 {
		opts.WarningSeries = 0
	}
	return &Collector{source: source, opts: opts, precedence: &precedence{}}
}

// Describe implements prometheus.Collector.
func (c *Collector) Describe(out chan<- *prometheus.Desc) {
	for _, f := range familiesFor(c.opts) {
		out <- f.desc()
	}
	totals{c.source}.Describe(out)
}

// Collect implements prometheus.Collector.
func (c *Collector) Collect(out chan<- prometheus.Metric) {
	var counts snapshot
	c.read(&counts)
	for _, f := range familiesFor(c.opts) {
		desc, values := f.desc(), make([]string, len(f.labels))
		f.each(&counts, func(s *sample, value float64) {
			for i, l := range f.labels {
				values[i] = string(l.value(nil, s))
			}
			out <- prometheus.MustNewConstMetric(desc, f.kind, value, values...)
		})
	}
	totals{c.source}.Collect(out)
}
