// Package scheduler decides when each cell of a node broadcasts each segment of
// its warnings, and counts the broadcasts. It does no I/O, starts no goroutine
// and reads no clock: times are offsets from the start of the run.
//
// A broadcast is one pass over a warning's segments, counted when the last one
// goes out. In a cell, two segments of one SIB type are at least one
// si-Periodicity apart (TS 38.331 5.2.1), and passes do not interleave: the one
// due earliest goes next, ties by arrival.
package scheduler

import (
	"math"
	"time"
)

// Never is the time of something that will not happen.
const Never = time.Duration(math.MaxInt64)

// Channel is one of a cell's three warning SIBs. Each has its own air time.
type Channel uint8

// The channels, in the order in which they use one instant.
const (
	Primary   Channel = iota // ETWS primary notification: SIB6 or SIB10
	Secondary                // ETWS secondary notification: SIB7 or SIB11
	CMAS                     // SIB8 or SIB12
	Channels  = 3
)

// Plan says how one warning is broadcast. Its cells share it, and it must not
// change once added.
type Plan struct {
	// ID is the caller's handle for the warning.
	ID int
	// Period runs from the slot in which one pass starts to the time when the
	// next is due, so that lateness never adds up.
	Period time.Duration
	// Broadcasts is the number of passes; 0 means until stopped.
	Broadcasts uint16
	// Primaries is how often the primary notification is sent, if there is one.
	Primaries uint16
	// Segments is the length of one pass, or 0 if there is no content.
	Segments uint8
	// Channel carries the content.
	Channel Channel
	// Concurrent adds the warning to a cell's others instead of replacing them.
	Concurrent bool
}

// Slot is one segment's turn on air.
type Slot struct {
	At      time.Duration
	Plan    *Plan
	Cell    int
	Channel Channel
	Segment uint8
	// Last marks the end of a pass.
	Last bool
	// Muted means that the cell stayed silent instead.
	Muted bool
	// First marks the first thing that the cell really sends of this warning.
	First bool
	// Complete means that this slot ends a pass of which no segment was muted.
	Complete bool
	// Finished means that the warning has now left the cell.
	Finished bool
	// Passes is the warning's complete passes on this channel so far.
	Passes uint32
	// Count is the warning's Number of Broadcasts so far: passes over the
	// content, or sends of the primary if there is no content.
	Count uint32
}

// step is the time from the start of one pass to the start of the next. A pass
// that takes longer than the period delays the next one.
func (p *Plan) step(periodicity time.Duration) time.Duration {
	return max(p.Period, time.Duration(p.Segments)*periodicity)
}

// AirTime is the time from a warning's first slot to its last in a cell that
// holds no other warning, or Never if it runs until stopped.
func (p *Plan) AirTime(periodicity time.Duration) time.Duration {
	primaries := time.Duration(max(p.Primaries, 1)-1) * periodicity
	switch {
	case p.Segments == 0:
		return primaries
	case p.Broadcasts == 0:
		return Never
	}
	// 65535 of the longest period are 272 years, which a Duration still holds.
	lastPass := time.Duration(p.Broadcasts-1) * p.step(periodicity)
	return max(primaries, lastPass+time.Duration(p.Segments-1)*periodicity)
}

// CountAfter is the Number of Broadcasts that such a cell has made once this
// much time has passed since the first slot.
func (p *Plan) CountAfter(elapsed, periodicity time.Duration) int {
	if p.Segments == 0 {
		return int(min(elapsed/periodicity+1, time.Duration(p.Primaries)))
	}
	firstPass := time.Duration(p.Segments-1) * periodicity
	if elapsed < firstPass {
		return 0
	}
	count := int((elapsed-firstPass)/p.step(periodicity)) + 1
	if p.Broadcasts > 0 {
		return min(count, int(p.Broadcasts))
	}
	return count
}
