package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/tester/batch"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/explore"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scenarios"
)

var catalog = batch.Catalog{Names: scenarios.Names(), Source: scenarios.Source}

const maxExploreRuns = 1_000_000

type runFlags struct {
	batch.Options
	outputs     outputFlags
	outside     outsideFlags
	explore     explore.Options
	folder      string
	list, print bool
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run NAME|FILE...",
		Short: "Run scenarios, or test your own AMF or MME",
		Long: `Run built-in scenarios or scenario files, in virtual time unless told otherwise.

With --amf and --sbi, your own AMFs stand between pwsim's CBCF and its nodes.
--mme and --sbc do the same for MMEs. --trigger takes the place of --sbi and --sbc
for a core that sends warnings in its own way.
If you name no scenario, or name "` + batch.Conformance + `", the conformance suite tests them.`,
		Example: `  pwsim run --list
  pwsim run late-copy
  pwsim run demo --report demo.html --csv counts.csv
  pwsim run --print late-copy > incident.yaml
  pwsim run incident.yaml --explore 500
  pwsim run incident.yaml --set late_copy_window=2s
  pwsim run late-copy --amf a=127.0.0.1:38412 --amf b=127.0.0.1:38413 --trigger ./send.sh
  pwsim run --all --junit results.xml
  pwsim run --amf 127.0.0.1:38412 --sbi http://127.0.0.1:8000 --plmn 208-93 --tac 1
  pwsim run mme-duplicate --mme a=127.0.0.1 --sbc a=127.0.0.1 --mme b=127.0.0.2 --sbc b=127.0.0.2`,
		ValidArgsFunction: cobra.FixedCompletions(append(scenarios.Names(), batch.Conformance), cobra.ShellCompDirectiveDefault),
		RunE:              flags.run,
	}
	f := cmd.Flags()
	f.BoolVar(&flags.list, "list", false, "list the built-in scenarios")
	f.BoolVar(&flags.All, "all", false, "run every built-in scenario")
	f.BoolVar(&flags.print, "print", false, "print a built-in scenario's file, as a starting point")
	f.BoolVar(&flags.RealTime, "real-time", false, "run in real time, over SCTP on loopback")
	f.StringVar(&flags.JUnit, "junit", "", "write the results to this JUnit XML `file`")
	f.StringVar(&flags.Report, "report", "", "write a report with charts to this HTML `file`")
	f.StringVar(&flags.CSV, "csv", "", "write each cell's counts to this CSV `file`")
	f.BoolVarP(&flags.Quiet, "quiet", "q", false, "print only verdicts and failures (the default for several scenarios)")
	f.BoolVarP(&flags.Verbose, "verbose", "v", false, "print the timeline and the count audit (the default for one scenario)")
	flags.outputs.register(cmd, "")
	flags.outside.register(cmd)
	flags.outside.network.registerOverrides(cmd)
	f.IntVar(&flags.explore.Runs, "explore", 0, "search for races: rerun the scenario `N` times with the AMFs and MMEs delayed")
	f.Uint64Var(&flags.explore.Seed, "seed", 1, "for --explore: the seed of the delays")
	f.DurationVar(&flags.explore.MaxDelay, "max-delay", 5*time.Second, "for --explore: the longest delay")
	f.StringVar(&flags.folder, "out", ".", "for --explore: the `folder` that gets the failing scenarios")
	cmd.MarkFlagsMutuallyExclusive("list", "all", "print", "explore")
	cmd.MarkFlagsMutuallyExclusive("quiet", "verbose")
	for _, name := range []string{"real-time", "amf", "sbi", "mme", "sbc", "trigger", "trigger-cancel", "match", "set", "bind", "events", "pcap", "http", "junit", "report", "csv"} {
		cmd.MarkFlagsMutuallyExclusive("explore", name)
	}
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, names []string) (err error) {
	switch {
	case f.list:
		return catalog.List(cmd.OutOrStdout())
	case f.print && len(names) != 1:
		return usagef("--print takes the name of one built-in scenario")
	case f.print:
		return catalog.Print(cmd.OutOrStdout(), names[0])
	case cmd.Flags().Changed("explore"):
		return f.runExplore(cmd, names)
	}
	f.Names = names
	f.Override = func(nw ran.Network) (ran.Network, error) { return f.outside.network.override(cmd, nw) }
	if f.Outside, err = f.outside.parse(cmd); err != nil {
		return err
	}
	if f.outputs.serves() && !f.RealTime && f.Outside == nil {
		return usagef("--http needs --real-time: a virtual run is over at once")
	}
	if err := f.checkEffect(cmd); err != nil {
		return err
	}
	b, err := batch.New(catalog, f.Options)
	if err != nil {
		return err
	}
	if err := f.outside.guard.confirm(cmd, b.Caution()); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, b.Save()) }()
	out, err := f.outputs.openSinks(cmd)
	if err != nil {
		return err
	}
	defer out.Close(&err)
	return b.Run(out)
}

// checkEffect finds the flags that this run has no use for. Those that have always
// been accepted are only named, so that no script stops working.
func (f *runFlags) checkEffect(cmd *cobra.Command) error {
	suite := f.RunsSuite()
	scenarios := f.All || slices.ContainsFunc(f.Names, func(name string) bool { return name != batch.Conformance })
	for _, rule := range []struct {
		flags         []string
		needs         string
		has, accepted bool
	}{
		{[]string{"allow-unsupported"}, "the conformance suite", suite, false},
		{[]string{"match"}, "a scenario", scenarios, false},
		{[]string{"set", "bind"}, "a scenario, and the conformance suite does not take it", scenarios && !suite, false},
		{[]string{"bind"}, "--real-time or your own AMFs or MMEs", f.RealTime || f.Outside != nil, false},
		{[]string{"sst", "sd"}, "an AMF, as eNBs have no slices", !f.outside.onlyMMEs(), false},
		{[]string{"first-id"}, "the conformance suite", suite, true},
		{[]string{"seed", "max-delay", "out"}, "--explore", f.explore.Runs > 0, true},
		{[]string{"timeout", "allow-real-alerts", "yes"}, "your own AMFs or MMEs", f.Outside != nil, true},
		{[]string{"sbi-token", "ca", "cert", "key", "http1", "callback", "callback-url"}, "--sbi", len(f.outside.urls) > 0, true},
	} {
		for _, name := range rule.flags {
			switch {
			case rule.has || !cmd.Flags().Changed(name):
			case rule.accepted:
				fmt.Fprintf(cmd.ErrOrStderr(), "pwsim: --%s has no effect without %s\n", name, rule.needs)
			default:
				return usagef("--%s has no effect without %s", name, rule.needs)
			}
		}
	}
	return f.outputs.checkMetrics(cmd)
}

func (f *runFlags) runExplore(cmd *cobra.Command, names []string) error {
	switch {
	case len(names) != 1:
		return usagef("--explore takes one scenario")
	case f.explore.Runs < 1 || f.explore.Runs > maxExploreRuns:
		return usagef("--explore takes 1 to %d runs", maxExploreRuns)
	case f.explore.MaxDelay <= 0 || f.explore.MaxDelay > scenario.MaxLength:
		return usagef("--max-delay must be above 0 and at most %s", scenario.MaxLength)
	}
	if err := f.checkEffect(cmd); err != nil {
		return err
	}
	s, err := catalog.Load(names[0], nil)
	if err != nil {
		return err
	}
	return batch.Explore(cmd.Context(), cmd.OutOrStdout(), s, f.explore, f.folder)
}
