package scheduler

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

const slot = 160 * time.Millisecond

// air lists the slots up to a time as milliseconds:plan.segment, with P for a primary.
func air(s *Scheduler, until time.Duration) string {
	var out []string
	s.Advance(until, func(slot *Slot) {
		part := fmt.Sprint(slot.Segment)
		if slot.Channel == Primary {
			part = "P"
		}
		out = append(out, fmt.Sprintf("%d:%d.%s", slot.At.Milliseconds(), slot.Plan.ID, part))
	})
	return strings.Join(out, " ")
}

func TestAirTime(t *testing.T) {
	for name, c := range map[string]struct {
		plans []Plan
		want  string
	}{
		"the period runs from the start of a pass": {
			[]Plan{{Segments: 2, Broadcasts: 2, Period: time.Second, Channel: CMAS}},
			"0:0.0 160:0.1 1000:0.0 1160:0.1",
		},
		"passes do not interleave, and a delayed one keeps its period": {
			[]Plan{{Segments: 2, Broadcasts: 1, Channel: CMAS}, {Segments: 1, Broadcasts: 2, Period: time.Second, Channel: CMAS}},
			"0:0.0 160:0.1 320:1.0 1320:1.0",
		},
		"SIB types do not share air time": {
			[]Plan{{Segments: 1, Broadcasts: 1, Channel: CMAS}, {Primaries: 2, Segments: 1, Broadcasts: 1, Channel: Secondary}},
			"0:1.P 0:1.0 0:0.0 160:1.P",
		},
		"content waits for its primary": {
			[]Plan{{Primaries: 1}, {Primaries: 1, Segments: 1, Broadcasts: 1, Channel: Secondary}},
			"0:0.P 160:1.P 160:1.0",
		},
	} {
		s := New(1, slot, 8)
		for i := range c.plans {
			c.plans[i].ID, c.plans[i].Concurrent = i, true
			s.Add(0, 0, &c.plans[i], nil)
		}
		if got := air(s, time.Hour); got != c.want || s.Next() != Never {
			t.Errorf("%s: %s, then waking at %s; want %s", name, got, s.Next(), c.want)
		}
	}
}

func TestCellsInManyBlocksKeepTheirOwnTime(t *testing.T) {
	const cells = 3*blockSize + 5
	s, last := New(cells, slot, 1), time.Duration(0)
	visit := func(slot *Slot) {
		if slot.At < last || slot.At%time.Second != time.Duration(cells-slot.Cell) {
			t.Fatalf("cell %d at %s, after %s", slot.Cell, slot.At, last)
		}
		last = slot.At
	}
	for cell := cells - 1; cell >= 0; cell-- {
		s.Add(time.Duration(cells-cell), cell, &Plan{Segments: 1, Broadcasts: 3, Period: time.Second, Channel: CMAS}, nil)
		s.Advance(time.Duration(cells-cell), visit)
	}
	s.Advance(Never, visit)
	for cell := range cells {
		if s.Sent(cell) != [Channels]uint64{CMAS: 3} {
			t.Fatalf("cell %d sent %v", cell, s.Sent(cell))
		}
	}
}

func TestABroadcastAllocatesNothing(t *testing.T) {
	s, made := New(3, slot, 1), 0
	s.Add(0, 1, &Plan{Segments: 1, Period: time.Second, Channel: CMAS}, nil)
	if allocs := testing.AllocsPerRun(100, func() { s.Advance(s.Next(), func(*Slot) { made++ }) }); allocs != 0 || made != 101 {
		t.Errorf("%v allocations in each of %d broadcasts", allocs, made)
	}
}
