package main

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/record"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

const defaultHTTP = "127.0.0.1:9413"

// outputFlags is the flags of every command that runs nodes.
type outputFlags struct {
	events, kinds, pcap, http string
	hosts                     []string
	foldCells                 bool
	token                     func() string
}

func (o *outputFlags) register(cmd *cobra.Command, httpDefault string) {
	f := cmd.Flags()
	f.StringVar(&o.events, "events", "", "write events as JSON Lines to this `file`; - is stdout")
	f.StringVar(&o.kinds, "event-kinds", "all,-n2", "the `kinds` that --events gets, joined by commas")
	f.StringVar(&o.pcap, "pcap", "", "write N2 messages and SIBs to this pcapng `file`")
	f.StringVar(&o.http, "http", httpDefault, "serve the page, /metrics and /api/v1/ at `HOST:PORT`; off for none")
	f.StringArrayVar(&o.hosts, "allow-host", nil, "a further host `name` by which --http is reached (repeatable)")
	f.BoolVar(&o.foldCells, "fold-cells", false, "one metric series per node instead of per cell")
	o.token = tokenFlag(cmd, "token", httpTokenVariable, "bearer `token` that changes through --http must carry")
}

// outputs is where a run goes: files, the terminal and HTTP.
type outputs struct {
	*record.Recorder
	// ctx ends on Ctrl-C, or when a file cannot be written.
	ctx  context.Context
	stop context.CancelFunc
	// text takes what a person reads: stdout, unless a file goes there.
	text, log io.Writer
	server    *web.Server // nil without --http
	foldCells bool
	page      web.Options // for the next call of serve
}

func (o *outputFlags) open(cmd *cobra.Command) (*outputs, error) {
	kinds, err := ran.ParseKinds(o.kinds)
	if err != nil {
		return nil, input.About("--event-kinds", err)
	}
	out := &outputs{text: cmd.OutOrStdout(), log: cmd.ErrOrStderr(), foldCells: o.foldCells}
	if o.events == "-" || o.pcap == "-" {
		out.text = out.log
	}
	// First the port: a second run that fails here must not empty the first one's files.
	if o.http != "" && o.http != "off" {
		if out.server, err = web.Listen(o.http, httpguard.Policy{Token: o.token(), Hosts: o.hosts}); err != nil {
			return nil, usagef("--http: %v; choose another HOST:PORT, or off", err)
		}
	}
	out.ctx, out.stop = context.WithCancel(cmd.Context())
	out.Recorder, err = record.Open(record.Options{
		Events: o.events, Kinds: kinds, Pcap: o.pcap, Stdout: cmd.OutOrStdout(), OnError: func(error) { out.stop() },
	})
	if err != nil {
		out.stop()
		return nil, errors.Join(usagef("%v", err), out.closeServer())
	}
	return out, nil
}

// fleetOptions sends a fleet's events to the files and the page, and those of
// some kinds to a viewer. Call it once for each fleet.
func (o *outputs) fleetOptions(kinds ran.Kinds, view func(ran.Event)) ran.Options {
	feed, feedKinds := &web.Feed{}, ran.Kinds(0)
	if o.server != nil {
		o.page.Feed, feedKinds = feed, web.FeedKinds
	}
	return ran.Options{
		Events: o.Kinds() | feedKinds | kinds,
		OnEvent: func(e ran.Event) {
			o.Event(e)
			if e.Kind&feedKinds != 0 {
				feed.Event(&e)
			}
			if e.Kind&kinds != 0 {
				view(e)
			}
		},
		Notice: func(text string) { fmt.Fprintln(o.log, "pwsim:", text) },
	}
}

// sendThrough lets the page and the API send and cancel warnings through a CBCF
// whose AMFs, named in its order, are embedded. Call it before each serve.
func (o *outputs) sendThrough(centre web.Sender, amfs []string) {
	o.page.Sender, o.page.AMFs = centre, amfs
}

// plotLatency gives the page a latency plot. Call it before each serve.
func (o *outputs) plotLatency(points func() []web.LatencyPoint) { o.page.Latency = points }

// serve starts the HTTP side, if there is one, or turns it to a new fleet: the
// one that was started with the latest fleetOptions.
func (o *outputs) serve(fleet *ran.Fleet, others ...prometheus.Collector) {
	if o.server != nil {
		collector := metrics.NewCollector(fleet, metrics.Options{FoldCells: o.foldCells})
		o.page.Fleet, o.page.Metrics = fleet, collector.Handler(others...)
		o.server.Serve(o.page)
		o.page = web.Options{}
		fmt.Fprintf(o.log, "Serving %s (metrics at /metrics)\n", o.server.URL())
	}
}

func (o *outputs) closeServer() error {
	if o.server == nil {
		return nil
	}
	return o.server.Close()
}

// close completes the files, and adds what went wrong with them to *err.
func (o *outputs) close(err *error) {
	o.stop()
	*err = errors.Join(o.Close(), *err, o.closeServer()) // a failed write is the cause of the rest
}
