package main

import (
	"context"
	"io"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/output/linequeue"
	"github.com/pwsim/pwsim/internal/output/resultfile"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/ran"
)

// These names stand in for linequeue, resultfile and sink until send and load call them directly.

type lineQueue struct{ *linequeue.Queue }

func newLineQueue(w io.Writer) *lineQueue              { return &lineQueue{linequeue.New(w)} }
func (q *lineQueue) printf(format string, args ...any) { q.Printf(format, args...) }
func (q *lineQueue) close() error                      { return q.Close() }

type resultFile struct {
	path  string
	write func(io.Writer) error
}

func (f resultFile) save() error      { return resultfile.Save(f.path, f.write) }
func checkWritable(path string) error { return resultfile.CheckWritable(path) }

type outputs struct {
	*sink.Set
	ctx       context.Context
	text, log io.Writer
}

func (o *outputFlags) open(cmd *cobra.Command) (*outputs, error) {
	s, err := o.openSinks(cmd)
	if err != nil {
		return nil, err
	}
	return &outputs{s, s.Ctx, s.Text, s.Log}, nil
}

func (o *outputs) close(err *error) { o.Close(err) }
func (o *outputs) fleetOptions(k ran.Kinds, view func(ran.Event)) ran.Options {
	return o.FleetOptions(k, view)
}
func (o *outputs) plotLatency(points func() []web.LatencyPoint)       { o.PlotLatency(points) }
func (o *outputs) serve(f *ran.Fleet, others ...prometheus.Collector) { o.Serve(f, others...) }
