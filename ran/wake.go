package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/prefetch"
	"github.com/pwsim/pwsim/internal/base/timeq"
)

// wakeNodes is the one goroutine that advances each node when it is due.
func (f *Fleet) wakeNodes() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	var due []int
	for f.ctx.Err() == nil {
		now := f.now()
		f.mu.Lock()
		due = f.queue.Due(now, due)
		f.mu.Unlock()
		for batch := range slices.Chunk(due, timeq.Batch) {
			f.wakeBatch(batch)
		}
		f.mu.Lock()
		next := f.queue.Earliest()
		f.mu.Unlock()
		timer.Reset(max(next-f.now(), timeq.Tick))
		select {
		case <-timer.C:
		case <-f.sooner:
		case <-f.ctx.Done():
		}
	}
}

// wakeBatch first fetches what the nodes will read. Each loop follows one more
// pointer, and none of these pointers ever changes, so they need no lock.
func (f *Fleet) wakeBatch(batch []int) {
	hosts := f.hosts()
	for _, i := range batch {
		prefetch.Value(hosts[i])
	}
	for _, i := range batch {
		prefetch.Value(hosts[i].node)
	}
	for _, i := range batch {
		prefetch.Value(hosts[i].node.air)
	}
	for _, i := range batch {
		hosts[i].drive(f.now(), hosts[i].node.Advance)
	}
}

func (f *Fleet) requeue(index int, at time.Duration) {
	f.mu.Lock()
	before := f.queue.Earliest()
	f.queue.Set(index, at)
	f.mu.Unlock()
	if at < before {
		f.wakeSooner()
	}
}

func (f *Fleet) wakeSooner() {
	select {
	case f.sooner <- struct{}{}:
	default:
	}
}
