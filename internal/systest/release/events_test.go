package release

import (
	"encoding/json"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pwsim/pwsim/ran"
)

func kindFact(kind string) string { return kind + ": a kind of event" }

// Not parallel: while recording, the other tests read the list that this one writes.
func TestEventKindsCanBeSelected(t *testing.T) {
	var facts []string
	for kind := range strings.SplitSeq(ran.AllEvents.String(), ",") {
		pwsim(t, "run", "duplicate", "-q", "--events", "-", "--event-kinds", kind)
		facts = append(facts, kindFact(kind))
	}
	holdFacts(t, "event-kinds.txt", facts)
}

// A scenario that has been edited also runs from the release's file, which a
// user may have kept.
func TestScenariosGiveTheSameEvents(t *testing.T) {
	t.Parallel()
	eachRelease(t, func(t *testing.T, f fixtures) {
		sources := txtar.Parse([]byte(f.file(t, "scenarios.txtar", func() string { return builtinScenarios(t) })))
		if len(sources.Files) == 0 {
			t.Fatal("the release has no scenarios")
		}
		for _, source := range sources.Files {
			name := strings.TrimSuffix(source.Name, ".yaml")
			t.Run(name, func(t *testing.T) {
				holdLog(t, f, name, "the built-in scenario", eventsOf(t, name))
				if pwsim(t, "run", "--print", name) != string(source.Data) {
					kept := filepath.Join(t.TempDir(), source.Name)
					writeFile(t, kept, string(source.Data))
					holdLog(t, f, name, "the release's file", eventsOf(t, kept))
				}
			})
		}
	})
}

func builtinScenarios(t *testing.T) string {
	var archive txtar.Archive
	for _, line := range lines(pwsim(t, "run", "--list")) {
		name := strings.Fields(line)[0]
		archive.Files = append(archive.Files, txtar.File{Name: name + ".yaml", Data: []byte(pwsim(t, "run", "--print", name))})
	}
	return string(txtar.Format(&archive))
}

func eventsOf(t *testing.T, scenario string) string {
	t.Helper()
	return pwsim(t, "run", scenario, "-q", "--events", "-", "--event-kinds", "all")
}

// holdEvents compares two logs in order, and stops at the first difference.
// Kinds and fields that were added after the release are passed over.
func holdEvents(t *testing.T, f fixtures, source, wantLog, gotLog string) {
	t.Helper()
	if wantLog == gotLog {
		return
	}
	want := lines(wantLog)
	got := releasedEvents(t, f, gotLog, len(want)+1)
	for i := range min(len(want), len(got)) {
		if changes := changedFields(t, want[i], got[i]); changes != nil {
			t.Errorf("%s, event %d: %s\nwas %s\nnow %s", source, i+1, strings.Join(changes, "; "), want[i], got[i])
			return
		}
	}
	if len(got) < len(want) {
		t.Errorf("%s: the log ends before event %d: %s", source, len(got)+1, want[len(got)])
	} else if len(got) > len(want) {
		t.Errorf("%s: event %d is new: %s", source, len(want)+1, got[len(want)])
	}
}

// releasedEvents returns a log's first events of the kinds that the release had.
func releasedEvents(t *testing.T, f fixtures, log string, most int) (events []string) {
	t.Helper()
	kinds := lines(readFile(t, f.path("event-kinds.txt")))
	for _, line := range lines(log) {
		if len(events) == most {
			break
		}
		// Phone events are selected with sib, and are no kind of their own.
		if kind := kindOf(t, line); kind == "phone" || slices.Contains(kinds, kindFact(kind)) {
			events = append(events, line)
		}
	}
	return events
}

func kindOf(t *testing.T, line string) string {
	t.Helper()
	var event struct {
		Kind string `json:"event"`
	}
	must(t, json.Unmarshal([]byte(line), &event))
	return event.Kind
}
