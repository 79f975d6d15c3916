package ran

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Counters adds up what the nodes of one run did, apart from the counts that
// stay beside each cell. The zero value is ready, and is safe for concurrent use.
type Counters struct {
	mu                 sync.Mutex
	amfs               []*amfCounters
	lateness, response histogram
}

type amfCounters struct {
	name             string
	duplicates, full atomic.Uint64
	sent, received   []atomic.Uint64 // by ap.Protocol.Index
	core             core
}

// AMFCounts is the traffic of all nodes with one AMF.
type AMFCounts struct {
	AMF string
	// MME is set if AMF names an MME.
	MME bool
	// Duplicates counts requests that were a copy in at least one cell.
	Duplicates uint64
	// Full counts the times that a cell left a warning out for lack of room.
	Full uint64
	// Sent and Received count messages by name. Names never seen are absent.
	Sent, Received map[string]uint64
}

func (c *Counters) of(amf string, of core) *amfCounters {
	c.mu.Lock()
	defer c.mu.Unlock()
	i := slices.IndexFunc(c.amfs, func(a *amfCounters) bool { return a.name == amf && a.core == of })
	if i < 0 {
		types := len(of.protocol().Messages) + 1
		a := &amfCounters{name: amf, core: of, sent: make([]atomic.Uint64, types), received: make([]atomic.Uint64, types)}
		i, c.amfs = len(c.amfs), append(c.amfs, a)
	}
	return c.amfs[i]
}

// AMFs returns the counts of every AMF that a node uses.
func (c *Counters) AMFs() []AMFCounts {
	c.mu.Lock()
	defer c.mu.Unlock()
	counts := make([]AMFCounts, len(c.amfs))
	for i, a := range c.amfs {
		counts[i] = AMFCounts{a.name, a.core == coreEPC, a.duplicates.Load(), a.full.Load(), a.byName(a.sent), a.byName(a.received)}
	}
	return counts
}

func (a *amfCounters) byName(counts []atomic.Uint64) map[string]uint64 {
	named := map[string]uint64{}
	for i, t := range a.core.protocol().Types() {
		if n := counts[i].Load(); n > 0 {
			named[a.core.protocol().MessageName(t)] = n
		}
	}
	return named
}

// Lateness is how long after its slot each broadcast was made.
func (c *Counters) Lateness() Histogram { return c.lateness.snapshot() }

// ResponseTime is how long a Fleet took from reading a warning or cancel request
// to handing the response to SCTP.
func (c *Counters) ResponseTime() Histogram { return c.response.snapshot() }

// Histogram is a distribution of durations.
type Histogram struct {
	Buckets []Bucket
	Count   uint64
	Seconds float64
}

// Bucket counts all durations up to and including Limit.
type Bucket struct {
	Limit time.Duration
	Count uint64
}

// The limits double through the si-Periodicities, so that "later than one
// si-Periodicity" can be read off exactly.
var bucketLimits = [...]time.Duration{
	25e3, 50e3, 100e3, 250e3, 500e3, 1e6, 2.5e6, 5e6, 10e6, 20e6, 40e6, 80e6, 160e6, 320e6, 640e6, 1280e6, 2560e6, 5120e6,
}

type histogram struct {
	buckets [len(bucketLimits) + 1]atomic.Uint64
	// Nanoseconds would overflow within weeks on a large fleet.
	microseconds atomic.Uint64
}

func (h *histogram) observe(d time.Duration, times uint64) {
	if times > 0 {
		i, _ := slices.BinarySearch(bucketLimits[:], d)
		h.buckets[i].Add(times)
		h.microseconds.Add(uint64(d.Microseconds()) * times)
	}
}

func (h *histogram) snapshot() Histogram {
	s := Histogram{Seconds: float64(h.microseconds.Load()) / 1e6}
	for i := range h.buckets {
		if s.Count += h.buckets[i].Load(); i < len(bucketLimits) {
			s.Buckets = append(s.Buckets, Bucket{bucketLimits[i], s.Count})
		}
	}
	return s
}
