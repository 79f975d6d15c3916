//go:build interop

package main

import (
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// The built-in scenarios take up to a minute each in real time.
func TestInteropLateCopiesCountTheSameThroughTwoAMFProcesses(t *testing.T) {
	for _, name := range []string{"late-copy", "late-copy-unguarded", "late-copy-finished"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			testscript.Run(t, testscript.Params{
				Files: []string{"testdata/same_counts.txtar"},
				Setup: func(env *testscript.Env) error {
					env.Setenv("SCENARIO", name)
					return nil
				},
				Cmds: map[string]func(*testscript.TestScript, bool, []string){"freeport": freePort},
			})
		})
	}
}
