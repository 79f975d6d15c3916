package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/record"
	"github.com/pwsim/pwsim/internal/output/sink"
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
	f.StringVar(&o.pcap, "pcap", "", "write N2 and S1 messages and SIBs to this pcapng `file`")
	f.StringVar(&o.http, "http", httpDefault, "serve the page, /metrics and /api/v1/ at `HOST:PORT`; off for none")
	f.StringArrayVar(&o.hosts, "allow-host", nil, "a further host `name` by which --http is reached (repeatable)")
	f.BoolVar(&o.foldCells, "fold-cells", false, "one metric series per node instead of per cell")
	o.token = tokenFlag(cmd, "token", httpTokenVariable, "bearer `token` that changes through --http must carry")
}

func (o *outputFlags) serves() bool { return o.http != "" && o.http != "off" }

func (o *outputFlags) openSinks(cmd *cobra.Command) (*sink.Set, error) {
	kinds, err := ran.ParseKinds(o.kinds)
	if err != nil {
		return nil, input.About("--event-kinds", err)
	}
	opts := sink.Options{
		Files:  record.Options{Events: o.events, Kinds: kinds, Pcap: o.pcap, Stdout: cmd.OutOrStdout()},
		Stderr: cmd.ErrOrStderr(), Policy: httpguard.Policy{Token: o.token(), Hosts: o.hosts}, FoldCells: o.foldCells,
	}
	if o.serves() {
		opts.HTTP = o.http
	}
	return sink.Open(cmd.Context(), opts)
}
