package main

import (
	"fmt"
	"io"
)

// lineQueue writes lines from a goroutine of its own, so that a terminal or a
// pipe that has stalled holds up no protocol.
type lineQueue struct {
	lines chan string
	// stopped is closed after the last line, or when one cannot be written; err
	// then says why.
	stopped chan struct{}
	err     error
	lost    int
}

func newLineQueue(w io.Writer) *lineQueue {
	q := &lineQueue{lines: make(chan string, 1<<16), stopped: make(chan struct{})}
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

// printf queues one line. Calls must not overlap.
func (q *lineQueue) printf(format string, args ...any) {
	select {
	case q.lines <- fmt.Sprintf(format+"\n", args...):
	default:
		q.lost++
	}
}

// close writes what is queued, and reports anything that was not written.
func (q *lineQueue) close() error {
	close(q.lines)
	if <-q.stopped; q.err != nil || q.lost == 0 {
		return q.err
	}
	return fmt.Errorf("%d lines were left out because the output was not read in time", q.lost)
}
