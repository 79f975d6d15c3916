package main

import (
	"errors"
	"io"
	"slices"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/output/resultfile"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// reportFiles is where load and merge write their report.
type reportFiles []string

func (files *reportFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(files), "report", nil, "write the report to this .json or .html `file`; - is JSON on stdout (repeatable)")
}

func (files *reportFiles) check() error {
	for _, path := range *files {
		if report.WriterFor(path) == nil {
			return usagef("--report: the name %q does not say which format; end it in .json or .html", path)
		}
		if path == "-" {
			continue
		}
		if err := resultfile.CheckWritable(path); err != nil {
			return usagef("--report: %v", err)
		}
	}
	return nil
}

// write writes the files, and the summary to text unless a file takes stdout.
func (files *reportFiles) write(cmd *cobra.Command, text io.Writer, r *report.Report) error {
	var errs []error
	for _, path := range *files {
		write := func(w io.Writer) error { return report.WriterFor(path)(r, w) }
		if path == "-" {
			errs = append(errs, write(cmd.OutOrStdout()))
		} else {
			errs = append(errs, resultfile.Save(path, write))
		}
	}
	if slices.Contains(*files, "-") {
		text = cmd.ErrOrStderr()
	}
	return errors.Join(append(errs, r.WriteText(text))...)
}

func verdictOf(what string, v report.Verdict) error {
	switch {
	case v.Passed:
		return nil
	case v.Inconclusive:
		return errors.New(what + " is inconclusive")
	}
	return errors.New(what + " failed")
}
