package main

import (
	"errors"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

func mergeCommand() *cobra.Command {
	var files reportFiles
	cmd := &cobra.Command{
		Use:   "merge REPORT.json...",
		Short: "Join the reports of a load test's shards",
		Long: `Join the JSON reports of the shards of one load test, print the summary and judge
it by the run's thresholds. The test fails if a shard is missing. Given one report,
merge prints it again, or turns it into HTML.`,
		Example: `  pwsim merge shard-*.json --report all.json --report all.html`,
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := files.check(); err != nil {
				return err
			}
			whole, err := report.MergeFiles(expand(paths))
			if err != nil {
				return err
			}
			return errors.Join(files.write(cmd, cmd.OutOrStdout(), whole), verdictOf("the load test", whole.Verdict()))
		},
	}
	files.register(cmd)
	return cmd
}

// expand resolves wildcards, which no shell does in a container or on Windows.
func expand(patterns []string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(pattern) // a malformed pattern is taken as a name
		if matches == nil {
			matches = []string{pattern}
		}
		paths = append(paths, matches...)
	}
	return paths
}
