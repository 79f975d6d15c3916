// Package batch runs what "pwsim run" and "pwsim demo" are asked for: scenarios,
// the conformance suite or a search for races. It prints the verdicts and writes
// the result files.
package batch

import (
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/output/resultfile"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
	"github.com/pwsim/pwsim/ran"
)

// Conformance is the name that selects the conformance suite.
const Conformance = "conformance"

// Options says what a batch runs and what it writes.
type Options struct {
	// Names is built-in scenarios, paths of files, or Conformance.
	Names []string
	// All adds every built-in scenario.
	All bool
	// Outside, if set, replaces the embedded AMFs. It implies RealTime.
	Outside                  *Outside
	RealTime, Quiet, Verbose bool
	// Override changes each scenario's network, as --set and --bind do.
	Override func(ran.Network) (ran.Network, error)
	// JUnit, Report and CSV are paths of result files; empty for none.
	JUnit, Report, CSV string
}

// RunsSuite reports whether the options ask for the conformance suite.
func (o Options) RunsSuite() bool {
	return slices.Contains(o.Names, Conformance) || o.Outside != nil && len(o.Names) == 0 && !o.All
}

// Batch is scenarios that have been read and are ready to run.
type Batch struct {
	Options
	conformance bool
	scenarios   []*scenario.Scenario

	suites []junit.Suite
	// results is kept only if a file needs it.
	results []*play.Result
	// unplayed is the suites without a result: conformance checks, and scenarios
	// that were skipped or broke.
	unplayed []junit.Suite
}

// New reads every scenario and checks every path, so that a mistake is found
// before anything runs. With All, it skips the built-in scenarios that cannot
// run against the outside AMFs.
func New(catalog Catalog, opts Options) (*Batch, error) {
	b := &Batch{Options: opts}
	b.conformance = opts.RunsSuite()
	var changes *scenario.Outside
	if opts.Outside != nil {
		changes = &opts.Outside.Scenarios
	} else if b.conformance {
		return nil, input.Mistake("the conformance suite tests an AMF or an MME: add --amf ADDRESS and --sbi URL, or --mme ADDRESS and --sbc ADDRESS", "")
	}
	if b.conformance {
		if err := opts.Outside.bindSuite(); err != nil {
			return nil, err
		}
	}
	var builtin []string
	if opts.All {
		builtin = catalog.Names
	}
	for i, name := range slices.Concat(builtin, opts.Names) {
		if name == Conformance {
			continue
		}
		switch s, err := catalog.Load(name, changes); {
		case err == nil:
			if s.Network, err = opts.Override(s.Network); err != nil {
				return nil, err
			}
			b.scenarios = append(b.scenarios, s)
		case i < len(builtin) && changes != nil:
			b.addUnplayed(unplayed(name, "", junit.Skipped, err.Error()))
		default:
			return nil, err
		}
	}
	if len(b.scenarios)+len(b.unplayed) == 0 && !b.conformance {
		return nil, input.Mistake("name a scenario or a file, or use --all", "--list shows the built-in ones")
	}
	if len(b.scenarios) == 0 && !b.conformance {
		first := b.unplayed[0]
		return nil, input.Mistake("no scenario can run on this core: "+first.Cases[0].Lines[0], "")
	}
	return b, b.eachFile(func(path string, _ func(io.Writer) error) error { return resultfile.CheckWritable(path) })
}

// Run runs the conformance suite, if it was asked for, and then the scenarios.
func (b *Batch) Run(out *sink.Set) (err error) {
	for _, skipped := range b.unplayed {
		fmt.Fprintf(out.Text, "skip  %s: %s\n", skipped.Name, skipped.Cases[0].Lines[0])
	}
	if b.conformance {
		var checks []junit.Suite
		checks, err = b.Outside.runConformance(out)
		b.addUnplayed(checks...)
		if errors.Is(err, conformance.ErrForeignWarning) {
			b.skip(b.scenarios, "the conformance suite got a warning that it did not ask for")
			return err
		}
	}
	return errors.Join(err, b.playAll(out))
}

// Save writes the result files. Call it however the run has ended.
func (b *Batch) Save() error { return b.eachFile(resultfile.Save) }

func (b *Batch) eachFile(do func(path string, write func(io.Writer) error) error) error {
	file := func(path string, write func(io.Writer) error) error {
		if path == "" {
			return nil
		}
		return do(path, write)
	}
	return errors.Join(
		file(b.JUnit, func(w io.Writer) error { return junit.Write(w, b.suites) }),
		file(b.Report, func(w io.Writer) error { return report.HTML(w, b.results, b.unplayed) }),
		file(b.CSV, func(w io.Writer) error { return report.CSV(w, b.results) }),
	)
}

func (b *Batch) addUnplayed(suites ...junit.Suite) {
	b.suites, b.unplayed = append(b.suites, suites...), append(b.unplayed, suites...)
}

func unplayed(name, file string, verdict junit.Verdict, why string) junit.Suite {
	return junit.Suite{Name: name, Cases: []junit.Case{{Name: "run", File: file, Verdict: verdict, Lines: []string{why}}}}
}
