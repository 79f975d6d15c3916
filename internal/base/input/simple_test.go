package input

import (
	"fmt"
	"strings"
	"testing"
)

// outline spells a tree with the line of each value.
func outline(n *node) string {
	n = n.unfolded()
	s := fmt.Sprintf("%d@%d%q", n.kind, n.line, n.scalarText())
	for _, child := range n.children {
		s += "(" + outline(child) + ")"
	}
	return s
}

var simpleDocuments = []string{
	"a: 1\nb: two words  # why\n\n# more\nc: -3.5",
	"---\nnodes:\n  - name: Hafen Süd\n    cells:\n      - {id: 1, areas: [1, 2], lat: -0.5}\n\n      - {id: 0x2}\n  - {name: b}\nz: 1\n",
	"a:\n- 1\n- b:\n  - c: 1\n    d:\n      e: 2\nf: sctp://10.0.0.1:38412\n",
	`a: ["x, \"y\" \\ \u200d #", "", 001-01]`,
}

func TestSimpleReaderAgreesWithTheLibrary(t *testing.T) {
	for _, source := range simpleDocuments {
		if root, line := readSimple(source); root == nil {
			t.Errorf("%q: gave up at line %d", source, line)
		}
		compareReaders(t, source)
	}
}

func compareReaders(t *testing.T, source string) {
	got, _ := readSimple(source)
	if got == nil {
		return
	}
	if want, err := readAny(source, usualPortion); err != nil {
		t.Errorf("%q was taken, but the library says %v", source, err)
	} else if outline(got) != outline(want) {
		t.Errorf("%q:\ngot  %s\nwant %s", source, outline(got), outline(want))
	}
}

func FuzzSimpleReader(f *testing.F) {
	fuzzText(f, compareReaders, "a: 1\n  b: 2", "a:\n    b: 1\n  c: 2", "- a: 1\n b: 2", "a: b#c", "a: [1,2]", "a: null", "- - 1")
}

// fuzzText fuzzes with what can be a file's text, starting from all the tests' documents.
func fuzzText(f *testing.F, check func(t *testing.T, content string), more ...string) {
	for _, source := range append(more, simpleDocuments...) {
		f.Add(source)
	}
	for _, seeds := range []map[string]string{trees, malformed} {
		for source := range seeds {
			f.Add(source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		if text, err := DecodeText("f", []byte(source)); err == nil {
			check(t, text.Content)
		}
	})
}

func TestLargeSimpleFilePassesTheLibrarysLimits(t *testing.T) {
	const items = maxMarks/8 + 1
	source := "list:\n" + strings.Repeat("  - {a: 1, b: [2]}\n", items) + "  - {a: x, b: [2]}\n"
	list := mustParse(t, source).Map("list").Need("list").List()
	last := list[len(list)-1].Map("a", "b")
	last.Need("a").Uint(0, 9)
	wantError(t, last.Err(), fmt.Sprintf("f:%d: a: ", items+2))

	_, err := ParseYAML("f", []byte(source+"other: &anchor 1\n"))
	wantError(t, err, fmt.Sprintf("which ends at line %d", items+3))
}
