package input

import (
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// comparePortions holds the reading in small portions to the library's reading of the whole.
func comparePortions(t rapid.TB, source string) {
	want, wantErr := readAny(source, portion{len(source) + 1, 4*len(source) + 1})
	for _, size := range []portion{{1, 1 << 20}, {1 << 20, 1}, {1, 1}, {3, 5}, {11, 9}} {
		switch got, err := readAny(source, size); {
		case wantErr == nil && err != nil, wantErr != nil && err == nil && !strings.Contains(wantErr.Error(), `"%" is a YAML tag`):
			t.Fatalf("%q in portions of %v: %v, but as a whole: %v", source, size, err, wantErr)
		case wantErr == nil && outline(got) != outline(want):
			t.Fatalf("%q in portions of %v:\ngot  %s\nwant %s", source, size, outline(got), outline(want))
		}
	}
}

func FuzzPortions(f *testing.F) {
	for _, source := range simpleDocuments {
		f.Add(source)
	}
	for _, seeds := range []map[string]string{trees, malformed} {
		for source := range seeds {
			f.Add(source)
		}
	}
	f.Fuzz(func(t *testing.T, source string) {
		if text, err := DecodeText("f", []byte(source)); err == nil {
			comparePortions(t, text.Content)
		}
	})
}

// Random octets are seldom YAML, so these documents are made of its parts.
func TestPortionsAgreeWithTheWhole(t *testing.T) {
	indents := rapid.SampledFrom([]string{"", "", "", " ", "  ", "  ", "    "})
	starts := rapid.SampledFrom([]string{"", "- ", "- ", "- - ", "a: ", "b: ", "c: ", "d: ", "- a: ", "'e, f': ", "&k g: ", "*k : ", "<<: "})
	values := rapid.SampledFrom([]string{
		"", "", "1", "x, y", "x - y", `"p: q, r"`, "'s,\n  t'", "&v", "&v 2", "*v", "|", ">-", "# n, o: p", "1 # -",
		"[1, 2,3]", "[a: 1, [b], {c: }]", "{a: 1,\tb: [&v 2, *v], c: d:1}", "[1,", "2]", "{a: x", ", b: y}", `{"a":1,"b":"\u00e9"}`,
	})
	line := rapid.Custom(func(t *rapid.T) string {
		return indents.Draw(t, "indent") + starts.Draw(t, "start") + values.Draw(t, "value")
	})
	rapid.Check(t, func(t *rapid.T) {
		source := ""
		for _, next := range rapid.SliceOfN(line, 1, 40).Draw(t, "lines") {
			comparePortions(t, source+next)
			if _, err := readAny(source+next, usualPortion); err == nil || strings.Contains(err.Error(), "end token") {
				source += next + "\n"
			}
		}
	})
}
