// Package work runs bursts of short tasks on few goroutines.
package work

import (
	"sync"
	"time"
)

// linger is how long a goroutine waits for another task. Within a burst, that spares the
// next task the growing of a new stack.
const linger = 2 * time.Millisecond

// Group is a sync.WaitGroup whose tasks share goroutines. A warning makes a task for
// each of 100,000 links at once, and a goroutine for each would hold a stack until its
// turn and then have to grow it. A task may still block for as long as it likes,
// because a spare goroutine is always on its way while any task waits.
type Group struct {
	sync.WaitGroup

	mu sync.Mutex
	// Tasks are added to waiting, and taken from taking[next:].
	waiting, taking []func()
	next            int
	// spare is set while a goroutine has been started or called but has not yet run.
	spare bool
	// call reaches the goroutines that linger.
	call chan struct{}
}

// Go has task run concurrently. Tasks are taken in the order of the calls.
func (g *Group) Go(task func()) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.waiting = append(g.waiting, task)
	g.keepSpare()
}

func (g *Group) pending() bool { return g.next < len(g.taking) || len(g.waiting) > 0 }

func (g *Group) keepSpare() {
	if g.spare || !g.pending() {
		return
	}
	if g.spare = true; g.call == nil {
		g.call = make(chan struct{})
	}
	select {
	case g.call <- struct{}{}:
	default:
		g.WaitGroup.Go(g.work)
	}
}

func (g *Group) work() {
	idle := time.NewTimer(linger)
	for {
		g.runTasks()
		idle.Reset(linger)
		select {
		case <-g.call:
		case <-idle.C:
			return
		}
	}
}

func (g *Group) runTasks() {
	g.mu.Lock()
	for g.spare = false; g.pending(); g.mu.Lock() {
		task := g.take()
		g.keepSpare()
		g.mu.Unlock()
		task()
	}
	g.mu.Unlock()
}

func (g *Group) take() (task func()) {
	if g.next == len(g.taking) {
		g.waiting, g.taking, g.next = g.taking[:0], g.waiting, 0
	}
	task, g.taking[g.next] = g.taking[g.next], nil
	g.next++
	return task
}
