package scheduler

import (
	"testing"
	"time"

	"pgregory.net/rapid"
)

func TestAirTimeAndCountsAreTheSchedulers(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		periodicity := 80 * time.Millisecond << rapid.IntRange(0, 6).Draw(t, "si-Periodicity")
		plan := &Plan{
			Period:     time.Duration(rapid.IntRange(0, 5).Draw(t, "period")) * time.Second,
			Broadcasts: rapid.Uint16Range(1, 6).Draw(t, "broadcasts"),
			Primaries:  rapid.Uint16Range(0, 30).Draw(t, "primaries"),
			Channel:    Secondary,
		}
		plan.Segments = rapid.Uint8Range(1-uint8(min(plan.Primaries, 1)), 64).Draw(t, "segments")
		s := New(1, periodicity, 1)
		s.Add(0, 0, plan, nil)
		for s.Next() != Never {
			var last Slot
			s.Advance(s.Next(), func(slot *Slot) { last = *slot })
			if got := plan.CountAfter(last.At, periodicity); got != int(last.Count) {
				t.Fatalf("CountAfter(%s) = %d, but the cell has made %d", last.At, got, last.Count)
			}
			if got := plan.AirTime(periodicity); last.Finished != (got == last.At) {
				t.Fatalf("AirTime = %s, but at %s finished is %t", got, last.At, last.Finished)
			}
		}
	})
}
