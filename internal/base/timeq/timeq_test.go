package timeq

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"
)

func TestFirstIsTheEarliestThenTheLowest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	times := slices.Repeat([]time.Duration{Never}, 100)
	q := New(len(times))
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
	}
}
