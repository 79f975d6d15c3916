package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
	"github.com/pwsim/pwsim/scenarios"
)

type runFlags struct {
	outputs          outputFlags
	outside          outsideFlags
	explore          exploreFlags
	list, all, print bool
	realTime         bool
	quiet, verbose   bool
	junit            string
	report, csv      string
}

// runRecord is what the result files are made from.
type runRecord struct {
	suites []junit.Suite
	// results is kept only if a file needs it. others is what has no result.
	results []*play.Result
	others  []junit.Suite
}

func runCommand() *cobra.Command {
	var flags runFlags
	cmd := &cobra.Command{
		Use:   "run NAME|FILE...",
		Short: "Run scenarios, or test your own AMF",
		Long: `Run built-in scenarios or scenario files, in virtual time unless told otherwise.

With --amf and --sbi, your own AMFs stand between pwsim's CBCF and its nodes.
The name "` + conformanceName + `", which is then the default, runs the suite for AMFs.`,
		Example: `  pwsim run --list
  pwsim run late-copy
  pwsim run demo --report demo.html --csv counts.csv
  pwsim run --print late-copy > incident.yaml
  pwsim run incident.yaml --explore 500
  pwsim run --all --junit results.xml
  pwsim run --amf 127.0.0.1:38412 --sbi http://127.0.0.1:8000 --plmn 208-93 --tac 1`,
		ValidArgsFunction: cobra.FixedCompletions(append(scenarios.Names(), conformanceName), cobra.ShellCompDirectiveDefault),
		RunE:              flags.run,
	}
	f := cmd.Flags()
	f.BoolVar(&flags.list, "list", false, "list the built-in scenarios")
	f.BoolVar(&flags.all, "all", false, "run every built-in scenario")
	f.BoolVar(&flags.print, "print", false, "print a built-in scenario's file, as a starting point")
	f.BoolVar(&flags.realTime, "real-time", false, "run over SCTP on loopback, by the clock")
	f.StringVar(&flags.junit, "junit", "", "write the results to this JUnit XML `file`")
	f.StringVar(&flags.report, "report", "", "draw the run in this HTML `file`")
	f.StringVar(&flags.csv, "csv", "", "write each cell's counts to this CSV `file`")
	f.BoolVarP(&flags.quiet, "quiet", "q", false, "print only verdicts and failures, as for several scenarios")
	f.BoolVarP(&flags.verbose, "verbose", "v", false, "print the timeline and the count audit, as for one scenario")
	flags.outputs.register(cmd, "")
	flags.outside.register(cmd)
	flags.explore.register(cmd)
	cmd.MarkFlagsMutuallyExclusive("list", "all", "print", "explore")
	cmd.MarkFlagsMutuallyExclusive("quiet", "verbose")
	for _, name := range []string{"real-time", "amf", "events", "pcap", "http", "junit", "report", "csv"} {
		cmd.MarkFlagsMutuallyExclusive("explore", name)
	}
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, names []string) (err error) {
	switch {
	case f.list:
		return listScenarios(cmd.OutOrStdout())
	case f.print:
		return printScenario(cmd.OutOrStdout(), names)
	case cmd.Flags().Changed("explore"):
		return f.explore.run(cmd, names)
	}
	outside, err := f.outside.resolve(cmd)
	if err != nil {
		return err
	}
	if outside != nil && len(names) == 0 && !f.all {
		names = []string{conformanceName}
	}
	if f.realTime = f.realTime || outside != nil; f.outputs.http != "" && f.outputs.http != "off" && !f.realTime {
		return usagef("--http needs --real-time: a virtual run is over at once")
	}
	withSuite := slices.Contains(names, conformanceName)
	if withSuite && outside == nil {
		return usagef("the conformance suite tests an AMF: add --amf ADDRESS and --sbi URL")
	}
	list, skips, err := f.choose(slices.DeleteFunc(names, func(name string) bool { return name == conformanceName }), outside)
	if err != nil {
		return err
	}
	if len(list)+len(skips) == 0 && !withSuite {
		return usagef("name a scenario or a file, or use --all; --list shows the built-in ones")
	}
	var record runRecord
	record.add(skips...)
	files, err := f.resultFiles(&record)
	if err != nil {
		return err
	}
	defer files.write(&err)
	out, err := f.outputs.open(cmd)
	if err != nil {
		return err
	}
	defer out.close(&err)

	for _, skipped := range skips {
		fmt.Fprintf(out.text, "skip  %s: %s\n", skipped.Name, skipped.Cases[0].Lines[0])
	}
	var suiteErr error
	if withSuite {
		var checks []junit.Suite
		checks, suiteErr = f.outside.conformance(out, outside)
		record.add(checks...)
	}
	return errors.Join(suiteErr, f.playAll(out, list, outside, &record))
}

func (f *runFlags) resultFiles(r *runRecord) (files resultFiles, err error) {
	err = errors.Join(
		files.add(f.junit, func(w io.Writer) error { return junit.Write(w, r.suites) }),
		files.add(f.report, func(w io.Writer) error { return report.HTML(w, r.results, r.others) }),
		files.add(f.csv, func(w io.Writer) error { return report.CSV(w, r.results) }),
	)
	return files, err
}

// add takes suites that have no result.
func (r *runRecord) add(suites ...junit.Suite) {
	r.suites, r.others = append(r.suites, suites...), append(r.others, suites...)
}

func unplayed(name, file string, verdict junit.Verdict, why string) junit.Suite {
	return junit.Suite{Name: name, Cases: []junit.Case{{Name: "run", File: file, Verdict: verdict, Lines: []string{why}}}}
}

// choose reads every scenario before any runs. With --all, those that do not fit
// an outside AMF come back as skipped.
func (f *runFlags) choose(names []string, outside *outsideAMFs) (list []*scenario.Scenario, skipped []junit.Suite, err error) {
	var builtin []string
	if f.all {
		builtin = scenarios.Names()
	}
	for i, name := range append(builtin, names...) {
		s, err := loadScenario(name, outside.fit())
		switch {
		case err == nil:
			list = append(list, s)
		case i < len(builtin) && outside != nil:
			skipped = append(skipped, unplayed(name, "", junit.Skipped, err.Error()))
		default:
			return nil, nil, err
		}
	}
	return list, skipped, nil
}

func (f *runFlags) playAll(out *outputs, list []*scenario.Scenario, outside *outsideAMFs, record *runRecord) error {
	failed, epoch := 0, play.VirtualEpoch
	verbose := f.verbose || len(list) == 1 && !f.quiet
	for i, s := range list {
		opts := out.playOptions(s, f.realTime, outside == nil)
		if outside != nil {
			opts.Outside = &outside.Outside
		}
		// In files, one scenario follows the other.
		opts.Epoch, epoch = epoch, epoch.Add(s.End+time.Second)
		if verbose {
			opts.Timeline = out.text
		}
		began := time.Now()
		result, err := play.Run(out.ctx, s, opts)
		if err != nil {
			record.add(unplayed(s.Name, s.File, junit.Broke, err.Error()))
			for _, later := range list[i+1:] {
				record.add(unplayed(later.Name, later.File, junit.Skipped, "not run, because "+s.Name+" broke"))
			}
			return err
		}
		record.suites = append(record.suites, report.JUnit(result, time.Since(began)))
		if f.report != "" || f.csv != "" {
			record.results = append(record.results, result)
		}
		if verbose {
			report.Audit(out.text, result.Audit)
		}
		report.Failures(out.text, result)
		if verbose || result.Failures() > 0 {
			fmt.Fprintln(out.text)
		}
		fmt.Fprintln(out.text, report.Verdict(result))
		failed += min(result.Failures(), 1)
	}
	if failed > 0 {
		return fmt.Errorf("%d of %s failed", failed, text.Count(len(list), "scenario"))
	}
	if len(list) > 1 {
		fmt.Fprintf(out.text, "%d passed, 0 failed\n", len(list))
	}
	return nil
}
