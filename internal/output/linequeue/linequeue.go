// Package linequeue writes lines from a goroutine of its own, so that a stalled
// terminal or pipe does not hold up a protocol.
package linequeue

import (
	"fmt"
	"io"
)

// Queue is a bounded queue of lines. Lines that do not fit are counted as lost.
type Queue struct {
	lines   chan string
	stopped chan struct{}
	err     error
	lost    int
}

// New returns a queue that writes to w.
func New(w io.Writer) *Queue {
	q := &Queue{lines: make(chan string, 1<<16), stopped: make(chan struct{})}
	go func() {
		defer close(q.stopped)
		for line := range q.lines {
			if _, q.err = io.WriteString(w, line); q.err != nil {
				return
			}
		}
	}()
	return q
}

// Printf queues one line. Calls must not overlap.
func (q *Queue) Printf(format string, args ...any) {
	select {
	case q.lines <- fmt.Sprintf(format+"\n", args...):
	default:
		q.lost++
	}
}

// Close writes what is queued, and reports anything that was not written.
func (q *Queue) Close() error {
	close(q.lines)
	if <-q.stopped; q.err != nil || q.lost == 0 {
		return q.err
	}
	return fmt.Errorf("%d lines were left out because the output was not read in time", q.lost)
}

// Stopped is closed after the last line, or when a line cannot be written.
func (q *Queue) Stopped() <-chan struct{} { return q.stopped }
