// Package timeq orders a set of items by when each next needs waking.
package timeq

import (
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/prefetch"
)

// Never is the time of an item that needs no waking.
const Never = time.Duration(math.MaxInt64)

// Tick is the shortest sleep worth taking between items. Waking a thread costs
// far more than an item's work, so those due within it are done together.
const Tick = 4 * time.Millisecond

// Batch is how many due items are worth prefetching before any of them is woken.
const Batch = 32

// Eight times fill one cache line.
const arity = 8

// Queue holds one time for each of the items 0 to n-1.
//
// It is a tournament: the first level has the items' times in order, and each level
// above has the earliest of each group below. An item's path is known from its number,
// so the CPU fetches all of it at once. In a heap each level waits for the one before.
type Queue struct {
	n        int
	levels   [][]group
	earliest time.Duration
}

type group [arity]time.Duration

// New returns a queue of n items, all at Never.
func New(n int) *Queue {
	q := &Queue{n: n, earliest: Never}
	for width := max(n, 2); width > 1; {
		width = (width + arity - 1) / arity
		level := make([]group, width)
		for i := range width * arity {
			level[i/arity][i%arity] = Never
		}
		q.levels = append(q.levels, level)
	}
	return q
}

// Grow adds n items, all at Never.
func (q *Queue) Grow(n int) {
	grown := New(q.n + n)
	for item := range q.n {
		if at := q.levels[0][item/arity][item%arity]; at != Never {
			grown.Set(item, at)
		}
	}
	*q = *grown
}

// Set changes an item's time.
func (q *Queue) Set(item int, at time.Duration) {
	i := uint(item)
	for _, level := range q.levels {
		g := &level[i/arity]
		g[i%arity] = at
		at, i = min(min(min(g[0], g[1]), min(g[2], g[3])), min(min(g[4], g[5]), min(g[6], g[7]))), i/arity
	}
	q.earliest = at
}

// Earliest is the time of the item that is due first.
func (q *Queue) Earliest() time.Duration { return q.earliest }

// First returns the item that is due earliest, which means nothing if its time is
// Never. Ties go to the lower item, so that a virtual run is the same every time.
func (q *Queue) First() (item int, at time.Duration) {
	for _, level := range slices.Backward(q.levels) {
		item = item*arity + slices.Index(level[item][:], q.earliest)
	}
	return item, q.earliest
}

// Due lists the items that are due up to and including now, lowest first, in the room
// of items. It takes one whole level at a time, so that its groups can be fetched together.
func (q *Queue) Due(now time.Duration, items []int) []int {
	now, items = min(now, Never-1), append(items[:0], 0)
	for _, level := range slices.Backward(q.levels) {
		groups := len(items)
		for _, g := range items {
			prefetch.Value(&level[g])
		}
		for _, g := range items[:groups] {
			for due := level[g].due(now); due != 0; due &= due - 1 {
				items = append(items, g*arity+bits.TrailingZeros(due))
			}
		}
		items = slices.Delete(items, 0, groups)
	}
	return items
}

// due has a bit for each time that has come.
func (g *group) due(now time.Duration) (set uint) {
	for i, at := range g {
		var bit uint // set in this way, it costs no branch
		if at <= now {
			bit = 1
		}
		set |= bit << i
	}
	return set
}
