package main

import (
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/load/report"
)

func mergeCommand() *cobra.Command {
	var files reportFiles
	cmd := &cobra.Command{
		Use:   "merge REPORT.json...",
		Short: "Join the reports of a load test's shards",
		Long: `Join the JSON reports of the shards of one load test, print the summary and judge
it by the run's thresholds. A missing shard fails. One report alone is printed
again, or turned into HTML.`,
		Example: `  pwsim merge shard-*.json --report all.json --report all.html`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := files.check(); err != nil {
				return err
			}
			var whole report.Report
			for _, path := range expand(paths) {
				if err := mergeFile(&whole, path); err != nil {
					return err
				}
			}
			return errors.Join(files.write(cmd, cmd.OutOrStdout(), &whole), verdictOf(&whole))
		},
	}
	files.register(cmd)
	return cmd
}

// expand does a shell's work where there is none: in a container, or on Windows.
func expand(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // then it is taken as a name
		if matches == nil {
			matches = []string{pattern}
		}
		paths = append(paths, matches...)
	}
	return paths
}

func mergeFile(whole *report.Report, path string) error {
	text, err := input.ReadText(path)
	if err != nil {
		return err
	}
	part, err := report.Read(text)
	if err != nil {
		return err
	}
	return input.At(text.File, 0, whole.Merge(part))
}
