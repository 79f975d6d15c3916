package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/record"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/metrics"
	"github.com/pwsim/pwsim/ran"
)

const defaultHTTP = "127.0.0.1:9413"

// defaultWarningSeries is two warnings in each of 100,000 cells.
const defaultWarningSeries = 200_000

// outputFlags is the flags of every command that runs nodes.
type outputFlags struct {
	events, kinds, pcap, http string
	hosts                     []string
	foldCells, warningMetrics bool
	maxWarningSeries          int
	token                     func() string
}

func (o *outputFlags) register(cmd *cobra.Command, httpDefault string) {
	f := cmd.Flags()
	f.StringVar(&o.events, "events", "", "write events as JSON Lines to this `file`; - is stdout")
	f.StringVar(&o.kinds, "event-kinds", "all,-n2", "the `kinds` that --events gets, joined by commas")
	f.StringVar(&o.pcap, "pcap", "", "write N2 and S1 messages and SIBs to this pcapng `file`")
	f.StringVar(&o.http, "http", httpDefault, "serve the page, /metrics and /api/v1/ at `HOST:PORT`; off for none")
	f.StringArrayVar(&o.hosts, "allow-host", nil, "a further host `name` by which --http is reached (repeatable)")
	f.BoolVar(&o.foldCells, "fold-cells", false, "one metric series per node instead of per cell")
	f.BoolVar(&o.warningMetrics, "warning-metrics", false, "add a metric of each cell's count for each warning that it holds or lately ended")
	f.IntVar(&o.maxWarningSeries, "max-warning-series", defaultWarningSeries, "the largest `number` of counts that --warning-metrics puts in one scrape; warnings on air come first")
	o.token = tokenFlag(cmd, "token", httpTokenVariable, "bearer `token` that changes through --http must carry")
}

func (o *outputFlags) serves() bool { return o.http != "" && o.http != "off" }

// checkMetrics refuses the flags for per-warning metrics where they would have no effect.
func (o *outputFlags) checkMetrics(cmd *cobra.Command) error {
	switch {
	case !o.warningMetrics && cmd.Flags().Changed("max-warning-series"):
		return usagef("--max-warning-series has no effect without --warning-metrics")
	case o.maxWarningSeries < 1:
		return usagef("--max-warning-series must be at least 1, not %d", o.maxWarningSeries)
	case o.warningMetrics && !o.serves():
		return usagef("--warning-metrics has no effect without --http HOST:PORT")
	case o.warningMetrics && o.foldCells:
		return usagef("--warning-metrics counts for each cell, so it cannot be used with --fold-cells; --max-warning-series bounds its series")
	}
	return nil
}

func (o *outputFlags) openSinks(cmd *cobra.Command) (*sink.Set, error) {
	if err := o.checkMetrics(cmd); err != nil {
		return nil, err
	}
	kinds, err := ran.ParseKinds(o.kinds)
	if err != nil {
		return nil, input.About("--event-kinds", err)
	}
	opts := sink.Options{
		Files:  record.Options{Events: o.events, Kinds: kinds, Pcap: o.pcap, Stdout: cmd.OutOrStdout()},
		Stderr: cmd.ErrOrStderr(), Policy: httpguard.Policy{Token: o.token(), Hosts: o.hosts},
		Metrics: metrics.Options{FoldCells: o.foldCells},
	}
	if o.warningMetrics {
		opts.Metrics.WarningSeries = o.maxWarningSeries
	}
	if o.serves() {
		opts.HTTP = o.http
	} else if o.foldCells {
		fmt.Fprintln(opts.Stderr, "pwsim: --fold-cells has no effect without --http HOST:PORT")
	}
	return sink.Open(cmd.Context(), opts)
}
