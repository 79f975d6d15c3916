package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/input"
	"github.com/pwsim/pwsim/internal/load/report"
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
			for _, path := range paths {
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
