package network

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

func TestWhatIsPrintedIsTaken(t *testing.T) {
	own, _ := ParsePLMN("001-01")
	other, _ := ParsePLMN("310-070")
	for _, id := range []cells.NodeID{
		{PLMN: other, Bits: 22, ID: 7}, {PLMN: own, RAT: cells.EUTRA, Bits: 21, ID: 9}, {PLMN: own, RAT: cells.EUTRA, ENB: true, Bits: 28, ID: 9},
	} {
		if got, err := ParseNodeID(own, id.String()); got != id || err != nil {
			t.Errorf("%s is %s, %v", id, got, err)
		}
		if got, err := ParseCGI(id.CGI(0).String()); got != id.CGI(0) || err != nil {
			t.Errorf("%s is %s, %v", id.CGI(0), got, err)
		}
	}
	for _, text := range []string{"001-01/1001", "harbour/1", "gnb-1"} {
		if got, err := ParseCGI(text); err == nil {
			t.Errorf("%s is %s", text, got)
		}
	}
	if _, err := ParseNodeID(own, "gnb-1/22"); err == nil || !strings.Contains(err.Error(), "names a cell") {
		t.Errorf("gnb-1/22: %v", err)
	}
}

func TestListsOfTACsAndCells(t *testing.T) {
	outline := func(source string) string {
		nw, err := Read(input.Text{Content: "amfs: [{name: a, address: h}]\nnodes: [{name: n, id: 1, " + source + "}]"})
		if err != nil {
			return err.Error()
		}
		var all []string
		for _, node := range nw.Nodes {
			for _, cell := range node.Cells {
				all = append(all, fmt.Sprintf("%d:%d", cell.ID, cell.TAC))
			}
		}
		return strings.Join(all, " ")
	}
	for source, want := range map[string]string{
		"tac: 100, cells: [1, 2, 7]":         "1:100 2:100 7:100",
		"cells: [0, {id: 4, tac: 2}]":        "0:1 4:2",
		"cells: [1, 1]":                      "cells: cell 1 is already on line 2",
		"count: 4, tacs: [9, 2-3], cells: 1": "1:9 1:2 1:3 1:9",
		"count: 3, tacs: '9, 2', cells: 1":   "1:9 1:2 1:9",
		"count: 2, tacs: '1,200', cells: 1":  `tacs: "1,200" is ambiguous`,
		"tacs: [1, 2], cells: 2":             "tacs: the nodes of a count take these in turn",
	} {
		if got := outline(source); !strings.HasPrefix(got, want) {
			t.Errorf("%s:\ngot  %s\nwant %s", source, got, want)
		}
	}
}
