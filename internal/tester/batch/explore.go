package batch

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/explore"
)

// Explore searches a scenario for races, and saves each way to fail as a scenario
// in the folder.
func Explore(ctx context.Context, out io.Writer, s *scenario.Scenario, opts explore.Options, folder string) error {
	printNotes(out, s, s.Notes)
	opts.Folder = folder
	found, err := explore.Run(ctx, s, opts)
	if err != nil {
		return err
	}
	found.Print(out)
	if len(found.Findings) == 0 {
		fmt.Fprintln(out, "\nNo timing restarted an ended warning or broke an expectation.")
		return nil
	}
	for _, finding := range found.Findings {
		path, err := saveFinding(folder, finding)
		if err != nil {
			return err
		}
		fmt.Fprintf(out, "\nIn %s, %s.\n", text.Count(finding.Runs, "run"), finding)
		for _, sentence := range finding.AboutFile() {
			fmt.Fprintln(out, sentence)
		}
		fmt.Fprintln(out, "  pwsim run", path)
	}
	return fmt.Errorf("found %s to fail", text.Count(len(found.Findings), "way"))
}

var unsafeInFileName = regexp.MustCompile(`[^\pL\pN_-]+`)

// saveFinding never overwrites: a file from an earlier search may have been edited.
func saveFinding(folder string, finding *explore.Finding) (string, error) {
	var content bytes.Buffer
	if err := errors.Join(finding.Write(&content), os.MkdirAll(folder, 0o777)); err != nil {
		return "", err
	}
	base := filepath.Join(folder, unsafeInFileName.ReplaceAllString(finding.Name(), "-"))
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
