package load

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

const (
	maxFindings = 64
	// recentPoints is how many seconds a live view can look back.
	recentPoints = 300
)

// books is the results so far. Like the ledgers that write to it, it does no I/O,
// reads no clock and is not safe for concurrent use.
type books struct {
	amfs []string
	late time.Duration

	// past is the steps that are over. A run without a search has two: NG Setup
	// and the workload.
	past, step report.Measures
	second     map[report.Latency]*report.Recorder
	series     report.Series
	recent     []report.Point
	findings   report.Findings
}

func newBooks(amfs []string, late time.Duration) *books {
	b := &books{amfs: amfs, late: late, second: map[report.Latency]*report.Recorder{}}
	for _, name := range report.Latencies {
		b.second[name] = report.NewRecorder()
	}
	return b
}

func (b *books) observe(name report.Latency, d time.Duration) { b.second[name].Record(d) }

// count adds outcomes to a flow, and as many to what it expected.
func (b *books) count(kind report.Kind, amf int, c report.Counts) {
	if c != (report.Counts{}) {
		c.Expected = c.Delivered + c.Lost + c.Duplicated + c.Altered + c.Misrouted
		b.step.Count(report.Flow{Kind: kind, AMF: b.amfs[amf], Counts: c})
	}
}

// deliver counts one item that arrived, and its latency.
func (b *books) deliver(kind report.Kind, amf int, name report.Latency, d time.Duration) {
	b.observe(name, d)
	b.count(kind, amf, report.Counts{Delivered: 1, Late: one(d > b.late)})
}

func (b *books) find(text string) {
	if len(b.findings) >= maxFindings && !b.findings.Has(text) {
		text = "there were more findings than a report lists"
	}
	b.findings.Add(text, 1)
}

// closeSecond moves the latest latencies into the step and the series.
func (b *books) closeSecond(unix int64) {
	p := report.Point{Time: unix, Latencies: map[report.Latency]report.Sample{}}
	for name, recorder := range b.second {
		if h := recorder.Take(); h != nil {
			b.step.Observe(name, h)
			p.Latencies[name] = h.Sample()
		}
	}
	b.series.Add(p)
	if n := len(b.recent); n > 0 && b.recent[n-1].Time == unix {
		// A step ended within this second.
		both := report.Series{}
		both.Add(b.recent[n-1])
		both.Add(p)
		p, b.recent = both.Points[0], b.recent[:n-1]
	}
	b.recent = append(slices.Delete(b.recent, 0, max(0, len(b.recent)+1-recentPoints)), p)
}

func (b *books) closeStep(unix int64) *report.Measures {
	b.closeSecond(unix)
	step := b.step
	b.step = report.Measures{}
	b.past.Add(&step)
	return &step
}

// total returns a copy of everything so far.
func (b *books) total() (m report.Measures) {
	m.Add(&b.past)
	m.Add(&b.step)
	return m
}

func one(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
