package scenario

import (
	"bytes"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

const bothCores = `network:
  amfs: [a]
  mmes: [m, n]
  nodes: [{name: g, id: 1, cells: 1}, {name: e, type: enb, id: 2, tac: 7, cells: [{id: 1, lat: 10, lon: 20, emergency_areas: [9]}]}]
steps:
  - `

func TestMistakesWithMMEsAndAlerts(t *testing.T) {
	send := "send: {cap: " + Scalar(testenv.Path(t, "testdata/inputs/alert-cap.xml"))
	missing, _ := filepath.Abs("alert.xml")
	for step, want := range map[string]string{
		"mme: {name: a, delay: 1s}":                              "a is an AMF",
		"link: {amf: x, lose: 1}":                                "no AMF or MME",
		"link: {amf: a, mme: m, lose: 1}":                        "both amf and mme",
		"raw: {pdu: '0033', via: m}":                             "cannot carry a raw",
		"cancel: {id: 1, serial: 1, via: m, nodes: g}":           "no MME serves",
		"cancel: {id: 1, serial: 1, via: a, area: {cells: e}}":   "no AMF serves",
		"cancel: {id: 1, serial: 1, nodes: g, area: {cells: e}}": "no AMF or MME serves both",
		"cancel: {id: 1, serial: 1, nodes: e, area: {tacs: 7}}":  "cannot name nodes",
		"send: {cap: alert.xml}":                                 fmt.Sprintf("no CAP file %q", missing),
		"send: {cap: route_test.go}":                             "route_test.go",
		send + ", content: '01'}":                                "content",
		send + ", id: presidential}":                             "not one for tests",
		send + ", circles: {lat: 0, lon: 0, radius_km: 1}}":      "cell",
	} {
		if _, err := parse(bothCores+step, nil); err == nil || !strings.HasPrefix(err.Error(), "s.yaml:6") || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngives %v, want line 6 and %q", step, err, want)
		}
	}
}

func TestEachOutsideCoreIsAskedOnlyForTheScenariosNodes(t *testing.T) {
	e := oneAMF
	e.S1, e.SBc = []Endpoint{{Name: "n", Address: "s1"}}, []Endpoint{{Address: "sbc", SBc: &cbcf.SBcPeer{}}}
	s, err := parse(bothCores+"cancel: {id: 4381, serial: 1}", &Outside{Endpoints: e, TestsOnly: true})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, request := range s.Steps[0].Action.(Requests) {
		target := request.Request.(cbcf.Cancel).Target
		got = append(got, fmt.Sprint(s.Bound[request.Via.AMFs[0]].Name, request.Via.AMFs, target.Nodes[0].Type(), len(target.Nodes), len(target.TAIs)))
	}
	if fmt.Sprint(got) != "[a[0]gNB1 0 n[1]eNB1 1]" {
		t.Errorf("the requests are %v", got)
	}
	if _, err := parse(bothCores+"say: x", &Outside{Endpoints: oneAMF}); err == nil || !strings.Contains(err.Error(), "--mme m=ADDRESS") {
		t.Errorf("without an MME: %v", err)
	}
}

func TestAWrittenScenarioFindsItsAlertsFromItsNewFolder(t *testing.T) {
	root, err := input.LoadYAML(testenv.Path(t, "scenarios/testdata/cap-alert.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	s, err := Parse(root, nil)
	if err != nil {
		t.Fatal(err)
	}
	var written bytes.Buffer
	folder := t.TempDir()
	if err := s.Write(&written, Edit{Name: s.Name, Until: s.End, Folder: folder}); err != nil {
		t.Fatal(err)
	}
	if root, err = input.ParseYAML(filepath.Join(folder, "s.yaml"), written.Bytes()); err != nil {
		t.Fatal(err)
	}
	if again, err := Parse(root, nil); err != nil || len(again.alerts) != 4 {
		t.Errorf("%v in\n%s", err, &written)
	}
}
