package play

import (
	"container/heap"
	"time"

	"github.com/pwsim/pwsim/ran"
)

// actionQueue holds functions to call at later times. Those due at the same time
// are called in the order in which they were added.
type actionQueue struct {
	actions actions
	added   uint64
}

type action struct {
	at    time.Duration
	order uint64
	do    func()
}

func (a *actionQueue) add(at time.Duration, do func()) {
	a.added++
	heap.Push(&a.actions, action{at, a.added, do})
}

func (a *actionQueue) next() time.Duration {
	if len(a.actions) == 0 {
		return ran.Never
	}
	return a.actions[0].at
}

func (a *actionQueue) doNext() { heap.Pop(&a.actions).(action).do() }

type actions []action

func (h actions) Len() int      { return len(h) }
func (h actions) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h actions) Less(i, j int) bool {
	return h[i].at < h[j].at || h[i].at == h[j].at && h[i].order < h[j].order
}
func (h *actions) Push(x any) { *h = append(*h, x.(action)) }
func (h *actions) Pop() any {
	last := len(*h) - 1
	popped := (*h)[last]
	(*h)[last], *h = action{}, (*h)[:last]
	return popped
}
