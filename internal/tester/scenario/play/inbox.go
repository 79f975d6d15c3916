package play

import (
	"fmt"
	"sync"
	"time"
)

const maxInbox = 1 << 20

// inbox passes work from any goroutine to the loop, without ever making it wait.
type inbox struct {
	arrival chan struct{}
	// busy is when the loop last saw a message. Only the loop uses it.
	busy time.Time

	mu               sync.Mutex
	posted           []func()
	message          bool
	overflow, closed bool
}

func newInbox() inbox { return inbox{arrival: make(chan struct{}, 1)} }

// post queues work. Set message if the work is about a message between peers, which
// shows that the network is still busy. A broadcast does not show that.
func (b *inbox) post(message bool, do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.overflow = b.overflow || len(b.posted) >= maxInbox; b.overflow || b.closed {
		return
	}
	b.posted, b.message = append(b.posted, do), b.message || message
	select {
	case b.arrival <- struct{}{}:
	default:
	}
}

func (b *inbox) take() ([]func(), error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.overflow {
		return nil, fmt.Errorf("the run fell %d events behind real time; use virtual time, or fewer cells", maxInbox)
	}
	if b.message {
		b.busy = time.Now()
	}
	posted := b.posted
	b.posted, b.message = nil, false
	return posted, nil
}

func (b *inbox) shut() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.closed = true
}
