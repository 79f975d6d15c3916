package release

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"testing"
)

// leaf is a string, number, boolean or null in a JSON document.
type leaf struct {
	kind, text string
}

// leaves flattens a document to paths such as ".cells[0].tac". A list also
// gives its length, because a longer list is a change and not an addition.
func leaves(t *testing.T, document string) map[string]leaf {
	t.Helper()
	var root json.RawMessage
	if err := json.Unmarshal([]byte(document), &root); err != nil {
		t.Fatalf("not JSON: %v\n%s", err, document)
	}
	found := map[string]leaf{}
	var walk func(string, json.RawMessage)
	walk = func(path string, value json.RawMessage) {
		switch value[0] {
		case '{':
			var fields map[string]json.RawMessage
			must(t, json.Unmarshal(value, &fields))
			for name, field := range fields {
				walk(path+"."+name, field)
			}
		case '[':
			var items []json.RawMessage
			must(t, json.Unmarshal(value, &items))
			found[path] = leaf{"list", fmt.Sprintf("a list of %d", len(items))}
			for i, item := range items {
				walk(fmt.Sprintf("%s[%d]", path, i), item)
			}
		case '"':
			var text string
			must(t, json.Unmarshal(value, &text))
			found[path] = leaf{"string", text}
		case 't', 'f':
			found[path] = leaf{"boolean", string(value)}
		case 'n':
			found[path] = leaf{"null", "null"}
		default:
			found[path] = leaf{"number", string(value)}
		}
	}
	walk("", root)
	return found
}

// fieldFacts gives the name and type of each field, without its value.
func fieldFacts(t *testing.T, subject, document string) (facts []string) {
	t.Helper()
	for path, value := range leaves(t, document) {
		facts = append(facts, fmt.Sprintf("%s %s: %s", subject, listIndex.ReplaceAllString(path, "[]"), value.kind))
	}
	return facts
}

var listIndex = regexp.MustCompile(`\[\d+\]`)

// changedFields names what got has lost or changed of want. Added fields pass.
func changedFields(t *testing.T, want, got string) (changes []string) {
	t.Helper()
	if want == got {
		return nil
	}
	before, after := leaves(t, want), leaves(t, got)
	for _, path := range slices.Sorted(maps.Keys(before)) {
		was := before[path]
		if now, present := after[path]; !present {
			changes = append(changes, path+" is missing")
		} else if now != was {
			changes = append(changes, fmt.Sprintf("%s was %s %q and is %s %q", path, was.kind, was.text, now.kind, now.text))
		}
	}
	return changes
}

func TestOnlyAnAddedFieldIsNoChange(t *testing.T) {
	const released = `{"count":1,"cells":[{"id":2}]}`
	for document, want := range map[string]int{
		`{"new":0,"cells":[{"id":2,"new":0}],"count":1}`: 0,
		`{"count":2,"cells":[{"id":2}]}`:                 1,
		`{"count":"1","cells":[{"id":2}]}`:               1,
		`{"count":1,"cells":[{"cell":2}]}`:               1,
		`{"count":1,"cells":[{"id":2},{"id":3}]}`:        1,
	} {
		if changes := changedFields(t, released, document); len(changes) != want {
			t.Errorf("%s: got %q, want %d changes", document, changes, want)
		}
	}
}
