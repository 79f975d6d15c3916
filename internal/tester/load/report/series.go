package report

import (
	"cmp"
	"slices"
)

// maxPoints keeps a Series the same size however long the run.
const maxPoints = 1024

// Series is the latencies over time. Where a point stands for several seconds or
// shards, it has the worst of their percentiles, so a spike is never averaged away.
type Series struct {
	// Seconds is the width of a point, a power of two.
	Seconds int64   `json:"seconds"`
	Points  []Point `json:"points"`
}

// Point is what was measured in one interval.
type Point struct {
	// Time is the interval's start, in Unix seconds.
	Time      int64              `json:"time"`
	Latencies map[Latency]Sample `json:"latencies"`
}

// Sample is one latency in one interval.
type Sample struct {
	Count uint64       `json:"count"`
	P50   Milliseconds `json:"p50_ms"`
	P99   Milliseconds `json:"p99_ms"`
}

// Sample sums the histogram up for a Point.
func (h *Histogram) Sample() Sample {
	return Sample{h.Count(), InMilliseconds(h.At(50)), InMilliseconds(h.At(99))}
}

// Add takes in a point, which it leaves unchanged.
func (s *Series) Add(p Point) {
	s.Seconds = max(s.Seconds, 1)
	s.fold(p)
	for len(s.Points) > maxPoints {
		s.widen(2 * s.Seconds)
	}
}

func (s *Series) fold(p Point) {
	start := p.Time - p.Time%s.Seconds
	i, found := slices.BinarySearchFunc(s.Points, start, func(p Point, t int64) int { return cmp.Compare(p.Time, t) })
	if !found {
		s.Points = slices.Insert(s.Points, i, Point{start, map[Latency]Sample{}})
	}
	for name, b := range p.Latencies {
		a := s.Points[i].Latencies[name]
		s.Points[i].Latencies[name] = Sample{a.Count + b.Count, max(a.P50, b.P50), max(a.P99, b.P99)}
	}
}

func (s *Series) widen(seconds int64) {
	points := s.Points
	*s = Series{Seconds: seconds}
	for _, p := range points {
		s.fold(p)
	}
}

// Merge takes in another series, which it leaves unchanged.
func (s *Series) Merge(other Series) {
	if other.Seconds > s.Seconds {
		s.widen(other.Seconds)
	}
	for _, p := range other.Points {
		s.Add(p)
	}
}
