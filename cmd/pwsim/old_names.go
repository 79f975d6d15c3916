package main

import (
	"io"

	"github.com/pwsim/pwsim/internal/output/linequeue"
)

// These names stand in for linequeue until send calls it directly.

type lineQueue struct{ *linequeue.Queue }

func newLineQueue(w io.Writer) *lineQueue              { return &lineQueue{linequeue.New(w)} }
func (q *lineQueue) printf(format string, args ...any) { q.Printf(format, args...) }
func (q *lineQueue) close() error                      { return q.Close() }
