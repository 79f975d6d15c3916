package input

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// comparePortions holds the reading in small portions to the library's reading of the whole.
func comparePortions(t rapid.TB, source string) {
	want, wantErr := readAny(source, portion{len(source) + 1, 4*len(source) + 1})
	for _, size := range []portion{{1, 1 << 20}, {1 << 20, 1}, {1, 1}, {3, 5}, {11, 9}} {
		switch got, err := readAny(source, size); {
		case (wantErr == nil) != (err == nil):
			t.Fatalf("%q in portions of %v: %v, but as a whole: %v", source, size, err, wantErr)
		case wantErr == nil && outline(got) != outline(want):
			t.Fatalf("%q in portions of %v:\ngot  %s\nwant %s", source, size, outline(got), outline(want))
		}
	}
}

// After an alias or an anchor the library sees no key until the next space, even beyond
// a comma. A portion that starts at that comma is read rightly, and so differently.
var keyAfterName = regexp.MustCompile(`[*&][^ \n]*,[^ \n]`)

func FuzzPortions(f *testing.F) {
	fuzzText(f, func(t *testing.T, content string) {
		if !keyAfterName.MatchString(content) {
			comparePortions(t, content)
		}
	}, "a:\n  b\n: c:", "a: 0\nb: %0 \"0", "|1 \n 00\n: >1\n ", "%[,9\nx", "0 #\n: e\nb", "0:\n 0\n: 0\n -")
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

// The library's memory is in proportion to the tokens that it is given at once.
func TestLibraryHoldsFewTokensAtOnce(t *testing.T) {
	const n, most = 20_000, 1500
	for name, source := range map[string]string{
		"brackets":        "a: [" + strings.Repeat("1,", n) + "]",
		"braces":          "{" + lines(n, func(i int) string { return fmt.Sprintf(`"k%d":1,`, i) }) + "}",
		"hyphens":         strings.Repeat("- - - a\n", n),
		"anchors":         strings.Repeat("- &a 1\n- *a\n", n/2),
		"keys":            lines(n/2, func(i int) string { return fmt.Sprintf("k%d:\n  &a a: 1", i) }),
		"false commas":    strings.Repeat("- 'a, b, c: d' # e, f, - g\n", n),
		"tabs":            "[" + strings.Repeat("\t'a,b,c',\n", n) + "]",
		"text under a |":  strings.Repeat("- |\n  a, b: c\n", n),
		"values alone":    "a: 1\n" + strings.Repeat("x\n", 10*n),
		"words after a %": "%" + strings.Repeat("a ", 10*n),
	} {
		t.Run(name, func(t *testing.T) {
			text, w, document := windows{rest: source, size: 512}, walker{runs: runs{}, runLength: 256}, oneDocument{}
			for text.rest != "" {
				tokens, loose := text.next()
				scanned := len(tokens)
				tokens, err := document.keep(tokens)
				if err = cmp.Or(err, w.walk(tokens)); err != nil || scanned > most+maxLoose || len(w.out) > most+maxLoose {
					t.Fatalf("%d tokens were scanned and %d wait for the parser; %v", scanned, len(w.out), err)
				}
				if loose != nil {
					wantError(t, loose, "without a key")
					return
				}
			}
			if root, err := w.finish(); err != nil || len(root.children) < 2 {
				t.Errorf("the end: %v", err)
			}
		})
	}
}
