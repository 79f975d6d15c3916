package scheduler

import (
	"iter"
	"slices"
	"time"
)

// Cells are woken by blocks. The cells of one warning move in step, so a scan
// beats a heap; the blocks keep the scan short when few of many cells are due.
const blockSize = 64

// Scheduler holds the warnings of one node's cells, which it knows by index.
type Scheduler struct {
	next        time.Duration
	periodicity time.Duration
	limit       int
	cells       []cell
	blocks      []time.Duration // the earliest wake in each block
	slot        Slot            // reused, so that a broadcast allocates nothing
	// These back the slices of the usual three-sector node. Waking a node among
	// 100,000 costs mostly cache misses, so its data lies in one place.
	oneBlock   [1]time.Duration
	threeCells [3]cell
}

// New returns a scheduler for idle cells that each hold up to limit warnings.
func New(cells int, periodicity time.Duration, limit int) *Scheduler {
	s := &Scheduler{next: Never, periodicity: periodicity, limit: limit}
	s.blocks, s.cells = s.oneBlock[:0], slices.Grow(s.threeCells[:0], cells)[:cells]
	for i := range s.cells {
		c := &s.cells[i]
		c.wake, c.jobs = Never, c.inline[:0]
		if i%blockSize == 0 {
			s.blocks = append(s.blocks, Never)
		}
	}
	return s
}

// Add starts a warning in a cell. Unless the plan is concurrent, it first stops
// all the cell's warnings and passes each to replaced, with its count. Add
// reports false if the cell is full. The plan needs a primary or a segment, and
// Advance must already have reached now.
func (s *Scheduler) Add(now time.Duration, cell int, plan *Plan, replaced func(*Plan, uint32)) bool {
	c := &s.cells[cell]
	if !plan.Concurrent {
		s.StopAll(cell, replaced)
	} else if len(c.jobs) >= s.limit {
		return false
	}
	// The job is filled in place, as a request may add it to thousands of cells.
	c.jobs = append(c.jobs, job{})
	j := &c.jobs[len(c.jobs)-1]
	j.plan, j.channel, j.segments, j.endless, j.period = plan, plan.Channel, plan.Segments, plan.Broadcasts == 0, plan.Period
	j.due, j.primaryDue, j.passesLeft, j.primariesLeft = now, Never, plan.Broadcasts, plan.Primaries
	if plan.Primaries > 0 {
		j.due, j.primaryDue = Never, now
	}
	c.wake, s.blocks[cell/blockSize], s.next = now, now, now
	return true
}

// Stop ends one warning in a cell, even in the middle of a pass.
func (s *Scheduler) Stop(cell int, plan *Plan) {
	c := &s.cells[cell]
	for i := range c.jobs {
		if c.jobs[i].plan == plan {
			c.remove(i)
			return
		}
	}
}

// StopAll ends every warning in a cell, and passes each to stopped with its count.
func (s *Scheduler) StopAll(cell int, stopped func(*Plan, uint32)) {
	c := &s.cells[cell]
	jobs := c.jobs
	c.jobs = jobs[:0]
	for i := range jobs {
		stopped(jobs[i].plan, jobs[i].count())
		jobs[i].plan = nil
	}
}

// Mute silences a cell, or ends its silence. A muted cell keeps its schedule
// and misses the broadcasts that fall due.
func (s *Scheduler) Mute(cell int, muted bool) { s.cells[cell].muted = muted }

// Running yields a cell's warnings and their counts, by arrival.
func (s *Scheduler) Running(cell int) iter.Seq2[*Plan, uint32] {
	return func(yield func(*Plan, uint32) bool) {
		jobs := s.cells[cell].jobs
		for i := range jobs {
			if !yield(jobs[i].plan, jobs[i].count()) {
				return
			}
		}
	}
}

// Len is the number of warnings in a cell.
func (s *Scheduler) Len(cell int) int { return len(s.cells[cell].jobs) }

// Sent is all the broadcasts that a cell has ever made, by channel.
func (s *Scheduler) Sent(cell int) [Channels]uint64 { return s.cells[cell].sent }

// Next is when Advance next needs calling, or Never. It may be early: a stopped
// warning's slot is removed only when its time comes.
func (s *Scheduler) Next() time.Duration { return s.next }

// Advance passes every slot up to and including now to visit, in order of time,
// then cell. The Slot is valid during the call, and visit must not add or stop
// warnings.
func (s *Scheduler) Advance(now time.Duration, visit func(*Slot)) {
	for s.next <= now && s.next != Never {
		instant := s.next
		s.next = Never
		for b, wake := range s.blocks {
			if wake <= instant {
				wake = s.advanceBlock(b, instant, visit)
				s.blocks[b] = wake
			}
			s.next = min(s.next, wake)
		}
	}
}

func (s *Scheduler) advanceBlock(b int, instant time.Duration, visit func(*Slot)) time.Duration {
	wake := Never
	for i := b * blockSize; i < min((b+1)*blockSize, len(s.cells)); i++ {
		c := &s.cells[i]
		for c.wake <= instant {
			at, index, channel := c.next()
			if c.wake = at; at <= instant {
				s.slot.At, s.slot.Cell, s.slot.Channel = at, i, channel
				c.use(&s.slot, index, s.periodicity)
				visit(&s.slot)
			}
		}
		wake = min(wake, c.wake)
	}
	return wake
}
