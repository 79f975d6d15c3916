package cells

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	home = PLMN{0x00, 0xf1, 0x10}
	gnb  = NodeID{PLMN: home, Bits: 24, ID: 1}
)

func TestPLMNOctets(t *testing.T) {
	for text, octets := range map[string]PLMN{"001-01": home, "310-410": {0x13, 0x40, 0x01}, "001-001": {0x00, 0x01, 0x10}} {
		if got, err := ParsePLMN(text); got != octets || err != nil || octets.String() != text {
			t.Errorf("%s gives %x, %v; %x prints as %s", text, got[:], err, octets[:], octets)
		}
	}
	for _, bad := range []string{"", "00101", "1-01", "001-1", "001-0001", "0x1-01", "001-a1", "001-1-1", "00a-01"} {
		if _, err := ParsePLMN(bad); err == nil {
			t.Errorf("%q was accepted", bad)
		}
	}
}

func TestCellIdentityStartsWithTheNodeID(t *testing.T) {
	for want, node := range map[string]NodeID{
		"001-01/000001005": gnb,
		"001-01/ffffffff5": {PLMN: home, Bits: 32, ID: 1<<32 - 1},
		"001-01/0000205":   {PLMN: home, RAT: EUTRA, Bits: 20, ID: 2},
		"001-01/0000805":   {PLMN: home, RAT: EUTRA, Bits: 18, ID: 2},
		"001-01/0000105":   {PLMN: home, RAT: EUTRA, Bits: 21, ID: 2},
	} {
		cgi := node.CGI(5)
		if id, own := node.Cell(cgi); cgi.String() != want || id != 5 || !own {
			t.Errorf("%s: %s, and back %d, %t", node, cgi, id, own)
		}
	}
}

func TestMatchAndReport(t *testing.T) {
	table, err := NewTable(gnb, []Cell{
		{ID: 40, TAC: MaxTAC, EmergencyAreas: []EmergencyAreaID{7, 7}}, {ID: 2, TAC: 1, EmergencyAreas: []EmergencyAreaID{8, 7}}, {ID: 1, TAC: 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	other := PLMN{0x00, 0x01, 0x10}
	for _, c := range []struct {
		area Area
		want string
	}{
		{Area{}, "0/0:[1 2 40]"},
		{Area{Form: Unknown}, ""},
		{Area{Form: ByCell, Cells: []CGI{gnb.CGI(40), gnb.CGI(3), gnb.CGI(1), gnb.CGI(40)}}, "0/0:[1 40]"},
		{Area{Form: ByCell, Cells: []CGI{{other, NR, 0x1001}, {home, EUTRA, 0x1001}, {home, NR, 0x2001}}}, ""},
		{Area{Form: ByTAI, TAIs: []TAI{{other, 1}, {home, MaxTAC}, {home, 5}, {home, 1}, {home, MaxTAC}}}, "16777215/0:[40]1/0:[1 2]"},
		{Area{Form: ByEmergencyArea, EmergencyAreas: []EmergencyAreaID{8, 7}}, "0/8:[2]0/7:[2 40]"},
	} {
		match := table.Match(c.area)
		outcomes := make([]Outcome, len(match.Cells))
		if r := match.Report(outcomes); !cmp.Equal(r, Report{}) {
			t.Errorf("with no cell listed, the report is %v", r)
		}
		for i, cell := range match.Cells {
			outcomes[i] = Outcome{true, uint16(table.Cells()[cell].ID)}
		}
		var got string
		for _, g := range match.Report(outcomes).Groups {
			var ids []uint16
			for _, cell := range g.Cells {
				ids = append(ids, cell.Broadcasts)
			}
			got += fmt.Sprintf("%d/%d:%v", g.TAI.TAC, g.EmergencyArea, ids)
		}
		if got != c.want {
			t.Errorf("%v gives %q, want %q", c.area, got, c.want)
		}
	}
}

func TestTablesThatNGAPCannotCarry(t *testing.T) {
	many := make([]Cell, 257)
	for i := range many {
		many[i] = Cell{ID: ID(i), TAC: TAC(i)}
	}
	for want, c := range map[string]struct {
		node  NodeID
		cells []Cell
	}{
		"22 to 32 bits":       {NodeID{Bits: 21}, many[:1]},
		"18, 20 or 21":        {NodeID{RAT: EUTRA, Bits: 19}, many[:1]},
		"does not fit 22":     {NodeID{Bits: 22, ID: 1 << 22}, many[:1]},
		"at least one cell":   {gnb, nil},
		"cell ids up to 15":   {NodeID{Bits: 32}, many[:17]},
		"listed twice":        {gnb, []Cell{{ID: 1}, {ID: 2}, {ID: 1}}},
		"at most 256 TACs":    {gnb, many},
		"at most 256 cells":   {NodeID{RAT: EUTRA, Bits: 18}, many},
		"TAC 16777216":        {gnb, []Cell{{TAC: MaxTAC + 1}}},
		"256 emergency areas": {gnb, []Cell{{EmergencyAreas: make([]EmergencyAreaID, 257)}}},
	} {
		if _, err := NewTable(c.node, c.cells); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
