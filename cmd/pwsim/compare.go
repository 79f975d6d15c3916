package main

import (
	"errors"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/resultfile"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

type compareFlags struct {
	report.Comparison
	page, tolerance string
}

func compareCommand() *cobra.Command {
	var flags compareFlags
	cmd := &cobra.Command{
		Use:   "compare OLD.json NEW.json",
		Short: "Set two load reports side by side",
		Long: `Show how the counts, the latencies and the highest rate changed from one load
report to another. With --max-regression, exit with code 1 if the new run is worse
by more than that, or if the two runs cannot be compared.`,
		Example: `  pwsim compare before.json after.json --report change.html
  pwsim compare main.json branch.json --max-regression 20%`,
		Args: cobra.ExactArgs(2),
		RunE: flags.run,
	}
	f := cmd.Flags()
	f.StringVar(&flags.tolerance, "max-regression", "", "fail if a latency or a share of faults rose, or the highest rate fell, by more than this `percentage`")
	f.DurationVar(&flags.Noise, "noise", 5*time.Millisecond, "a latency that rose by no more than this is no regression")
	f.StringVar(&flags.page, "report", "", "write the comparison, with a plot, to this .html `file`")
	return cmd
}

func (c *compareFlags) run(cmd *cobra.Command, paths []string) error {
	switch changed := cmd.Flags().Changed; {
	case c.Noise < 0:
		return usagef("--noise cannot be negative")
	case changed("max-regression"):
		percent, err := report.ParseRise(c.tolerance)
		if err != nil {
			return input.About("--max-regression", err)
		}
		c.Tolerance = &percent
	case changed("noise"):
		return usagef("--noise needs --max-regression")
	}
	if ext := strings.ToLower(filepath.Ext(c.page)); c.page != "" && ext != ".html" && ext != ".htm" {
		return usagef("--report: a comparison is a page; end the name in .html")
	}
	if err := c.ReadFiles(paths[0], paths[1]); err != nil {
		return err
	}
	var pageErr error
	if c.page != "" {
		if err := resultfile.CheckWritable(c.page); err != nil {
			return input.About("--report", err)
		}
		pageErr = resultfile.Save(c.page, c.WriteHTML)
	}
	return errors.Join(pageErr, c.WriteText(cmd.OutOrStdout()), verdictOf("the comparison", c.Verdict()))
}
