package timeq

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestFirstAndDueAgreeWithASearch(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	times := slices.Repeat([]time.Duration{Never}, 100)
	q := New(len(times))
	var due []int
	for range 20000 {
		item := random.IntN(len(times))
		if times[item] = time.Duration(random.IntN(60)); times[item] > 50 {
			times[item] = Never
		}
		q.Set(item, times[item])
		want := slices.Index(times, slices.Min(times))
		if got, at := q.First(); got != want || at != times[want] {
			t.Fatalf("first is %d at %d, want %d at %d", got, at, want, times[want])
		}
		now := []time.Duration{-1, 0, 3, 25, Never}[random.IntN(5)]
		var wantDue []int
		for i, at := range times {
			if at <= now && at != Never {
				wantDue = append(wantDue, i)
			}
		}
		if due = q.Due(now, due); !slices.Equal(due, wantDue) {
			t.Fatalf("due at %d are %v, want %v", now, due, wantDue)
		}
	}
}
