package play

import (
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

// The run stalls for 3 s at its start, so the second broadcast comes after the checks.
func TestLatenessIsBlamedOnlyWhereItChangesTheVerdict(t *testing.T) {
	root, err := input.ParseYAML("s.yaml", []byte(`
network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}
steps:
  - send: {id: 4381, serial: 1, text: x, period: 3s, broadcasts: 2}
  - {at: 3100ms, expect: {broadcasts: {id: 4381, serial: 1, cells: {n: 2}}}}
  - expect: {broadcasts: {id: 4381, serial: 1, cells: {n: 1}}}
  - expect: {broadcasts: {id: 4381, serial: 1, cells: {n: 7}}}
  - expect: {starts: {id: 4381, serial: 1, cells: {n: 1}}}
`))
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(root, nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := Run(t.Context(), s, Options{RealTime: true, OnStart: func(*ran.Fleet, *cbcf.Centre) { time.Sleep(3 * time.Second) }})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []struct{ mismatch, late bool }{{true, true}, {false, true}, {true, false}, {false, false}} {
		if c := result.Checks[i]; len(c.Mismatches) > 0 != want.mismatch || strings.Contains(c.Doubt, " late") != want.late {
			t.Errorf("line %d: mismatches %v, doubt %q", c.Line, c.Mismatches, c.Doubt)
		}
	}
}
