package report_test

import (
	"bytes"
	"encoding/xml"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/tester/scenario/report"
	"github.com/pwsim/pwsim/scenarios"
)

// played runs a built-in scenario, or else takes the text for a scenario's file.
func played(t *testing.T, text string) *play.Result {
	t.Helper()
	file, source := "test.yaml", []byte(text)
	if builtin, ok := scenarios.Source(text); ok {
		file, source = text+".yaml", builtin
	}
	root, err := input.ParseYAML(file, source)
	if err != nil {
		t.Fatal(err)
	}
	s, err := scenario.Parse(root, nil)
	if err != nil {
		t.Fatal(err)
	}
	result, err := play.Run(t.Context(), s, play.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// element is a part of a page, which is well-formed XML too: a strict parser
// refuses most of what unescaped text would do to it.
type element struct {
	name     string
	attrs    map[string]string
	raw      string
	children []*element
}

func (e *element) UnmarshalXML(d *xml.Decoder, start xml.StartElement) error {
	e.name, e.attrs = start.Name.Local, map[string]string{}
	for _, a := range start.Attr {
		e.attrs[a.Name.Local] = a.Value
	}
	for {
		token, err := d.Token()
		switch token := token.(type) {
		case xml.StartElement:
			child := &element{}
			if err := d.DecodeElement(child, &token); err != nil {
				return err
			}
			e.children, e.raw = append(e.children, child), e.raw+child.raw
		case xml.CharData:
			e.raw += string(token)
		case xml.EndElement, nil:
			return err
		}
	}
}

// find follows a path of element names and .classes down the tree. * is any element.
func (e *element) find(path string) (found []*element) {
	step, rest, deeper := strings.Cut(path, " ")
	for _, c := range e.children {
		class, isClass := strings.CutPrefix(step, ".")
		matches := step == "*" || c.name == step || isClass && slices.Contains(strings.Fields(c.attrs["class"]), class)
		if matches && deeper {
			found = append(found, c.find(rest)...)
			continue
		}
		if matches {
			found = append(found, c)
		}
		found = append(found, c.find(path)...)
	}
	return found
}

// texts gives what each element reads as, with a bar between the cells of a table's row.
func (e *element) texts(path string) (list []string) {
	for _, found := range e.find(path) {
		text := strings.Join(strings.Fields(found.raw), " ")
		if cells := found.texts("td"); found.name == "tr" && cells != nil {
			text = strings.Join(cells, " | ")
		}
		list = append(list, text)
	}
	return list
}

func (e *element) values(path, attr string) (list []string) {
	for _, found := range e.find(path) {
		list = append(list, found.attrs[attr])
	}
	return list
}

func render(t *testing.T, results []*play.Result, others ...junit.Suite) (page *element, source string) {
	t.Helper()
	var out bytes.Buffer
	if err := report.HTML(&out, results, others); err != nil {
		t.Fatal(err)
	}
	page = &element{}
	if err := xml.Unmarshal(out.Bytes(), page); err != nil {
		t.Fatal(err)
	}
	return page, out.String()
}

// pageOf plays a scenario and parses its page, which must be small.
func pageOf(t *testing.T, text string) *element {
	t.Helper()
	page, source := render(t, []*play.Result{played(t, text)})
	if len(source) > 250_000 {
		t.Errorf("the page has %d bytes", len(source))
	}
	return page
}

func same(t *testing.T, got []string, want ...string) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

// inOrder wants these among others.
func inOrder(t *testing.T, got []string, want ...string) {
	t.Helper()
	rest := got
	for _, line := range want {
		i := slices.Index(rest, line)
		if i < 0 {
			t.Fatalf("%q is missing or too early in:\n%s", line, strings.Join(got, "\n"))
		}
		rest = rest[i+1:]
	}
}

// failing wants ten broadcasts from a cell that is barred for three of them.
const failing = `
network: {amfs: [a], nodes: [{name: harbour, id: 1, cells: 3}]}
steps:
  - send: {id: 4370, serial: 0x3000, text: Flood, period: 10s, broadcasts: 10}
  - at: 25s
    bar: {cells: harbour/1, silent: true}
  - at: 55s
    resume: harbour
  - at: 100s
    expect:
      starts: {id: 4370, serial: 0x3000, cells: {harbour: 1}}
      broadcasts: {id: 4370, serial: 0x3000, cells: {harbour: 10}}
`
