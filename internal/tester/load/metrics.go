package load

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

var (
	rateDesc       = prometheus.NewDesc("pwsim_load_rate", "Operations a second that the run aims at.", nil, nil)
	operationsDesc = prometheus.NewDesc("pwsim_load_operations_total", "Warnings, reconnects or faults started.", nil, nil)
	skippedDesc    = prometheus.NewDesc("pwsim_load_skipped_total", "Operations left out because too many were open.", nil, nil)
	outcomesDesc   = prometheus.NewDesc("pwsim_load_outcomes_total",
		"Messages accounted for, by the columns of the report.", []string{"flow", "amf", "outcome"}, nil)
	latencyDesc = prometheus.NewDesc("pwsim_load_latency_seconds", "Time from an operation's intended start.", []string{"latency"}, nil)

	latencyBounds = []float64{.0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30}
)

// Describe implements prometheus.Collector.
func (r *Runner) Describe(out chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{rateDesc, operationsDesc, skippedDesc, outcomesDesc, latencyDesc} {
		out <- d
	}
}

// Collect implements prometheus.Collector. Latencies show up to a second later.
func (r *Runner) Collect(out chan<- prometheus.Metric) {
	r.mu.Lock()
	m, rate := r.ledger.Total(), r.rate
	r.mu.Unlock()
	out <- prometheus.MustNewConstMetric(rateDesc, prometheus.GaugeValue, rate)
	out <- prometheus.MustNewConstMetric(operationsDesc, prometheus.CounterValue, float64(m.Operations))
	out <- prometheus.MustNewConstMetric(skippedDesc, prometheus.CounterValue, float64(m.Simulator.Skipped))
	for _, f := range m.Flows {
		for _, c := range report.Columns {
			out <- prometheus.MustNewConstMetric(outcomesDesc, prometheus.CounterValue, float64(*c.Of(&f.Counts)), string(f.Kind), f.AMF, c.Name)
		}
	}
	for name, h := range m.Latencies {
		buckets, sum := map[float64]uint64{}, 0.0
		for _, bound := range latencyBounds {
			buckets[bound] = 0 // an empty bucket is exported too
		}
		h.Each(func(d time.Duration, count uint64) {
			sum += d.Seconds() * float64(count)
			for _, bound := range latencyBounds {
				if d.Seconds() <= bound {
					buckets[bound] += count
				}
			}
		})
		out <- prometheus.MustNewConstHistogram(latencyDesc, h.Count(), sum, buckets, string(name))
	}
}
