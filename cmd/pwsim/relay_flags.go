package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/output/linequeue"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// relayFlags is what amf and mme share.
type relayFlags struct {
	config                  relay.Config
	plmns, tacs             []string
	refuse, noTraces, quiet bool
}

func (r *relayFlags) register(cmd *cobra.Command, setup string) {
	f := cmd.Flags()
	f.StringSliceVar(&r.plmns, "plmn", nil, "serve only these `MCC-MNC` (default any)")
	f.StringSliceVar(&r.tacs, "tac", nil, "serve only these tracking area `codes`, such as 1,5-9 (default any)")
	f.IntVar(&r.config.MaxNodes, "max-nodes", relay.DefaultMaxNodes, "refuse nodes beyond this many")
	f.BoolVar(&r.refuse, "refuse", false, "refuse every "+setup)
	f.DurationVar(&r.config.TimeToWait, "time-to-wait", 0, "tell refused nodes to wait 1s, 2s, 5s, 10s, 20s or 60s")
	f.BoolVar(&r.config.Aggregate, "aggregate", false, "merge the nodes' responses before passing them on")
	f.DurationVar(&r.config.ResponseTimeout, "response-timeout", relay.DefaultResponseTimeout, "how long a trace record and --aggregate wait for a node")
	f.BoolVar(&r.noTraces, "no-traces", false, "print no trace records, which helps under load")
	f.BoolVarP(&r.quiet, "quiet", "q", false, "log nothing about peers and their requests")
}

// run starts a server, and closes it at Ctrl-C or when its trace records cannot be written.
func (r *relayFlags) run(cmd *cobra.Command, maxTAC cells.TAC, start func(relay.Config, func(relay.Trace)) (io.Closer, error)) (err error) {
	config := r.config
	if r.refuse {
		config.Refuse = &ap.CauseOMIntervention
	}
	if config.MaxNodes < 1 || config.ResponseTimeout <= 0 {
		return usagef("--max-nodes and --response-timeout must be above 0")
	}
	var plmnErr, tacErr error
	config.PLMNs, plmnErr = input.ParseEach(r.plmns, network.ParsePLMN)
	config.TACs, tacErr = input.ParseNumbers(r.tacs, maxTAC)
	if err := cmp.Or(input.About("--plmn", plmnErr), input.About("--tac", tacErr)); err != nil {
		return err
	}
	traces := linequeue.New(cmd.OutOrStdout())
	defer func() {
		if traceErr := traces.Close(); traceErr != nil {
			err = errors.Join(err, fmt.Errorf("trace records: %w", traceErr))
		}
	}()
	var onTrace func(relay.Trace)
	if epoch := time.Now(); !r.noTraces {
		onTrace = func(t relay.Trace) { traces.Printf("%s", t.JSON(epoch)) }
	}
	notice, closeLog := serverLog(cmd, r.quiet)
	defer closeLog()
	config.Notice = notice
	server, err := start(config, onTrace)
	if err != nil {
		return usagef("%v", err)
	}
	select {
	case <-cmd.Context().Done():
	case <-traces.Stopped():
	}
	return server.Close()
}

// serverLog returns a function that writes a line to stderr without ever blocking,
// or nil if quiet is set.
func serverLog(cmd *cobra.Command, quiet bool) (notice func(string), closeLog func()) {
	log := linequeue.New(cmd.ErrOrStderr())
	if !quiet {
		notice = func(line string) { log.Printf("%s %s", time.Now().Format(time.TimeOnly), text.Printable(line)) }
	}
	return notice, func() {
		if err := log.Close(); err != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: log:", err)
		}
	}
}
