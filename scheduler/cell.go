package scheduler

import (
	"math"
	"slices"
	"time"
)

// midPass as a due time puts a pass that has begun ahead of every other.
const midPass = time.Duration(math.MinInt64)

// job is one warning in one cell.
type job struct {
	plan *Plan
	// When the next pass and the next primary are due, or Never.
	due, primaryDue time.Duration
	passes          uint32 // complete ones
	passesLeft      uint16
	primaries       uint16 // really sent
	primariesLeft   uint16
	segment         uint8
	spoiled         bool // a segment of this pass was muted
	heard           bool
	// These are copied from the plan, which saves each broadcast a cache miss.
	channel  Channel
	segments uint8
	endless  bool
	period   time.Duration
}

func (j *job) count() uint32 {
	if j.segments == 0 {
		return uint32(j.primaries)
	}
	return j.passes
}

type cell struct {
	// wake is never later than the cell's next slot, but may be earlier.
	wake time.Duration
	jobs []job // by arrival
	// free is when each channel may next be used.
	free  [Channels]time.Duration
	sent  [Channels]uint64
	muted bool
	// inline backs jobs while there is only one, which saves a cache miss.
	inline [1]job
}

// next picks the cell's next slot.
func (c *cell) next() (at time.Duration, index int, channel Channel) {
	at = Never
	var due time.Duration
	for i := range c.jobs {
		j := &c.jobs[i]
		if t := max(j.primaryDue, c.free[Primary]); t < at || t == at && (channel != Primary || j.primaryDue < due) {
			at, index, channel, due = t, i, Primary, j.primaryDue
		}
		ch := j.channel
		if t := max(j.due, c.free[ch]); t < at || t == at && (ch < channel || ch == channel && j.due < due) {
			at, index, channel, due = t, i, ch, j.due
		}
	}
	return at, index, channel
}

// use spends a slot on the job at index, and fills in the rest of s.
func (c *cell) use(s *Slot, index int, periodicity time.Duration) {
	j := &c.jobs[index]
	c.free[s.Channel] = s.At + periodicity
	s.Plan, s.Muted, s.First = j.plan, c.muted, !c.muted && !j.heard
	j.heard = j.heard || !c.muted
	if s.Channel == Primary {
		j.sendPrimary(s, periodicity)
	} else {
		j.sendSegment(s, periodicity)
	}
	if s.Complete {
		c.sent[s.Channel]++
	}
	s.Count = j.count()
	if s.Finished = j.due == Never && j.primaryDue == Never; s.Finished {
		c.remove(index)
	}
}

func (j *job) sendPrimary(s *Slot, periodicity time.Duration) {
	// Content waits for the first primary, which must go ahead of it.
	if j.primariesLeft == j.plan.Primaries && j.segments > 0 {
		j.due = s.At
	}
	j.primaryDue = s.At + periodicity
	if j.primariesLeft--; j.primariesLeft == 0 {
		j.primaryDue = Never
	}
	if !s.Muted {
		j.primaries++
	}
	s.Segment, s.Last, s.Complete, s.Passes = 0, true, !s.Muted, uint32(j.primaries)
}

func (j *job) sendSegment(s *Slot, periodicity time.Duration) {
	j.spoiled = j.spoiled || s.Muted
	s.Segment, s.Last = j.segment, j.segment == j.segments-1
	if s.Complete = s.Last && !j.spoiled; s.Complete {
		j.passes++
	}
	s.Passes = j.passes
	if !s.Last {
		j.segment++
		j.due = midPass
		return
	}
	started := s.At - time.Duration(j.segment)*periodicity
	j.segment, j.spoiled, j.due = 0, false, started+j.period
	if !j.endless {
		if j.passesLeft--; j.passesLeft == 0 {
			j.due = Never
		}
	}
}

func (c *cell) remove(index int) {
	if last := len(c.jobs) - 1; index == last {
		c.jobs[last].plan = nil
		c.jobs = c.jobs[:last]
		return
	}
	c.jobs = slices.Delete(c.jobs, index, index+1)
}
