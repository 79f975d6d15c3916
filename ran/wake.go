package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/base/timeq"
)

// wakeNodes is the one goroutine that advances each node when it is due.
func (f *Fleet) wakeNodes() {
	timer := time.NewTimer(0)
	defer timer.Stop()
	for f.ctx.Err() == nil {
		f.mu.Lock()
		i, at := f.queue.First()
		f.mu.Unlock()
		now := f.now()
		if at > now {
			timer.Reset(max(at-now, timeq.Tick))
			select {
			case <-timer.C:
			case <-f.sooner:
			case <-f.ctx.Done():
			}
			continue
		}
		h := f.hosts()[i]
		h.drive(now, h.node.Advance)
	}
}

func (f *Fleet) requeue(index int, at time.Duration) {
	f.mu.Lock()
	_, before := f.queue.First()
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
