package batch

import (
	"fmt"
	"io"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/output/sink"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
	"github.com/pwsim/pwsim/ran"
)

func (b *Batch) playAll(out *sink.Set) error {
	list, outside := b.scenarios, b.Outside
	failed, inconclusive, epoch := 0, 0, play.VirtualEpoch
	verbose := b.Verbose || len(list) == 1 && !b.Quiet
	for i, s := range list {
		opts := playOptions(out, s, b.RealTime || outside != nil, outside == nil)
		if outside != nil {
			opts.Outside = &outside.Outside
		}
		// Each scenario starts after the last one's end, so that times in the files keep rising.
		opts.Epoch, epoch = epoch, epoch.Add(s.End+time.Second)
		if verbose {
			opts.Timeline = out.Text
		}
		printNotes(out.Log, s, s.Notes)
		began := time.Now()
		result, err := play.Run(out.Ctx, s, opts)
		if err != nil {
			b.addUnplayed(unplayed(s.Name, s.File, junit.Broke, err.Error()))
			b.skip(list[i+1:], s.Name+" broke")
			return err
		}
		printNotes(out.Log, s, result.Remarks)
		b.suites = append(b.suites, report.JUnit(result, time.Since(began)))
		if b.Report != "" || b.CSV != "" {
			b.results = append(b.results, result)
		}
		if verbose && !result.Triggered {
			report.Audit(out.Text, result.Audit)
		}
		report.Failures(out.Text, result)
		if verbose || result.Failures() > 0 {
			fmt.Fprintln(out.Text)
		}
		fmt.Fprintln(out.Text, report.Verdict(result))
		if verbose || len(list) == 1 {
			report.Window(out.Text, result)
		}
		if result.Failures() > result.Inconclusive() {
			failed++
		} else if result.Failures() > 0 {
			inconclusive++
		}
		if rest := list[i+1:]; result.Halted && len(rest) > 0 {
			b.skip(rest, play.WhyHalted)
			return fmt.Errorf("%s not run: %s", text.Count(len(rest), "scenario"), play.WhyHalted)
		}
	}
	switch total := text.Count(len(list), "scenario"); {
	case failed > 0 && inconclusive > 0:
		return fmt.Errorf("%d of %s failed, and %d inconclusive", failed, total, inconclusive)
	case failed > 0:
		return fmt.Errorf("%d of %s failed", failed, total)
	case inconclusive > 0:
		return fmt.Errorf("%d of %s inconclusive", inconclusive, total)
	}
	if len(list) > 1 {
		fmt.Fprintf(out.Text, "%d passed, 0 failed\n", len(list))
	}
	return nil
}

func (b *Batch) skip(list []*scenario.Scenario, why string) {
	for _, s := range list {
		b.addUnplayed(unplayed(s.Name, s.File, junit.Skipped, "not run, because "+why))
	}
}

func printNotes(log io.Writer, s *scenario.Scenario, notes []string) {
	for _, note := range notes {
		fmt.Fprintf(log, "pwsim: %s: %s\n", s.Name, text.Printable(note))
	}
}

// playOptions connects a scenario to the sinks. The page can send warnings only
// through embedded AMFs.
func playOptions(out *sink.Set, s *scenario.Scenario, realTime, embedded bool) play.Options {
	opts := play.Options{RealTime: realTime, Fleet: out.FleetOptions(0, nil)}
	opts.OnPhone = func(e play.PhoneEvent) { out.LineWith(ran.EventSIB, e) }
	opts.OnStart = func(fleet *ran.Fleet, centre *cbcf.Centre) {
		if embedded {
			var names []string
			for _, amf := range s.Network.AMFs {
				names = append(names, amf.Name)
			}
			out.SendThrough(centre, names)
		}
		out.Serve(fleet)
	}
	return opts
}
