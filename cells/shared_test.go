package cells

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestCellsWithTheirOwnPLMNs(t *testing.T) {
	guest, other := PLMN{0x00, 0xf1, 0x20}, PLMN{0x00, 0xf1, 0x30}
	table, err := NewTable(gnb, []Cell{{ID: 1, TAC: 1}, {ID: 2, TAC: 1, PLMNs: []PLMN{guest}}, {ID: 3, TAC: 1, PLMNs: []PLMN{guest, home}}})
	if err != nil {
		t.Fatal(err)
	}
	one, two, three := CGI{home, NR, 0x1001}, CGI{guest, NR, 0x1002}, CGI{guest, NR, 0x1003}
	for i, want := range []CGI{one, two, three} {
		if at, found := table.Find(want); table.CGI(i) != want || gnb.CGIOf(table.Cells()[i]) != want || at != i || !found {
			t.Errorf("cell %d is %s, and %s is found at %d (%t)", i, table.CGI(i), want, at, found)
		}
	}
	if _, found := table.Find(CGI{home, NR, 0x1003}); found {
		t.Error("a CGI has only the first PLMN of its cell")
	}
	for name, c := range map[string]struct {
		area Area
		want []Group
	}{
		"TAIs": {
			Area{Form: ByTAI, TAIs: []TAI{{other, 1}, {guest, 1}, {home, 1}, {home, 1<<24 | 1}}},
			[]Group{{TAI: TAI{guest, 1}, Cells: []Reported{{CGI: two}, {CGI: three}}}, {TAI: TAI{home, 1}, Cells: []Reported{{CGI: one}, {CGI: three}}}},
		},
		"cells": {Area{Form: ByCell, Cells: []CGI{{guest, NR, 0x1001}, two, {home, NR, 0x1003}}}, []Group{{Cells: []Reported{{CGI: two}}}}},
	} {
		match := table.Match(c.area)
		if diff := cmp.Diff(c.want, match.Report([]Outcome{{Listed: true}, {Listed: true}, {Listed: true}}).Groups); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestLimitsOfENBsAndSharing(t *testing.T) {
	enb := func(bits uint8) NodeID { return NodeID{RAT: EUTRA, ENB: true, Bits: bits} }
	var plmns []PLMN
	for i := range byte(13) {
		plmns = append(plmns, PLMN{i, 0xf1, 0x10})
	}
	var many []Cell
	for i := range 257 {
		many = append(many, Cell{ID: ID(i), TAC: TAC(i), PLMNs: plmns[:9]})
	}
	for want, c := range map[string]struct {
		node  NodeID
		cells []Cell
	}{
		"18, 20, 21 or 28 bits":    {enb(22), []Cell{{}}},
		"ng-eNB id has 18":         {NodeID{RAT: EUTRA, Bits: 28}, []Cell{{}}},
		"RAT is E-UTRA":            {NodeID{ENB: true, Bits: 24}, []Cell{{}}},
		"cell ids up to 0":         {enb(28), []Cell{{ID: 1}}},
		"above the largest, 65535": {enb(20), []Cell{{TAC: 65536}}},
		"eNB has at most 256":      {enb(18), many},
		"7 PLMNs, and eNBs":        {enb(20), []Cell{{PLMNs: plmns[:3]}, {ID: 1, PLMNs: plmns[3:7]}}},
		"13 PLMNs, and gNBs":       {gnb, []Cell{{PLMNs: plmns}}},
		"001-01 is listed twice":   {gnb, []Cell{{PLMNs: []PLMN{home, home}}}},
		"at most 256 TACs":         {gnb, many},
		"at most 2048 TAIs":        {gnb, many[:256]},
	} {
		if _, err := NewTable(c.node, c.cells); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
