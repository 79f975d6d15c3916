package network

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/rogpeppe/go-internal/txtar"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/ran"
)

var testPLMN = cells.PLMN{0x00, 0xf1, 0x10}

func parse(name string, data []byte, opts Options) (ran.Network, error) {
	root, err := input.ParseYAML(name, data)
	if err != nil {
		return ran.Network{}, err
	}
	return Parse(root, opts)
}

func mustParse(t *testing.T, source string) ran.Network {
	t.Helper()
	network, err := parse("f", []byte(source), Options{AddressesOptional: true, MMEs: true})
	if err != nil {
		t.Fatal(err)
	}
	return network
}

func wantError(t *testing.T, err error, start string) {
	t.Helper()
	if _, ok := errors.AsType[*input.Error](err); !ok || !strings.HasPrefix(err.Error(), start) {
		t.Errorf("got  %v\nwant %s", err, start)
	}
}

func TestRead(t *testing.T) {
	got, err := Read(input.Text{Content: string(testenv.Read(t, "testdata/vectors/network.yaml"))})
	if err != nil {
		t.Fatal(err)
	}
	type areas = []cells.EmergencyAreaID
	want := ran.Network{
		AMFs: []ran.AMF{{Name: "a", Address: "sctp://127.0.0.1:38412"}, {Name: "b", Address: "sctp://127.0.0.1:38413"}},
		Nodes: []ran.NodeConfig{{
			Name: "harbour", ID: cells.NodeID{PLMN: testPLMN, Bits: 24, ID: 1}, Slices: []cells.Slice{{SST: 1}},
			Cells: []cells.Cell{{ID: 1, TAC: 1, EmergencyAreas: areas{100}}, {ID: 2, TAC: 1, EmergencyAreas: areas{100, 200}}, {ID: 3, TAC: 2, EmergencyAreas: areas{200}}, {ID: 4, TAC: 3}},
		}, {
			Name: "ridge", ID: cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: 20, ID: 2}, Slices: []cells.Slice{{SST: 1}},
			Cells: []cells.Cell{{ID: 1, TAC: 1, EmergencyAreas: areas{100}}, {ID: 2, TAC: 2}},
		}},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

const everything = `version: 1
plmn: 999-070
slices: [{sst: 1}, {sst: 2, sd: 0}]
amfs: [a, {name: "b: 2", address: "[::1]:38412"}]
settings:
  si_periodicity: 1.28s
  segment_size: 100
  primary_sends: 3
  max_warnings: 8
  late_copy_window: 0
  indications: all
  restart_at_start: false
  status_reports: 2
  setup_timeout: 1s
  retry_min: 20s
  retry_max: 1m
nodes:
  - {name: town, id: 0x10, count: 3, tacs: 7-8, cells: [{id: 1}, {id: 2, tac: 99}]}
  - name: "null"
    type: ng-eNB
    id: 16
    plmn: 001-01
    slices: [{sst: 3, sd: 0x112233}]
    amfs: ["b: 2"]
    settings: {max_warnings: 64, indications: one}
    cells: [{id: 0, tac: 1, lat: -53.5, lon: 9.25, emergency_areas: [5]}]
`

// outline gives each node's name, id and TACs.
func outline(network ran.Network) string {
	return join(network.Nodes, func(n ran.NodeConfig) string {
		return fmt.Sprintf("%s=%d%s", n.Name, n.ID.ID, flowList(n.Cells, func(c cells.Cell) string { return fmt.Sprint(c.TAC) }))
	})
}

func TestCountAndOverrides(t *testing.T) {
	network := mustParse(t, everything)
	if got, want := outline(network), "town-1=16[7, 99], town-2=17[8, 99], town-3=18[7, 99], null=16[1]"; got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	nodes := network.Nodes
	if nodes[0].Settings != nodes[2].Settings || &nodes[0].Cells[0] != &nodes[2].Cells[0] || &nodes[0].Slices[0] != &nodes[1].Slices[0] {
		t.Error("like nodes do not share their parts")
	}
	top := ran.Settings{
		SIPeriodicity: 1280 * time.Millisecond, SegmentSize: 100, PrimarySends: 3, MaxWarnings: 8, IndicationAMFs: ran.AllAMFs,
		StatusReports: 2, SetupTimeout: time.Second, RetryMin: 20 * time.Second, RetryMax: time.Minute,
	}
	own := top
	own.MaxWarnings, own.IndicationAMFs = 64, 1
	want := ran.NodeConfig{
		Name: "null", ID: cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: 20, ID: 16}, AMFs: []string{"b: 2"}, Settings: &own,
		Slices: []cells.Slice{{SST: 3, HasSD: true, SD: 0x112233}},
		Cells:  []cells.Cell{{TAC: 1, EmergencyAreas: []cells.EmergencyAreaID{5}, Position: &cells.Position{Lat: -53.5, Lon: 9.25}}},
	}
	if diff := cmp.Diff(top, *nodes[0].Settings) + cmp.Diff(want, nodes[3]); diff != "" {
		t.Error(diff)
	}
}

func TestNestedIDsWithoutSharedCGI(t *testing.T) {
	network := mustParse(t, "amfs: [a]\nnodes: [{name: a, id: 1, cells: 1}, {name: b, id: 16, id_bits: 28, cells: [{id: 2, tac: 1}]}]")
	if len(network.Nodes) != 2 {
		t.Errorf("got %s", outline(network))
	}
}

func TestOverrideSettings(t *testing.T) {
	network := mustParse(t, everything)
	root, err := input.ParseYAML("f", []byte("late_copy_window: 3s"))
	if err != nil {
		t.Fatal(err)
	}
	got, err := OverrideSettings(root, network)
	if err != nil {
		t.Fatal(err)
	}
	for i, node := range network.Nodes {
		want := *node.Settings
		want.LateCopyWindow = 3 * time.Second
		if *got.Nodes[i].Settings != want || node.Settings.LateCopyWindow != 0 {
			t.Errorf("%s: got %+v from %+v", node.Name, got.Nodes[i].Settings, node.Settings)
		}
	}
}

func mistakes(t testing.TB) []txtar.File {
	return txtar.Parse(testenv.Read(t, "internal/network/testdata/mistakes.txtar")).Files
}

func TestMistakes(t *testing.T) {
	for _, file := range mistakes(t) {
		t.Run(file.Name, func(t *testing.T) {
			first, _, _ := strings.Cut(string(file.Data), "\n")
			_, err := parse(file.Name, file.Data, Options{MMEs: true})
			wantError(t, err, file.Name+":"+strings.TrimPrefix(first, "# "))
		})
	}
}

func TestTooManyAMFsOnANode(t *testing.T) {
	names := make([]string, ran.AllAMFs+1)
	for i := range names {
		names[i] = defaultAMFName(i)
	}
	source := "amfs: " + flowList(names, scalar) + "\nnodes:\n  - {name: a, id: 1, cells: 1, amfs: [a]}\n  - {name: b, id: 2, cells: 1}"
	_, err := parse("f", []byte(source), Options{AddressesOptional: true})
	wantError(t, err, "f:4: amfs: a node connects to at most")
}

// FuzzNetwork checks that whatever loads is valid, and survives being written.
func FuzzNetwork(f *testing.F) {
	f.Add([]byte(everything))
	f.Add([]byte(mixed))
	f.Add(testenv.Read(f, "testdata/vectors/network.yaml"))
	for _, file := range mistakes(f) {
		f.Add(file.Data)
	}
	sameSettings := cmp.Comparer(func(a, b *ran.Settings) bool { return orDefault(a) == orDefault(b) })
	f.Fuzz(func(t *testing.T, data []byte) {
		network, err := parse("f", data, Options{AddressesOptional: true, MMEs: true})
		if err != nil {
			wantError(t, err, "f:")
			return
		}
		if mmeRole.names(network.AMFs) == nil { // otherwise an AMF or MME might lose its last node
			network.Nodes = network.Nodes[:min(len(network.Nodes), 10)]
		} else if len(network.Nodes) > 1000 {
			return
		}
		for _, node := range network.Nodes {
			if err := node.Validate(); err != nil {
				t.Fatal(err)
			}
		}
		var file bytes.Buffer
		if err := Write(&file, network); err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(network, mustParse(t, file.String()), sameSettings); diff != "" {
			t.Errorf("%s\n%s", file.Bytes(), diff)
		}
	})
}

func BenchmarkParse30000Cells(b *testing.B) {
	file := bytes.NewBufferString("amfs: [a]\nnodes:\n")
	for n := range 10_000 {
		fmt.Fprintf(file, "  - name: site-%d\n    id: %[1]d\n    cells:\n", n)
		for c := range 3 {
			fmt.Fprintf(file, "      - {id: %d, tac: 1, emergency_areas: [100, 200], lat: 53.5412, lon: 9.9845}\n", c)
		}
	}
	for b.Loop() {
		if _, err := parse("f", file.Bytes(), Options{AddressesOptional: true}); err != nil {
			b.Fatal(err)
		}
	}
}
