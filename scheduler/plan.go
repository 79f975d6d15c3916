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
