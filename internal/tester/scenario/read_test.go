package scenario

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

const head = `network:
  amfs: [a, b]
  nodes: [{name: n, id: 1, cells: [{id: 1, tac: 5}, {id: 2, tac: 7}]}, {name: e, type: ng-enb, id: 2, tac: 5, cells: 1}]
steps:
  - {at: 5s, say: Begin.}
`

func parse(source string, outside *Outside) (*Scenario, error) {
	root, err := input.ParseYAML("s.yaml", []byte(source))
	if err != nil {
		return nil, err
	}
	return Parse(root, outside)
}

func wantMistake(t *testing.T, tail string, outside *Outside, want string) {
	t.Helper()
	_, err := parse(head+tail, outside)
	if mistake, ok := errors.AsType[*input.Error](err); !ok || mistake.Line != 6 || !strings.Contains(err.Error(), want) {
		t.Errorf("%s\ngives %v, want line 6 and %q", tail, err, want)
	}
}

func TestMistakesNameTheirLineAndCause(t *testing.T) {
	const send, key = "  - send: {id: 4381, serial: 1, ", "id: 1, serial: 1"
	for tail, want := range map[string]string{
		"  - {at: 4s, say: x}":                                   "before the step above",
		"  - {at: 6s}":                                           "does nothing",
		"  - {at: 745h, say: x}":                                 "the longest scenario",
		"  - {fail: n, restart: n}":                              "does one thing",
		"  - sned: {}":                                           "did you mean",
		"  - fail: m/1":                                          "no node",
		"  - fail: n/1-3":                                        "does not have the cell",
		"  - fail: [n, n/1]":                                     "as a whole",
		"  - kill: n/1":                                          "whole node",
		"  - move: n/1":                                          "needs the new emergency areas",
		"  - link: {amf: c, lose: 1}":                            "no AMF",
		"  - link: {amf: a}":                                     "changes nothing",
		"  - walk: {phone: ana}":                                 "no phone",
		"  - raw: {pdu: 0g}":                                     "hex",
		"  - cancel: {id: 1}":                                    "serial",
		send + "broadcasts: 3}":                                  "need a period",
		send + "period: 1500ms}":                                 "whole number of seconds",
		send + "text: a, content: '01'}":                         "not both",
		send + "via: [a, a]}":                                    "twice",
		send + "via: []}":                                        "empty",
		send + "area: {}}":                                       "one of cells",
		send + "area: {cells: []}}":                              "empty",
		send + "area: {cells: [n, e]}}":                          "both gNBs and ng-eNBs",
		send + "text: " + strings.Repeat("x", 1400) + "}":        "1400",
		"  - expect: {}":                                         "expects nothing",
		"  - expect: {broadcasts: {" + key + ", cells: {}}}":     "could never fail",
		"  - expect: {response: {" + key + ", amf: a}}":          "could never fail",
		"  - expect: {response: {" + key + ", count: 1}}":        "amf",
		"  - expect: {status: {cells: {n: 3}}}":                  "ready",
		"  - expect: {audit: {" + key + ", cell: n, actual: 1}}": "one cell",
		"until: 1s":                                              "before its last step",
		"version: 2":                                             "newer pwsim",
	} {
		wantMistake(t, tail, nil, want)
	}
}

var oneAMF = Endpoints{N2: []Endpoint{{Address: "n2"}}, SBI: []Endpoint{{Address: "sbi"}}}

func TestStepsThatAnOutsideAMFCannotTakeAreRefusedUpFront(t *testing.T) {
	outside := &Outside{Endpoints: oneAMF, TACs: []cells.TAC{20, 30}, TestsOnly: true}
	for tail, want := range map[string]string{
		"  - link: {amf: b, delay: 1s}":                                "needs AMF b",
		"  - amf: {name: b, state: down}":                              "needs AMF b",
		"  - cancel: {id: 4381, serial: 1, via: b}":                    "only 1 is given",
		"  - cancel: {all: true}":                                      "--allow-real-alerts",
		"  - send: {id: presidential, serial: 1, text: x}":             "--allow-real-alerts",
		"  - send: {id: 4381, serial: 1, text: x, area: {tacs: [20]}}": "may be a real one",
	} {
		wantMistake(t, tail, outside, want)
	}
}

func TestAScenarioTakesAnOutsideAMFsIdentities(t *testing.T) {
	plmn := cells.PLMN{0x02, 0xf8, 0x39}
	s, err := parse(head+"  - cancel: {id: 4381, serial: 1, area: {tacs: [7]}}\n  - cancel: {id: 4381, serial: 1}",
		&Outside{Endpoints: oneAMF, PLMN: &plmn, TACs: []cells.TAC{30, 20}, TestsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	byTAC, everywhere := s.Steps[1].Action.(Requests)[0].Request.(cbcf.Cancel), s.Steps[2].Action.(Requests)[0].Request.(cbcf.Cancel)
	if !cmp.Equal(byTAC.Area.TAIs, []cells.TAI{{PLMN: plmn, TAC: 20}}) || s.Network.Nodes[0].Cells[1].TAC != 20 {
		t.Errorf("area %v, cells %v", byTAC.Area, s.Network.Nodes[0].Cells)
	}
	if nodes := everywhere.Target.Nodes; len(nodes) != 2 || nodes[1].PLMN != plmn {
		t.Errorf("the request goes to %v", nodes)
	}
}

// Whatever is read can be written, and reads back as the same steps.
func FuzzParse(f *testing.F) {
	files, err := filepath.Glob(testenv.Path(f, "scenarios/builtin/*.yaml"))
	for _, file := range files {
		source, failure := os.ReadFile(file)
		err = errors.Join(err, failure)
		f.Add(string(source))
	}
	if err != nil || len(files) == 0 {
		f.Fatal(files, err)
	}
	f.Add(head + `  - send: {id: 1, serial: 1, text: "null: \"a\"\n\tü #"}`)
	f.Fuzz(func(t *testing.T, source string) {
		s, err := parse(source, nil)
		if err != nil {
			if !errors.As(err, new(*input.Error)) {
				t.Fatalf("%v is not a mistake with a place", err)
			}
			return
		}
		var written bytes.Buffer
		if err := errors.Join(s.Describe(&bytes.Buffer{}), s.Write(&written, Edit{Name: s.Name, Until: s.End})); err != nil {
			t.Fatal(err)
		}
		again, err := parse(written.String(), nil)
		if err != nil {
			t.Fatalf("%v in\n%s", err, &written)
		}
		lines := cmp.FilterPath(func(p cmp.Path) bool { return p.Last().String() == ".Line" }, cmp.Ignore())
		expectations := cmp.Comparer(func(a, b Expectations) bool { return len(a) == len(b) }) // they are in order of line
		if diff := cmp.Diff(s.Steps, again.Steps, lines, expectations); diff != "" {
			t.Fatal(diff)
		}
	})
}
