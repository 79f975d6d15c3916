package main

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/ran"
)

type ranFlags struct {
	network        networkFlags
	outputs        outputFlags
	ramp, duration time.Duration
	heartbeat      time.Duration
	quiet          bool
}

func ranCommand() *cobra.Command {
	var flags ranFlags
	cmd := &cobra.Command{
		Use:   "ran",
		Short: "Run gNBs and ng-eNBs against AMFs, and eNBs against MMEs",
		Long: `Run gNBs and ng-eNBs against AMFs, and eNBs against MMEs, until Ctrl-C, and
print what they do.

An address is host[:port] or sctp://host for SCTP, sctp://A,B for a multi-homed
peer, sctp+raw://host to force user-space SCTP over raw IP, or
sctp+udp://host[:9899] for SCTP in UDP. An AMF's port is 38412 by default, and
an MME's 36412.`,
		Example: `  pwsim ran --amf 127.0.0.1:38412 --plmn 208-93 --tac 1 --sst 1 --sd 0x010203
  pwsim ran --amf sctp+udp://127.0.0.1 --nodes 1000 --cells 3
  pwsim ran --amf 127.0.0.1 --nodes 100 --bind 127.0.1.0/24 --set setup_timeout=20s
  pwsim ran --mme 127.0.0.1 --nodes 10
  pwsim ran -c network.yaml --events events.jsonl --pcap run.pcapng`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.network.register(cmd)
	flags.network.registerMMEs(cmd)
	flags.outputs.register(cmd, defaultHTTP)
	cmd.Flags().DurationVar(&flags.ramp, "ramp", 0, "spread the nodes' first connections over this time")
	cmd.Flags().DurationVar(&flags.duration, "duration", 0, "stop after this time, and exit 1 if no link ever came up")
	heartbeatFlag(cmd, &flags.heartbeat)
	cmd.Flags().BoolVarP(&flags.quiet, "quiet", "q", false, "print only links and errors")
	return cmd
}

func (f *ranFlags) run(cmd *cobra.Command) (err error) {
	if f.network.file == "" && len(f.network.AMFs)+len(f.network.MMEs) == 0 {
		return usagef("name an AMF with --amf ADDRESS, an MME with --mme ADDRESS, or a network file with -c FILE")
	}
	if f.ramp < 0 || f.duration < 0 {
		return usagef("--ramp and --duration cannot be negative")
	}
	nw, err := f.network.load(cmd)
	if err != nil {
		return err
	}
	out, err := f.outputs.openSinks(cmd)
	if err != nil {
		return err
	}
	defer out.Close(&err)

	lines, kinds := timeline.New(out.Text, timeline.Options{Nodes: len(nw.Nodes)}), timeline.Kinds
	if f.quiet {
		kinds = ran.EventLink | ran.EventError
	}
	var cameUp atomic.Bool
	opts := out.FleetOptions(kinds, func(e ran.Event) {
		if e.Kind == ran.EventLink && e.Link == ran.LinkUp {
			cameUp.Store(true)
		}
		lines.Event(e)
	})
	opts.Ramp, opts.Heartbeat = f.ramp, f.heartbeat
	fleet, err := ran.Start(nw, opts)
	if err != nil {
		return usagef("%v", err)
	}
	fmt.Fprintf(out.Log, "Running %s against %s\n", text.Count(len(nw.Nodes), "node"), network.CountPeers(nw))
	out.Serve(fleet)
	defer lines.Follow()()

	ctx := out.Ctx
	if f.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, f.duration)
		defer cancel()
	}
	<-ctx.Done()
	if err := fleet.Close(); err != nil || cameUp.Load() || out.Ctx.Err() != nil {
		return err
	}
	return fmt.Errorf("no link came up within %s", f.duration)
}
