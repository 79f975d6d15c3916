// Package timeq orders a set of items by when each next needs waking.
package timeq

import (
	"math"
	"time"
)

// Never is the time of an item that needs no waking.
const Never = time.Duration(math.MaxInt64)

// Tick is the shortest sleep worth taking between items. Waking a thread costs
// far more than an item's work, so those due within it are done together.
const Tick = 2 * time.Millisecond

// Four entries fill one cache line.
const arity = 4

// Queue holds one time for each of the items 0 to n-1.
//
// It is a tournament: the first level has the items in order, and each level above
// has the earliest of each group below. An item's path is known from its number, so
// the CPU fetches all of it at once. In a heap each level waits for the one before.
type Queue struct {
	n      int
	levels [][]group
	first  entry
}

type entry struct {
	at   time.Duration
	item int
}

type group [arity]entry

// Ties go to the lower item, so that a virtual run is the same every time.
func earlier(lower, higher entry) entry {
	if higher.at < lower.at {
		lower = higher
	}
	return lower
}

// New returns a queue of n items, all at Never.
func New(n int) *Queue {
	q := &Queue{n: n, first: entry{at: Never}}
	for width := max(n, 2); width > 1; {
		width = (width + arity - 1) / arity
		level := make([]group, width)
		for i := range width * arity {
			level[i/arity][i%arity].at = Never
		}
		q.levels = append(q.levels, level)
	}
	return q
}

// Grow adds n items, all at Never.
func (q *Queue) Grow(n int) {
	grown := New(q.n + n)
	for item := range q.n {
		if at := q.levels[0][item/arity][item%arity].at; at != Never {
			grown.Set(item, at)
		}
	}
	*q = *grown
}

// First returns the item that is due earliest. The item means nothing if its time is Never.
func (q *Queue) First() (item int, at time.Duration) { return q.first.item, q.first.at }

// Set changes an item's time.
func (q *Queue) Set(item int, at time.Duration) {
	e, i := entry{at, item}, uint(item)
	for _, level := range q.levels {
		g := &level[i/arity]
		g[i%arity] = e
		e, i = earlier(earlier(g[0], g[1]), earlier(g[2], g[3])), i/arity
	}
	q.first = e
}
