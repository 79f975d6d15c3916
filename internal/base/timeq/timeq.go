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

// With four children a level fits one cache line. container/heap has two, and
// calls through an interface at every step.
const arity = 4

// Queue holds one time for each of the items 0 to n-1.
type Queue struct {
	heap     []entry
	position []int32
}

type entry struct {
	at   time.Duration
	item int32
}

// Ties go by item, so that a virtual run is the same every time.
func (e entry) before(o entry) bool { return e.at < o.at || e.at == o.at && e.item < o.item }

// New returns a queue of n items, all at Never.
func New(n int) *Queue {
	// The offset starts each group of children on a cache line.
	q := &Queue{heap: make([]entry, arity-1+n)[arity-1:], position: make([]int32, n)}
	for i := range n {
		q.put(i, entry{Never, int32(i)})
	}
	return q
}

// Grow adds n items, all at Never.
func (q *Queue) Grow(n int) {
	grown := New(len(q.heap) + n)
	copy(grown.heap, q.heap)
	copy(grown.position, q.position)
	*q = *grown
}

// First returns the item that is due earliest.
func (q *Queue) First() (item int, at time.Duration) {
	if len(q.heap) == 0 {
		return 0, Never
	}
	return int(q.heap[0].item), q.heap[0].at
}

// Set changes an item's time.
func (q *Queue) Set(item int, at time.Duration) {
	i, e := int(q.position[item]), entry{at, int32(item)}
	for i > 0 && e.before(q.heap[(i-1)/arity]) {
		q.put(i, q.heap[(i-1)/arity])
		i = (i - 1) / arity
	}
	for first := i*arity + 1; first < len(q.heap); first = i*arity + 1 {
		least := first + earliest(q.heap[first:min(first+arity, len(q.heap))])
		if !q.heap[least].before(e) {
			break
		}
		q.put(i, q.heap[least])
		i = least
	}
	q.put(i, e)
}

func (q *Queue) put(i int, e entry) {
	q.heap[i] = e
	q.position[e.item] = int32(i)
}

func earliest(children []entry) (index int) {
	best := children[0]
	for i, c := range children[1:] {
		if c.before(best) {
			index, best = i+1, c
		}
	}
	return index
}
