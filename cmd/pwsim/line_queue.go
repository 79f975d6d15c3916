package main

import (
	"fmt"
	"io"
)

// lineQueue writes lines from a goroutine of its own, so that a terminal or a
// pipe that has stalled holds up no protocol.
type lineQueue struct {
	lines chan string
	done  chan error
	lost  int
}

func newLineQueue(w io.Writer) *lineQueue {
	q := &lineQueue{lines: make(chan string, 1<<16), done: make(chan error, 1)}
	go func() {
		var err error
		for line := range q.lines {
			if err == nil {
				_, err = io.WriteString(w, line)
			}
		}
		q.done <- err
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
	if err := <-q.done; err != nil || q.lost == 0 {
		return err
	}
	return fmt.Errorf("%d lines were left out because the output was not read in time", q.lost)
}
