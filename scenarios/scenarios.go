// Package scenarios runs scenario files from Go, and holds the built-in ones.
// docs/reference/scenarios.md is the reference for the language.
package scenarios

import (
	"context"
	"embed"
	"io"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
	"github.com/pwsim/pwsim/ran"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Names lists the built-in scenarios, in alphabetical order.
func Names() (names []string) {
	files, _ := builtin.ReadDir("builtin") // the folder is embedded
	for _, f := range files {
		names = append(names, strings.TrimSuffix(f.Name(), ".yaml"))
	}
	return names
}

// Source returns the file of a built-in scenario, or false if there is none of that name.
func Source(name string) ([]byte, bool) {
	source, err := builtin.ReadFile("builtin/" + name + ".yaml")
	return source, err == nil
}

// Options is how a scenario runs. The zero value is virtual time, in silence.
type Options struct {
	// RealTime runs over SCTP in UDP on loopback.
	RealTime bool
	// Timeline gets the run's events as lines for a person to read.
	Timeline io.Writer
	// OnEvent gets the nodes' events whose kind is in Events. In real time it is
	// called from many goroutines.
	Events  ran.Kinds
	OnEvent func(ran.Event)
}

// Result is how a scenario's expectations fared.
type Result struct {
	// Expectations is 0 for a scenario that cannot fail.
	Expectations int
	// Failures has, for each one that failed or is inconclusive, its file and line, what was wanted
	// and found, and the events that explain it.
	Failures []string
	// Notes names what the file has that took no effect, such as an AMF's address.
	Notes []string
}

// Run plays the scenario in source. The file name is for messages, and need not exist.
// A network file or a CAP file that the scenario names by a relative path is read from
// the disk, in that name's folder: for a name without a folder, the working directory.
// The error is for a mistake in the file, or a run that broke.
func Run(ctx context.Context, file string, source []byte, opts Options) (Result, error) {
	root, err := input.ParseYAML(file, source)
	if err != nil {
		return Result{}, err
	}
	s, err := scenario.Parse(root, nil)
	if err != nil {
		return Result{}, err
	}
	played, err := play.Run(ctx, s, play.Options{
		RealTime: opts.RealTime, Timeline: opts.Timeline, Fleet: ran.Options{Events: opts.Events, OnEvent: opts.OnEvent},
	})
	if err != nil {
		return Result{}, err
	}
	result := Result{Expectations: len(played.Checks), Notes: s.Notes}
	for i := range played.Checks {
		if c := &played.Checks[i]; c.Failed() {
			result.Failures = append(result.Failures, strings.Join(report.Failure(played, c), "\n"))
		}
	}
	return result, nil
}
