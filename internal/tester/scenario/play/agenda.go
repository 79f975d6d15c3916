package play

import (
	"container/heap"
	"time"

	"github.com/pwsim/pwsim/ran"
)

// agenda is things to do later. Those due at one time keep their order.
type agenda struct {
	items items
	added uint64
}

type item struct {
	at    time.Duration
	order uint64
	do    func()
}

func (a *agenda) add(at time.Duration, do func()) {
	a.added++
	heap.Push(&a.items, item{at, a.added, do})
}

func (a *agenda) next() time.Duration {
	if len(a.items) == 0 {
		return ran.Never
	}
	return a.items[0].at
}

func (a *agenda) doNext() { heap.Pop(&a.items).(item).do() }

type items []item

func (h items) Len() int      { return len(h) }
func (h items) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h items) Less(i, j int) bool {
	return h[i].at < h[j].at || h[i].at == h[j].at && h[i].order < h[j].order
}
func (h *items) Push(x any) { *h = append(*h, x.(item)) }
func (h *items) Pop() any {
	last := len(*h) - 1
	popped := (*h)[last]
	(*h)[last], *h = item{}, (*h)[:last]
	return popped
}
