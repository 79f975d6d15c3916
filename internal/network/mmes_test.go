package network

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

const mixed = `amfs: [a]
mmes: [m, {name: n, address: "sctp://10.0.0.1,10.0.0.2"}]
nodes:
  - {name: macro, type: enb, id: 1, cells: 2, bind: "fd00::1"}
  - {name: home, type: eNodeB, id: 0x201, id_bits: 28, cells: 1, mmes: [n]}
  - {name: both, type: ng-enb, id: 3, cells: 1, mmes: [m]}
  - {name: shared, id: 1, cells: [{id: 1, tac: 1, plmns: [001-02, 001-01], lat: 1, lon: 2, radius_km: 0.5}]}
`

func TestMixedFleet(t *testing.T) {
	network := mustParse(t, mixed)
	var got []string
	for _, node := range network.Nodes {
		peers, err := network.AMFsOf(&node)
		cell := node.Cells[0]
		got = append(got, fmt.Sprint(node.ID, " ", node.ID.CGIOf(cell), node.ID.TAIsOf(cell), cell.ReachKm(), peers, err))
	}
	if diff := cmp.Diff([]string{
		"eNB 001-01/1 (20 bits) 001-01/0000101 [001-01/1] 1 [m n] <nil>",
		"eNB 001-01/513 (28 bits) 001-01/0000201 [001-01/1] 1 [n] <nil>",
		"ng-eNB 001-01/3 (20 bits) 001-01/0000301 [001-01/1] 1 [a m] <nil>",
		"gNB 001-01/1 (24 bits) 001-02/000001001 [001-02/1 001-01/1] 0.5 [a] <nil>",
	}, got); diff != "" {
		t.Error(diff)
	}
	_, err := parse("f", []byte(mixed), Options{AddressesOptional: true})
	wantError(t, err, "f:2: mmes: MMEs and eNBs cannot be used here")
}

// The first release had no eNBs, and took the word for an ng-eNB.
func TestWithoutMMEsAnENBIsAnNgENB(t *testing.T) {
	fromFlags, err := Flags{AMFs: []string{"mem://a"}, Type: "enb"}.Network()
	if err != nil {
		t.Fatal(err)
	}
	for _, network := range []ran.Network{fromFlags, mustParse(t, "amfs: [a]\nnodes: [{name: n, type: enb, id: 1, cells: 1}]")} {
		if id := network.Nodes[0].ID; id != (cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: 20, ID: 1}) {
			t.Errorf("got %s", id)
		}
	}
}

func TestMMEFlag(t *testing.T) {
	network, err := Flags{MMEs: []string{"sctp://10.0.0.1,10.0.0.2:36412", "west=mem://m"}}.Network()
	if err != nil {
		t.Fatal(err)
	}
	want := []ran.AMF{{Name: "a", Address: "sctp://10.0.0.1,10.0.0.2:36412", MME: true}, {Name: "west", Address: "mem://m", MME: true}}
	if diff := cmp.Diff(want, network.AMFs); diff != "" || network.Nodes[0].Name != "enb-1" || !network.Nodes[0].ID.ENB {
		t.Error(diff, network.Nodes)
	}
}
