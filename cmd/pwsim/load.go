package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/gcpace"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/tester/load"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

func loadCommand() *cobra.Command {
	var flags loadFlags
	cmd := &cobra.Command{
		Use:   "load",
		Short: "Put load on AMFs and MMEs, and account for every message",
		Long: `Connect many nodes to AMFs or MMEs, run a workload at a fixed rate, and report
latencies and every message that was lost, duplicated, altered or misrouted. Without
--amf, --mme or a network file, the AMF is pwsim's own, in this process, and so is
the MME with --type enb.

Workloads:
  warnings  warnings through Namf, SBc-AP or a --trigger, each cancelled later
  setup     NG Setup or S1 Setup only: all nodes at once, or spread over --ramp
  churn     nodes close their links and connect again
  restart   nodes send PWS Restart Indications
  failure   nodes send PWS Failure Indications
  observe   send nothing, and measure the warnings that someone else sends

A run passes, fails, or is inconclusive because pwsim itself fell short or could not
see enough. Only a pass has exit code 0.`,
		Example: `  pwsim load --nodes 10000 --cells 3 --warnings 20 --rate 1 --report load.html
  pwsim load --amf 192.0.2.5 --nodes 1000 --workload churn --rate 200 --max reconnect.p99=100ms
  pwsim load --amf 192.0.2.5 --sbi http://192.0.2.5:8000 --callback 192.0.2.9:0 --nodes 500 --find-max
  pwsim load --mme 192.0.2.6 --sbc 192.0.2.6 --nodes 100 --tac 1-10 --rate 5
  pwsim load --amf 192.0.2.5 --nodes 100 --trigger ./send-warning.sh --warnings 20
  pwsim load --nodes 200 --area-size 100 --impair drop=5%,repeat=2%,misroute=1%`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	flags.register(cmd)
	return cmd
}

func (f *loadFlags) run(cmd *cobra.Command) (err error) {
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	gcpace.ForLinks()
	log := timeline.New(cmd.ErrOrStderr(), timeline.Options{Nodes: len(opts.Network.Nodes)})
	opts.OnTrouble, opts.Version = log.Event, currentVersion()
	opts.Confirm = func(caution string) error { return f.guard.confirm(cmd, caution) }
	runner, err := load.New(opts)
	if err != nil {
		return err
	}
	if err := f.reports.check(); err != nil {
		return err
	}
	out, err := f.outputs.openSinks(cmd)
	if err != nil {
		return err
	}
	defer out.Close(&err)
	defer func() {
		// A failure to unsubscribe is worth a line, but does not change the verdict.
		if err := runner.Close(); err != nil {
			fmt.Fprintln(out.Log, "pwsim:", err)
		}
	}()
	fleet, err := runner.Start(out.Ctx, out.FleetOptions(load.Events, runner.Event))
	if err != nil {
		return err
	}
	out.PlotLatency(runner.LatencyPoints)
	out.Serve(fleet, runner)

	stopLog := log.Follow()
	result := make(chan *report.Report)
	go func() { result <- runner.Run(out.Ctx) }()
	progress, interrupted := time.NewTicker(time.Second), out.Ctx.Done()
	defer progress.Stop()
	for {
		select {
		case now := <-progress.C:
			if !f.quiet {
				log.Note(now, "load", runner.Progress())
			}
		case <-interrupted:
			interrupted = nil
			log.Note(time.Now(), "load", "stopping: warnings are cancelled, and what is under way is waited for")
		case r := <-result:
			stopLog()
			return errors.Join(f.reports.write(cmd, out.Text, r), verdictOf("the load test", r.Verdict()))
		}
	}
}
