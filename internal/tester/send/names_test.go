package send

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/alert"
)

var (
	plmn, other = cells.PLMN{0, 0xf1, 0x10}, cells.PLMN{0, 0xf1, 0x20}
	bare        = Names{PLMNs: []cells.PLMN{plmn}}
	planned     = Names{PLMNs: []cells.PLMN{plmn, other}, Nodes: []alert.Node{
		{Name: "harbour", ID: cells.NodeID{PLMN: plmn, Bits: 22, ID: 1}, Cells: []cells.Cell{{ID: 1}, {ID: 2}, {ID: 5, PLMNs: []cells.PLMN{other}}}},
	}}
)

func TestWhatIsPrintedIsTaken(t *testing.T) {
	for _, id := range []cells.NodeID{{PLMN: other, Bits: 22, ID: 7}, {PLMN: plmn, RAT: cells.EUTRA, Bits: 21, ID: 7}, {PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: 28, ID: 7}} {
		if got, err := bare.Node(id.String()); err != nil || got != id {
			t.Errorf("%s: %v, %v", id, got, err)
		}
		if got, err := bare.Cells([]string{id.CGI(0).String()}, nil); err != nil || got[0] != id.CGI(0) {
			t.Errorf("%s: %v, %v", id.CGI(0), got, err)
		}
	}
}

func TestNames(t *testing.T) {
	list := func(s string) []string { return strings.Split(s, ",") }
	mme := Names{PLMNs: bare.PLMNs, MMEs: true, OnlyMMEs: true}
	for got, want := range map[string]string{
		fmt.Sprint(bare.Node("gnb-1")):                                "gNB 001-01/1 (24 bits) <nil>",
		fmt.Sprint(bare.Node("enb:1")):                                "ng-eNB 001-01/1 (20 bits) <nil>",
		fmt.Sprint(bare.Node("7/22")):                                 "gNB 001-01/7 (22 bits) <nil>",
		fmt.Sprint(mme.Node("1")):                                     "eNB 001-01/1 (20 bits) <nil>",
		fmt.Sprint(bare.Node("gnb-1/22")):                             "is a cell",
		fmt.Sprint(bare.Node("harbour")):                              "give the network with -c",
		fmt.Sprint(planned.Node("1")):                                 "gNB 001-01/1 (22 bits) <nil>",
		fmt.Sprint(planned.Node("harbor")):                            "did you mean harbour?",
		fmt.Sprint(bare.Cells(list("gnb-1/2"), nil)):                  "[001-01/000001002] <nil>",
		fmt.Sprint(bare.Cells(list("2"), nil)):                        "is not a cell",
		fmt.Sprint(bare.Cells(list("0x1001,gnb-2/1"), new(cells.NR))): "[001-01/000001001 001-01/000002001] <nil>",
		fmt.Sprint(bare.Cells(list("001-01/0000101"), new(cells.NR))): "is an E-UTRA cell",
		fmt.Sprint(planned.Cells(list("harbour/1-2,5"), nil)):         "[001-01/000004001 001-01/000004002 001-02/000004005] <nil>",
		fmt.Sprint(planned.Cells(list("harbour/3"), nil)):             "harbour has no cell 3",
		fmt.Sprint(planned.TAIs(list("1,001-02/5-6"))):                "[001-01/1 001-02/1 001-02/5 001-02/6] <nil>",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
