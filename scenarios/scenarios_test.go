package scenarios

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

func run(t *testing.T, name string, source []byte, opts Options) Result {
	t.Helper()
	result, err := Run(t.Context(), name, source, opts)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestBuiltInScenariosPassAndRepeatExactly(t *testing.T) {
	if len(Names()) < 20 {
		t.Errorf("only %d scenarios", len(Names()))
	}
	for _, name := range Names() {
		source, _ := Source(name)
		var logs [2]bytes.Buffer
		for i := range logs {
			encoder := json.NewEncoder(&logs[i])
			opts := Options{Timeline: &logs[i], Events: ran.AllEvents, OnEvent: func(e ran.Event) { _ = encoder.Encode(e) }}
			if name == "until-stopped" {
				opts.Timeline, opts.Events = nil, ran.EventN2 // a day of broadcasts
			}
			if result := run(t, name, source, opts); result.Expectations == 0 || result.Failures != nil {
				t.Fatalf("%s: %d expectations, with failures:\n%s", name, result.Expectations, strings.Join(result.Failures, "\n"))
			}
		}
		if logs[0].Len() == 0 || logs[0].String() != logs[1].String() {
			t.Errorf("%s: two runs differ:\n%s", name, cmp.Diff(logs[0].String(), logs[1].String()))
		}
	}
}

const story = `
network:
  amfs: [a, b]
  nodes: [{name: n, id: 1, cells: 2}]
settings: {status_reports: 2}
phones: [{name: ana, cell: n/1}]
steps:
  - send: {id: 4381, serial: 1, text: Drill, period: 10s, broadcasts: 9, area: {tacs: [1]}}
  - {at: 5s, fail: n/2}
  - {at: 15s, cancel: {id: 4381, serial: 1, via: a}}
  - {at: 20s, expect: {%s}}
`

func TestEachKindOfExpectationCanFail(t *testing.T) {
	covered := map[scenario.Kind]bool{}
	for _, c := range []struct{ form, right, wrong, message string }{
		{"broadcasts: {KEY, cells: {n/1: %s}}", "2", "3", "n/1: wanted 3, got 2"},
		{"starts: {KEY, cells: {n: %s}}", "1", "0", "n/2: wanted 0, got 1"},
		{"duplicates: {KEY, amf: %s, cells: {n/1: 1}}", "b", "a", "wanted 1, got 0"},
		{"on_air: {cells: [%s]}", "", "n/1", "wanted [n/1], got []"},
		{"status: {cells: {n/2: %s}}", "failed", "ready", "wanted ready, got failed"},
		{"status: {KEY, cells: {n/1: %s}}", "2", "no-such-warning", "got 2"},
		{"response: {KEY, amf: b, cells: [%s]}", "n", "n/1", "wanted [n/1], got [n/1, n/2]"},
		{"response: {KEY, amf: b, %s: {1: n}}", "tacs", "emergency_areas", "got a list by tacs"},
		{"response: {KEY, amf: b, tacs: {%s: n}}", "1", "2", "got {1: [n/1, n/2]}"},
		{"response: {KEY, amf: b, form: %s}", "tacs", "none", "wanted none, got tacs"},
		{"response: {KEY, amf: b, count: %s}", "1", "0", "wanted 0, got 1"},
		{"cancel_response: {KEY, amf: a, cells: {n/1: %s}}", "2", "1", "wanted {n/1: 1}, got {n/1: 2}"},
		{"cancel_response: {KEY, amf: b, %s}", "count: 0", "cells: []", "got no such message"},
		{"failures: {amf: b, cells: %s}", "n/2", "n/1", "got [n/2]"},
		{"restarts: {amf: a, count: %s}", "0", "1", "wanted 1, got 0"},
		{"errors: {amf: a, count: %s}", "0", "1", "wanted 1, got 0"},
		{"links: {amf: a, state: %s}", "up", "down", "wanted down, got up"},
		{"reports: {KEY, count: %s}", "2", "1", "wanted 1, got 2"},
		{"reports: {KEY, cells: {n/2: %s}}", "failed", "1", "wanted 1, got failed"},
		{"phone: {name: ana, KEY, result: %s}", "shown", "unheard", "got shown"},
		{"phone: {name: ana, KEY, primary: true, result: %s}", "unheard", "shown", "got unheard"},
		{"phone: {name: ana, KEY, times: %s}", "1", "2", "got 1"},
		{"phone: {name: ana, KEY, text: %s}", "Drill", "Flood", `wanted "Flood", got "Drill"`},
		{"audit: {KEY, cell: n/2, actual: %s}", "1", "2", "got 1"},
		{"audit: {KEY, cell: n/2, by_responses: %s}", "2", "1", "got 2"},
		{"audit: {KEY, cell: n/2, by_status: %s}", "1", "2", "got 1"},
		{"audit: {KEY, cell: n/2, by_indications: %s}", "1", "2", "got 1"},
	} {
		kind, _, _ := strings.Cut(c.form, ":")
		covered[scenario.Kind(kind)] = true
		with := func(value string) []string {
			expectation := fmt.Sprintf(strings.Replace(c.form, "KEY", "id: 4381, serial: 1", 1), value)
			return run(t, "story.yaml", fmt.Appendf(nil, story, expectation), Options{}).Failures
		}
		if failures := with(c.right); failures != nil {
			t.Errorf("%s with %s: %s", c.form, c.right, failures)
		}
		failures := with(c.wrong)
		if len(failures) != 1 {
			t.Errorf("%s with %s: %d failures", c.form, c.wrong, len(failures))
			continue
		}
		for _, want := range []string{"story.yaml:11: at 20s", c.message, "\n    "} {
			if !strings.Contains(failures[0], want) {
				t.Errorf("%s: no %q in\n%s", c.form, want, failures[0])
			}
		}
	}
	if len(covered) != len(scenario.Kinds) {
		t.Errorf("covered %v of %v", covered, scenario.Kinds)
	}
}

// No count here depends on when a step runs, only on the order of the steps, so
// a busy machine cannot change the outcome.
const bothTimes = `
network:
  amfs: [a, b]
  nodes: [{name: n, id: 1, cells: 3}, {name: e, type: ng-enb, id: 2, cells: 1}]
settings: {late_copy_window: 1h}
steps:
  - link: {amf: b, delay: 200ms, repeat: 1}
  - send: {id: 4381, serial: 1, text: Hourly, period: 1h, broadcasts: 9, concurrent: true}
  - send: {id: 4381, serial: 2, text: Twice, period: 1s, broadcasts: 2, concurrent: true, area: {cells: n/1-2}, via: a}
  - {at: 1500ms, fail: n/3}
  - restart: n/3
  - {at: 3s, say: Done.}
`

func TestVirtualAndRealTimeGiveTheSameCounts(t *testing.T) {
	counts := func(realTime bool) map[string]int {
		var mu sync.Mutex
		counts := map[string]int{}
		run(t, "both.yaml", []byte(bothTimes), Options{RealTime: realTime, Events: ran.EventBroadcast | ran.EventDuplicate, OnEvent: func(e ran.Event) {
			mu.Lock()
			defer mu.Unlock()
			counts[fmt.Sprint(e.Kind, " ", e.Node, e.Cell, e.Key)]++
		}})
		return counts
	}
	virtual := counts(false)
	if virtual["broadcast n3 4381/0x0001"] != 2 || virtual["duplicate e1 4381/0x0001"] != 2 {
		t.Errorf("in virtual time: %v", virtual)
	}
	if diff := cmp.Diff(virtual, counts(true)); diff != "" {
		t.Errorf("(-virtual +real):\n%s", diff)
	}
}

func TestCornerCases(t *testing.T) {
	files, err := filepath.Glob("testdata/*.yaml")
	if err != nil || len(files) == 0 {
		t.Fatal(files, err)
	}
	for _, file := range files {
		source, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		if result := run(t, file, source, Options{}); result.Expectations == 0 || result.Failures != nil {
			t.Errorf("%s:\n%s", file, strings.Join(result.Failures, "\n"))
		}
	}
}

func TestAVirtualRunsTimelineMissesNothing(t *testing.T) {
	source := "network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}\nsteps:\n"
	for i := range 600 {
		source += fmt.Sprintf("  - {at: %ds, send: {id: 4381, serial: %[1]d, text: x}}\n", i)
	}
	var story strings.Builder
	if run(t, "long.yaml", []byte(source), Options{Timeline: &story}); strings.Count(story.String(), " finished ") != 600 {
		t.Errorf("%d warnings finish", strings.Count(story.String(), " finished "))
	}
}

func TestWhatTakesNoEffectIsNamed(t *testing.T) {
	const source = `network: {amfs: [{name: a, address: "sctp://127.0.0.1"}], nodes: [{name: n, id: 1, cells: 1}]}
steps:
  - send: {id: tsunami, serial: 1, etws: tsunami, text: Wave, circles: [{lat: 35, lon: 139, radius_km: 20}]}
  - send: {id: 4381, serial: 1, text: Drill, circles: [{lat: 35, lon: 139, radius_km: 20}]}
`
	notes := run(t, "s.yaml", []byte(source), Options{}).Notes
	if len(notes) != 2 || !strings.Contains(notes[0], "does not use its address") || !strings.HasPrefix(notes[1], "line 3: ") || !strings.Contains(notes[1], "coordinates") {
		t.Errorf("the notes are %q", notes)
	}
}
