package explore

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

func parse(t *testing.T, source string) *scenario.Scenario {
	t.Helper()
	root, err := input.ParseYAML("s.yaml", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(root, nil)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func explore(t *testing.T, source string) *Report {
	t.Helper()
	report, err := Run(t.Context(), parse(t, source), Options{Runs: 200, Seed: 1, MaxDelay: 5 * time.Second})
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func TestWithoutAMemoryItFindsAllThreeRacesUnaided(t *testing.T) {
	source, _, _ := strings.Cut(string(testenv.Read(t, "scenarios/builtin/races.yaml")), "  - at: 30s")
	if parse(t, source).Expectations() != 0 {
		t.Fatal("the search would be aided")
	}
	smallest := map[string]time.Duration{}
	for _, f := range explore(t, source).Findings {
		// A copy that is due at the very instant of a step arrives just before it.
		smallest[f.Fault] = f.timing.total().Truncate(2 * delayStep)
		var file bytes.Buffer
		if err := f.Write(&file); err != nil {
			t.Fatal(err)
		}
		result, err := play.Run(t.Context(), parse(t, file.String()), play.Options{})
		if err != nil || result.Failures() != 1 {
			t.Errorf("the file for %s does not fail (%v):\n%s", f.Fault, err, &file)
		}
		guarded := strings.Replace(file.String(), "late_copy_window: 0", "late_copy_window: 10s", 1)
		if result, err = play.Run(t.Context(), parse(t, guarded), play.Options{}); err != nil || result.Failures() != 0 {
			t.Errorf("the file for %s fails with a memory too (%v)", f.Fault, err)
		}
	}
	want := map[string]time.Duration{"repeated": time.Second, "un-replaced": 2 * time.Second, "revived": 3 * time.Second}
	if diff := cmp.Diff(want, smallest); diff != "" {
		t.Errorf("smallest delays (-want +got):\n%s", diff)
	}
}

func TestWithAMemoryEveryTimingHasOneOutcome(t *testing.T) {
	source := strings.Replace(string(testenv.Read(t, "scenarios/builtin/races.yaml")), "window: 0", "window: 10s", 1)
	if report := explore(t, source); len(report.Outcomes) != 1 || report.Findings != nil {
		t.Errorf("%d outcomes, findings %v", len(report.Outcomes), report.Findings)
	}
}

func TestItFindsACancelOvertakingItsWarning(t *testing.T) {
	report := explore(t, `
network: {amfs: [a, b], nodes: [{name: n, id: 1, cells: 1}]}
steps:
  - amf: {name: a, delay: 500ms}
  - send: {id: 4381, serial: 1, text: x, period: 10s, broadcasts: 9, via: a}
  - {at: 2s, cancel: {id: 4381, serial: 1, via: b}}
  - {at: 20s, expect: {on_air: {cells: []}}}
`)
	const want = "[the expectation at line 7 fails when AMF a is 1.51s late with the request at line 5]"
	if got := fmt.Sprint(report.Findings); got != want {
		t.Errorf("got %s", got)
	}
}

func TestEachFileFailsUntilTheWindowCoversTheLongestDelay(t *testing.T) {
	needs := map[string]time.Duration{"repeated": 4 * time.Second, "un-replaced": 3 * time.Second, "revived": 2 * time.Second}
	findings := explore(t, string(testenv.Read(t, "scenarios/builtin/races.yaml"))).Findings
	if len(findings) != len(needs) {
		t.Fatal(findings)
	}
	for _, f := range findings {
		var file bytes.Buffer
		if err := f.Write(&file); err != nil {
			t.Fatal(err)
		}
		need := needs[f.Fault]
		if !strings.Contains(file.String(), fmt.Sprintf("above %s.", need)) {
			t.Errorf("the file does not ask for %s:\n%s", need, &file)
		}
		for window, fails := range map[time.Duration]bool{20 * time.Millisecond: true, need: true, need + time.Millisecond: false} {
			result, err := play.Run(t.Context(), withWindow(parse(t, file.String()), window), play.Options{})
			if err != nil || result.Failures() > 0 != fails {
				t.Errorf("%s with a window of %s: want a failure: %t (%v)", f.Fault, window, fails, err)
			}
		}
	}
}

func TestItFindsARaceBetweenMMEsBesideAnAMF(t *testing.T) {
	report := explore(t, `
network: {amfs: [a], mmes: [m, n], nodes: [{name: g, id: 1, cells: 1}, {name: e, type: enb, id: 2, cells: 1}]}
settings: {late_copy_window: 0}
steps: [{send: {id: 4381, serial: 1, text: x, period: 1s, broadcasts: 2}}]`)
	if len(report.Findings) != 1 || !strings.Contains(report.Findings[0].String(), "repeated in e/1 when MME ") {
		t.Fatal(report.Findings)
	}
	var file bytes.Buffer
	if err := report.Findings[0].Write(&file); err != nil {
		t.Fatal(err)
	}
	if result, err := play.Run(t.Context(), parse(t, file.String()), play.Options{}); err != nil || result.Failures() != 1 {
		t.Errorf("%v, or the file does not fail:\n%s", err, &file)
	}
}
