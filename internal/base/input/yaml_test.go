package input

import (
	"encoding/hex"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
)

// show spells a tree on one line.
func show(v Value) string {
	var parts []string
	switch {
	case v.IsScalar():
		return fmt.Sprintf("%q", v.Text())
	case v.IsList():
		for _, item := range v.List() {
			parts = append(parts, show(item))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case v.IsMap():
		for _, e := range v.Entries() {
			parts = append(parts, e.Key.Text()+"="+show(e.Value))
		}
		return "{" + strings.Join(parts, " ") + "}"
	}
	return "nothing"
}

var trees = map[string]string{
	"z: 010\na: 0x1F\nb: 1_0\nc: 1.50\nd: True":         `{z="010" a="0x1F" b="1_0" c="1.50" d="True"}`,
	"a:\nb:\n- 1\n-\n- c:\n  d:\ne: {f: , g: }\nh:":     `{a=nothing b=["1" nothing {c=nothing d=nothing}] e={f=nothing g=nothing} h=nothing}`,
	"a: # why\n\n  # more\n  b: ~\n":                    `{a={b=nothing}}`,
	"a: &x [1]\nb: *x\nc: &y\n  d: 1\ne: *y":            `{a=["1"] b=["1"] c={d="1"} e={d="1"}}`,
	"a:\n &x\nb: &y\nc:\n- &z\n- *x":                    `{a=nothing b=nothing c=[nothing nothing]}`,
	"&k a:\n  &l b: &x\n    c: 1":                       `{a={b={c="1"}}}`,
	"a: |\nb: >\n\nc: |-\nd: 1":                         `{a="" b="" c="" d="1"}`,
	"- &x {a: 1, b: 2}\n- {<<: *x, b: 3}":               `[{a="1" b="2"} {b="3" a="1"}]`,
	"- &x {a: 1}\n- &y {a: 2, b: 2}\n- <<: [*x, *y]":    `[{a="1"} {a="2" b="2"} {a="1" b="2"}]`,
	"%TAG !e! tag:example.com,2000:app/ # c\n---\na: 1": `{a="1"}`,
	"%YAML 1.2\n---\na: 1\n...\n":                       `{a="1"}`,
	"a: |\n  x\ty\n\n  z\nb: >-\n  p\n  q\nc: 1":        `{a="x\ty\n\nz\n" b="p q" c="1"}`,
	"a: one\n  two\nb:\t'it''s'\t# c":                   `{a="one two" b="it's"}`,
	"{\n\t\"a\": [1,\n\t\t2],\n\t\"b\":\"c\"\n}":        `{a=["1" "2"] b="c"}`,
	"a: {b: sctp://h:1, c: 127.0.0.1:2}":                `{a={b="sctp://h:1" c="127.0.0.1:2"}}`,
	`a: "\u5730\n\x41"`:                                 `{a="地\nA"}`,
	"a: 'x\ty'\nb: |+\n  z\n":                           `{a="x\ty" b="z\n"}`,
}

func TestTrees(t *testing.T) {
	for source, want := range trees {
		if root, err := ParseYAML("f", []byte(source)); err != nil {
			t.Errorf("%q: %v", source, err)
		} else if got := show(root); got != want {
			t.Errorf("%q:\ngot  %s\nwant %s", source, got, want)
		}
	}
}

var malformed = map[string]string{
	"# nothing\n":                "f: the file is empty",
	"a: 1\nb: 2\na: 3":           `f:3: the key "a" is already on line 1`,
	"a: 1\n---\n---\nb: 2":       "f:4: a second YAML document",
	"a:\n\tb: 1":                 "f:2: YAML does not allow a tab here; indent with spaces",
	"a:\n\u00a0\u00a0b: 1":       "f:2: the line is indented with a no-break space",
	"a: 1\t0":                    "f:1: there is a tab inside",
	"a: 1\nb: [1, 2\n":           "f:2: this is not valid YAML",
	"a: 1\nb: 'open\n":           "f:2: this is not valid YAML",
	"a: Flood: move":             "f:1: this is not valid YAML",
	"a: {text: Flood, move now}": `f:1: "move now" stands in braces without a key`,
	"a: \"x\ty\"\nb: 1":          "f:1: there is a tab inside double quotes",
	"a:\u00a01\nb: 2":            "f:1: a no-break space follows the colon",
	"[\na: 1\nb: 2\n]":           "f:3: a hyphen or a second key",
	"a: *b":                      `f:1: the alias "*b" has no anchor`,
	"|\n a\n: 1":                 "the text under a | or a > cannot be a key",
	"a:\n &|\nb:":                "f:2: this is not valid YAML (an anchor has no name)",
	"%&\na: 1":                   `f:1: this is not valid YAML (a directive holds "&")`,
	"a: &a [*a]":                 `f:1: the alias "*a" has no anchor`,
	"a: !!binary AA==":           "f:1: \"!!binary\" is a YAML tag",
	"a: {<<: 1}":                 "f:1: << merges only mappings",
	"a: 1\nb: \"C:\\users\"":     "f:2: a backslash",
}

func TestMalformed(t *testing.T) {
	for source, want := range malformed {
		t.Run(source, func(t *testing.T) {
			_, err := ParseYAML("f", []byte(source))
			wantError(t, err, want)
		})
	}
}

func lines(n int, line func(i int) string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(line(i) + "\n")
	}
	return b.String()
}

func TestLimits(t *testing.T) {
	for name, c := range map[string]struct{ source, want string }{
		"brackets":    {strings.Repeat("[", 10_000), "limit of 32 levels"},
		"hyphens":     {strings.Repeat("- ", 10_000) + "a", "limit of 32 levels"},
		"indentation": {lines(100, func(i int) string { return strings.Repeat(" ", i) + "a:" }), "f:33: the nesting"},
		"marks":       {"[" + strings.Repeat(",", maxMarks), "punctuation marks"},
		"long key":    {strings.Repeat("k", 1000) + ": [1]", "shorter keys"},
		"many keys":   {lines(21_000, func(i int) string { return fmt.Sprintf("k%d: 1", i) }), "too many keys"},
		"many tabs":   {`"` + strings.Repeat("\ta", 100_000) + `"`, "too many tabs"},
		"alias growth": {"a0: &a0 [1, 1]\n" + lines(12, func(i int) string {
			return fmt.Sprintf("a%d: &a%[1]d [%s]", i+1, strings.Repeat(fmt.Sprintf("*a%d, ", i), 10))
		}), "aliases expand the file"},
		"alias depth": {"- &a0 [1]\n" + lines(40, func(i int) string { return fmt.Sprintf("- &a%d [*a%d]", i+1, i) }), "aliases expand the file"},
		"aliased key": {"- &a " + strings.Repeat("x", 1<<20) + "\n" + strings.Repeat("- *a : 1\n", 2000), "aliases expand the file"},
		"empty lines": {"a: |\n  x\n" + strings.Repeat("\n", 50_000) + "b: 1", "f:50003: too many empty lines"},
		"long alias":  {"- &a " + strings.Repeat("x", 100_000) + "\n" + strings.Repeat("- *a\n", 1000), "aliases expand the file"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := ParseYAML("f", []byte(c.source))
			wantError(t, err, c.want)
		})
	}
}

func mustParse(t *testing.T, source string) Value {
	t.Helper()
	root, err := ParseYAML("f", []byte(source))
	if err != nil {
		t.Fatal(err)
	}
	return root
}

func TestAccessors(t *testing.T) {
	m := mustParse(t, "n: 0x10\nd: 2s\nb: Yes\nf: 1.5\nh: 0a 0b\nk: GNB\nl:\n").Map("n", "d", "b", "f", "h", "k", "l", "x")
	got := fmt.Sprintln(m.Need("n").Uint(1, 16), m.Get("d").Duration() == 2*time.Second, m.Get("b").Bool(), m.Get("f").Float(0, 2), hex.EncodeToString(m.Get("h").Hex()),
		m.Get("k").OneOf("enb", "gnb"), m.Get("l").Present(), len(m.Get("l").List()), m.Get("k").Line(),
		m.Get("x").Present(), m.Get("x").Uint(1, 9), m.Get("x").Or("5").Uint(1, 9), m.Get("x").Map("y").Need("y").Present(), m.Err())
	if want := "16 true true 1.5 0a0b gnb true 0 6 false 0 5 false <nil>\n"; got != want {
		t.Errorf("got  %swant %s", got, want)
	}
}

func TestFirstMistakeSticks(t *testing.T) {
	for source, want := range map[string]string{
		"count: 1\ntiems: x": `f:2: unknown key "tiems"; did you mean "times"? Otherwise use count, times`,
		"colour: 1":          `f:1: unknown key "colour"; use count, times`,
		"\ntimes: [x]":       `f:2: the key "count" is missing; add it`,
		"count:\ntimes: x":   "f:1: count: expected a single value, found nothing",
		"count: 0\ntimes: x": "f:1: count: 0 is out of range; use 1 to 9",
		"count: 1\ntimes: x": `f:2: times: expected a list, found "x"`,
		"- count":            "f:1: expected a mapping, found a list",
	} {
		t.Run(source, func(t *testing.T) {
			m := mustParse(t, source).Map("count", "times")
			m.Need("count").Uint(1, 9)
			m.Get("times").List()
			wantError(t, m.Err(), want)
		})
	}
}

func FuzzYAML(f *testing.F) {
	for _, seeds := range []map[string]string{trees, malformed} {
		for source := range seeds {
			f.Add([]byte(source))
		}
	}
	f.Add([]byte("\xff\xfea\x00:\x00 \x00\xfc\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		root, err := ParseYAML("f", data)
		if err == nil {
			show(root)
			err = root.Err()
			if err != nil {
				t.Fatalf("walking the tree: %v", err)
			}
		} else if e, ok := errors.AsType[*Error](err); !ok || e.File != "f" || strings.ContainsFunc(e.Error(), isControl) {
			t.Fatalf("not a clean *Error: %q", err)
		}
	})
}
