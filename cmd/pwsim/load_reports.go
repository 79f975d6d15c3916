package main

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/load/report"
)

// reportFiles is where load and merge write their report.
type reportFiles []string

func (files *reportFiles) register(cmd *cobra.Command) {
	cmd.Flags().StringArrayVar((*[]string)(files), "report", nil, "write the report to this .json or .html `file`; - is JSON on stdout (repeatable)")
}

func reportWriter(path string) func(*report.Report, io.Writer) error {
	switch ext := strings.ToLower(filepath.Ext(path)); {
	case ext == ".json" || path == "-":
		return (*report.Report).WriteJSON
	case ext == ".html" || ext == ".htm":
		return (*report.Report).WriteHTML
	}
	return nil
}

// check finds a file that cannot be written before the run rather than after it,
// and leaves an earlier report as it is.
func (files *reportFiles) check() error {
	for _, path := range *files {
		if reportWriter(path) == nil {
			return usagef("--report: the name %q does not say which format; end it in .json or .html", path)
		}
		if path == "-" {
			continue
		}
		_, statErr := os.Lstat(path)
		file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
		if err == nil {
			err = file.Close()
		}
		if err == nil && errors.Is(statErr, fs.ErrNotExist) {
			err = os.Remove(path)
		}
		if err != nil {
			return usagef("--report: %v", err)
		}
	}
	return nil
}

// write writes the files, and the summary to text unless a file takes stdout.
func (files *reportFiles) write(cmd *cobra.Command, text io.Writer, r *report.Report) error {
	var errs []error
	for _, path := range *files {
		var content bytes.Buffer
		err := reportWriter(path)(r, &content)
		if err == nil && path == "-" {
			_, err = content.WriteTo(cmd.OutOrStdout())
		} else if err == nil {
			err = os.WriteFile(path, content.Bytes(), 0o666)
		}
		if err != nil {
			errs = append(errs, fmt.Errorf("--report: %w", err))
		}
	}
	if slices.Contains(*files, "-") {
		text = cmd.ErrOrStderr()
	}
	return errors.Join(append(errs, r.WriteText(text))...)
}

func verdictOf(r *report.Report) error {
	if r.Verdict().Passed {
		return nil
	}
	return errors.New("the load test failed")
}
