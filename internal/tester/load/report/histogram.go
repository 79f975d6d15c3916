package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	hdr "github.com/HdrHistogram/hdrhistogram-go"
)

// Latency names a time. Unless its comment says otherwise, it counts from an
// operation's intended start.
type Latency string

// The latencies.
const (
	Setup        Latency = "setup"
	Reconnect    Latency = "reconnect"
	Answer       Latency = "answer"
	FirstNode    Latency = "first_node"
	EachNode     Latency = "each_node"
	LastNode     Latency = "last_node"
	Notification Latency = "notification"
	Indication   Latency = "indication"
	PacerLag     Latency = "pacer_lag"

	// Retries, Handshake and NGSetup are the parts of Setup or Reconnect: the
	// attempts that failed, then the SCTP handshake and NG Setup of the last one.
	Retries   Latency = "retries"
	Handshake Latency = "handshake"
	NGSetup   Latency = "ng_setup"
	// S1Setup stands for NGSetup on a link to an MME.
	S1Setup Latency = "s1_setup"
	// Spread is from the first node to the last, for a request that was only observed.
	Spread Latency = "spread"
)

// Latencies lists the latencies in the order in which they are shown.
var Latencies = []Latency{
	Setup, Reconnect, Retries, Handshake, NGSetup, S1Setup, Answer, FirstNode, EachNode, LastNode, Spread, Notification, Indication, PacerLag,
}

// Every histogram counts microseconds up to an hour, to three digits. One
// geometry for all is what makes merging lossless.
const (
	longest = int64(time.Hour / time.Microsecond)
	digits  = 3
)

// Recorder collects durations in constant time.
type Recorder struct{ dense *hdr.Histogram }

// NewRecorder returns an empty Recorder.
func NewRecorder() *Recorder { return &Recorder{hdr.New(1, longest, digits)} }

// Record counts a duration.
func (r *Recorder) Record(d time.Duration) {
	_ = r.dense.RecordValue(min(max(d.Microseconds(), 0), longest)) // it is in range
}

// Take returns what was recorded since the last call, or nil for nothing.
func (r *Recorder) Take() *Histogram {
	if r.dense.TotalCount() == 0 {
		return nil
	}
	h := newHistogram()
	h.packed.MergeFrom(r.dense)
	r.dense.Reset()
	return h
}

// Histogram is an HDR histogram of durations.
type Histogram struct{ packed *hdr.PackedHistogram }

func newHistogram() *Histogram { return &Histogram{hdr.NewPacked(1, longest, digits)} }

// Observe adds a histogram to one of the latencies, and leaves it unchanged.
func (m *Measures) Observe(name Latency, h *Histogram) {
	if m.Latencies == nil {
		m.Latencies = map[Latency]*Histogram{}
	}
	if m.Latencies[name] == nil {
		m.Latencies[name] = newHistogram()
	}
	m.Latencies[name].packed.Merge(h.packed)
}

// Count is the number of durations.
func (h *Histogram) Count() uint64 { return uint64(h.packed.TotalCount()) }

// At returns a percentile, from 0 to 100.
func (h *Histogram) At(percentile float64) time.Duration {
	return time.Duration(h.packed.ValueAtPercentile(percentile)) * time.Microsecond
}

// Each visits the buckets that are not empty, in ascending order.
func (h *Histogram) Each(visit func(d time.Duration, count uint64)) {
	h.packed.ForEachBucket(func(value, count int64) bool {
		visit(time.Duration(value)*time.Microsecond, uint64(count))
		return true
	})
}

// histogramJSON has percentiles for scripts. Only HDR is read back.
type histogramJSON struct {
	Count uint64       `json:"count"`
	P50   Milliseconds `json:"p50_ms"`
	P90   Milliseconds `json:"p90_ms"`
	P99   Milliseconds `json:"p99_ms"`
	P999  Milliseconds `json:"p99_9_ms"`
	Max   Milliseconds `json:"max_ms"`
	HDR   string       `json:"hdr"`
}

// MarshalJSON implements json.Marshaler.
func (h *Histogram) MarshalJSON() ([]byte, error) {
	encoded, err := h.packed.EncodeV2()
	if err != nil {
		return nil, err
	}
	at := func(p float64) Milliseconds { return InMilliseconds(h.At(p)) }
	return json.Marshal(histogramJSON{h.Count(), at(50), at(90), at(99), at(99.9), at(100), string(encoded)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (h *Histogram) UnmarshalJSON(data []byte) error {
	var stored histogramJSON
	if json.Unmarshal(data, &stored) != nil {
		return errors.New("a histogram needs a count and an hdr text")
	}
	p, err := hdr.DecodePacked([]byte(stored.HDR))
	switch {
	case err != nil:
		return fmt.Errorf("a histogram is damaged: %w", err)
	case p.LowestTrackableValue() != 1 || p.HighestTrackableValue() != longest || p.SignificantFigures() != digits:
		return errors.New("a histogram has another range or precision than pwsim writes")
	case uint64(p.TotalCount()) != stored.Count || stored.Count == 0 || stored.Count > maxCount:
		return fmt.Errorf("a histogram holds %d values, but its count is %d", p.TotalCount(), stored.Count)
	}
	h.packed = p
	return nil
}
