package metrics

import (
	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/ran"
)

var (
	duplicatesDesc = prometheus.NewDesc("pwsim_duplicates_total",
		"Requests that a node found to be a copy in at least one cell.", []string{"amf"}, nil)
	fullDesc = prometheus.NewDesc("pwsim_cell_overflows_total",
		"Times that a cell left out a warning because it held as many as it may.", []string{"amf"}, nil)
	linksDesc = prometheus.NewDesc("pwsim_n2_links",
		"Links from the nodes to an AMF or MME, by state.", []string{"amf", "state"}, nil)
	messagesDesc = prometheus.NewDesc("pwsim_n2_messages_total",
		"NGAP and S1AP messages that the nodes sent and received.", []string{"amf", "direction", "message"}, nil)
	responseDesc = prometheus.NewDesc("pwsim_response_seconds",
		"Time from reading a warning or cancel request to sending its response.", nil, nil)
	latenessDesc = prometheus.NewDesc("pwsim_broadcast_lateness_seconds",
		"Time from a broadcast's last slot until the simulator made it.", nil, nil)
)

// totals collects the series whose number does not grow with the fleet.
type totals struct{ source Source }

func (totals) Describe(out chan<- *prometheus.Desc) {
	for _, d := range []*prometheus.Desc{duplicatesDesc, fullDesc, linksDesc, messagesDesc, responseDesc, latenessDesc} {
		out <- d
	}
}

func (t totals) Collect(out chan<- prometheus.Metric) {
	counters := t.source.Counters()
	counter := func(d *prometheus.Desc, value uint64, labels ...string) {
		out <- prometheus.MustNewConstMetric(d, prometheus.CounterValue, float64(value), labels...)
	}
	links := map[string]*[ran.LinkUp + 1]int{}
	for _, a := range counters.AMFs() {
		links[a.AMF] = new([ran.LinkUp + 1]int)
		counter(duplicatesDesc, a.Duplicates, a.AMF)
		counter(fullDesc, a.Full, a.AMF)
		for message, n := range a.Sent {
			counter(messagesDesc, n, a.AMF, "sent", message)
		}
		for message, n := range a.Received {
			counter(messagesDesc, n, a.AMF, "received", message)
		}
	}
	t.source.Each(func(n *ran.Node) {
		for l := range n.Links() {
			if states := links[l.AMF]; states != nil {
				states[l.State]++
			}
		}
	})
	for amf, states := range links {
		for state, n := range states {
			out <- prometheus.MustNewConstMetric(linksDesc, prometheus.GaugeValue, float64(n), amf, ran.LinkState(state).String())
		}
	}
	out <- histogram(responseDesc, counters.ResponseTime())
	out <- histogram(latenessDesc, counters.Lateness())
}

func histogram(d *prometheus.Desc, h ran.Histogram) prometheus.Metric {
	buckets := map[float64]uint64{}
	for _, b := range h.Buckets {
		// Duration.Seconds would give le="1.2800000000000002".
		buckets[float64(b.Limit)/1e9] = b.Count
	}
	return prometheus.MustNewConstHistogram(d, h.Count, h.Seconds, buckets)
}
