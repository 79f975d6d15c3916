package release

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"hash"
	"maps"
	"slices"
	"strings"
	"testing"
)

// eventsKept is how much of a log a fixture holds in full. A scenario that runs
// for days has a digest for the rest.
const eventsKept = 1000

// digest stands for all events of one kind. It covers only the named fields,
// so a field that is added later does not change it.
type digest struct {
	Fields []string `json:"fields"`
	Events int      `json:"events"`
	SHA256 string   `json:"sha256"`
}

// digests is by kind of event.
type digests map[string]digest

func head(log string) string {
	events := lines(log)
	return strings.Join(events[:min(len(events), eventsKept)], "\n") + "\n"
}

// holdLog compares a scenario's log with the release's, whatever its length.
func holdLog(t *testing.T, f fixtures, name, source, log string) {
	t.Helper()
	want := f.file(t, "events/"+name+".jsonl.gz", func() string { return head(log) })
	if len(lines(want)) < eventsKept {
		holdEvents(t, f, source, want, log)
		return
	}
	start := releasedEvents(t, f, log, eventsKept)
	holdEvents(t, f, source, want, strings.Join(start, "\n")+"\n")

	var released digests
	must(t, json.Unmarshal([]byte(f.file(t, "events/"+name+".digests.json", func() string {
		text, err := json.MarshalIndent(digestLog(t, log, fieldsByKind(t, log)), "", " ")
		must(t, err)
		return string(text) + "\n"
	})), &released))
	for kind, now := range digestLog(t, log, released) {
		if was := released[kind]; now.SHA256 != was.SHA256 {
			t.Errorf("%s: the %q events differ in one of %q; there were %d, and now there are %d", source, kind, was.Fields, was.Events, now.Events)
		}
	}
}

func eachEvent(t *testing.T, log string, visit func(kind string, fields map[string]json.RawMessage)) {
	fields := map[string]json.RawMessage{}
	for line := range strings.Lines(log) {
		clear(fields)
		must(t, json.Unmarshal([]byte(line), &fields))
		visit(strings.Trim(string(fields["event"]), `"`), fields)
	}
}

func fieldsByKind(t *testing.T, log string) digests {
	found := digests{}
	eachEvent(t, log, func(kind string, fields map[string]json.RawMessage) {
		names := slices.AppendSeq(found[kind].Fields, maps.Keys(fields))
		slices.Sort(names)
		found[kind] = digest{Fields: slices.Compact(names)}
	})
	return found
}

// digestLog digests the kinds and fields that wanted names.
func digestLog(t *testing.T, log string, wanted digests) digests {
	sums, counts := map[string]hash.Hash{}, map[string]int{}
	for kind := range wanted {
		sums[kind] = sha256.New()
	}
	eachEvent(t, log, func(kind string, fields map[string]json.RawMessage) {
		counts[kind]++
		for _, name := range wanted[kind].Fields {
			sums[kind].Write(append(fields[name], '\n'))
		}
	})
	result := digests{}
	for kind, d := range wanted {
		result[kind] = digest{d.Fields, counts[kind], fmt.Sprintf("%x", sums[kind].Sum(nil))}
	}
	return result
}
