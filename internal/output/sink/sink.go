// Package sink connects a run to everything that shows it: the terminal, the
// event log, the capture and the HTTP server.
package sink

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/record"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

// Options says where a run's output goes.
type Options struct {
	Files  record.Options
	Stderr io.Writer
	// HTTP is the server's HOST:PORT, or empty for no server.
	HTTP    string
	Policy  httpguard.Policy
	Metrics metrics.Options
}

// Set is the open sinks of one run.
type Set struct {
	*record.Recorder
	// Ctx ends with the context given to Open, or when a file cannot be written.
	Ctx context.Context
	// Text takes results for a person. It is stdout, unless a file goes there.
	Text, Log io.Writer

	stop    context.CancelFunc
	server  *web.Server // nil without Options.HTTP
	metrics metrics.Options
	page    web.Options // for the next call of Serve
}

// Open takes the port and creates the files.
func Open(ctx context.Context, opts Options) (s *Set, err error) {
	s = &Set{Text: opts.Files.Stdout, Log: opts.Stderr, metrics: opts.Metrics}
	if opts.Files.Events == "-" || opts.Files.Pcap == "-" {
		s.Text = s.Log
	}
	// The port comes first, so that a second run fails before it empties the first one's files.
	if opts.HTTP != "" {
		if s.server, err = web.Listen(opts.HTTP, opts.Policy); err != nil {
			return nil, input.Mistake("--http: "+err.Error(), "choose another HOST:PORT, or off")
		}
	}
	s.Ctx, s.stop = context.WithCancel(ctx)
	opts.Files.OnError = func(error) { s.stop() }
	if s.Recorder, err = record.Open(opts.Files); err != nil {
		s.stop()
		return nil, errors.Join(input.Mistake(err.Error(), ""), s.closeServer())
	}
	return s, nil
}

// URL is where the HTTP server listens. There must be one.
func (s *Set) URL() string { return s.server.URL() }

// FleetOptions sends a fleet's events to the files and the page, and passes
// those of the given kinds to view. Call it once for each fleet.
func (s *Set) FleetOptions(kinds ran.Kinds, view func(ran.Event)) ran.Options {
	feed, feedKinds := &web.Feed{}, ran.Kinds(0)
	if s.server != nil {
		s.page.Feed, feedKinds = feed, web.FeedKinds
	}
	return ran.Options{
		Events: s.Kinds() | feedKinds | kinds,
		OnEvent: func(e ran.Event) {
			s.Event(e)
			if e.Kind&feedKinds != 0 {
				feed.Event(&e)
			}
			if e.Kind&kinds != 0 {
				view(e)
			}
		},
		Notice: func(text string) { fmt.Fprintln(s.Log, "pwsim:", text) },
	}
}

// SendThrough lets the page and the API send and cancel warnings through a CBCF
// with embedded AMFs and MMEs, which amfs names in order. Call it before each Serve.
func (s *Set) SendThrough(centre web.Sender, amfs []string) {
	s.page.Sender, s.page.AMFs = centre, amfs
}

// PlotLatency gives the page a latency plot. Call it before each Serve.
func (s *Set) PlotLatency(points func() []web.LatencyPoint) { s.page.Latency = points }

// Serve shows a fleet over HTTP, if a server was asked for. The fleet must have
// been started with the latest FleetOptions, and replaces any earlier one.
func (s *Set) Serve(fleet *ran.Fleet, others ...prometheus.Collector) {
	if s.server != nil {
		collector := metrics.NewCollector(fleet, s.metrics)
		s.page.Fleet, s.page.Metrics = fleet, collector.Handler(others...)
		s.server.Serve(s.page)
		s.page = web.Options{}
		fmt.Fprintf(s.Log, "Serving %s (metrics at /metrics)\n", s.server.URL())
	}
}

// ShowAdded shows the nodes that were added to the fleet since Serve.
func (s *Set) ShowAdded() {
	if s.server != nil {
		s.server.ShowAdded()
	}
}

func (s *Set) closeServer() error {
	if s.server == nil {
		return nil
	}
	return s.server.Close()
}

// Close completes the files, and adds what went wrong with them to *err.
func (s *Set) Close(err *error) {
	s.stop()
	*err = errors.Join(s.Recorder.Close(), *err, s.closeServer()) // a failed write comes first, as it causes the others
}
