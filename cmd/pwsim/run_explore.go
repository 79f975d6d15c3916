package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/explore"
)

const maxExploreRuns = 1_000_000

type exploreFlags struct {
	explore.Options
	folder string
}

func (e *exploreFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.IntVar(&e.Runs, "explore", 0, "search for races: rerun the scenario `N` times with the AMFs delayed")
	f.Uint64Var(&e.Seed, "seed", 1, "for --explore: the seed of the delays")
	f.DurationVar(&e.MaxDelay, "max-delay", 5*time.Second, "for --explore: the longest delay")
	f.StringVar(&e.folder, "out", ".", "for --explore: the `folder` that gets the failing scenarios")
}

func (e *exploreFlags) run(cmd *cobra.Command, names []string) error {
	switch {
	case len(names) != 1:
		return usagef("--explore takes one scenario")
	case e.Runs < 1 || e.Runs > maxExploreRuns:
		return usagef("--explore takes 1 to %d runs", maxExploreRuns)
	case e.MaxDelay <= 0 || e.MaxDelay > scenario.MaxLength:
		return usagef("--max-delay must be above 0 and at most %s", scenario.MaxLength)
	}
	s, err := loadScenario(names[0], nil)
	if err != nil {
		return err
	}
	found, err := explore.Run(cmd.Context(), s, e.Options)
	if err != nil {
		return err
	}
	out := cmd.OutOrStdout()
	found.Print(out)
	if len(found.Findings) == 0 {
		fmt.Fprintln(out, "\nNo timing restarted an ended warning or broke an expectation.")
		return nil
	}
	for _, finding := range found.Findings {
		path, err := e.save(finding)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "\nIn %s, %s.\n  pwsim run %s\n", text.Count(finding.Runs, "run"), finding, path)
	}
	return fmt.Errorf("found %s to fail", text.Count(len(found.Findings), "way"))
}

var unsafeInFileName = regexp.MustCompile(`[^\pL\pN_-]+`)

// save never overwrites: a file from an earlier search may have been edited.
func (e *exploreFlags) save(finding *explore.Finding) (string, error) {
	var content bytes.Buffer
	if err := errors.Join(finding.Write(&content), os.MkdirAll(e.folder, 0o777)); err != nil {
		return "", err
	}
	base := filepath.Join(e.folder, unsafeInFileName.ReplaceAllString(finding.Name(), "-"))
	for path, n := base+".yaml", 2; ; path, n = fmt.Sprintf("%s-%d.yaml", base, n), n+1 {
		old, err := os.ReadFile(path)
		if errors.Is(err, fs.ErrNotExist) {
			return path, os.WriteFile(path, content.Bytes(), 0o666)
		}
		if err != nil || bytes.Equal(old, content.Bytes()) {
			return path, err
		}
	}
}
