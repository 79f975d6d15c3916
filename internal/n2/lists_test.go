package n2_test

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/n2"
	"github.com/pwsim/pwsim/internal/n2/n2test"
)

// The vectors have one PLMN and small identities. Here every bit is in play.
func TestAnyCellsSurvive(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rat := rapid.SampledFrom([]cells.RAT{cells.NR, cells.EUTRA}).Draw(t, "RAT")
		counted := rapid.SliceOfN(rapid.Custom(func(t *rapid.T) cells.Reported {
			plmn := cells.PLMN(rapid.SliceOfN(rapid.Byte(), 3, 3).Draw(t, "PLMN"))
			identity := rapid.Uint64Max(1<<rat.IdentityBits()-1).Draw(t, "identity")
			return cells.Reported{CGI: cells.CGI{PLMN: plmn, RAT: rat, Identity: identity}, Broadcasts: rapid.Uint16().Draw(t, "count")}
		}), 1, 20).Draw(t, "cells")
		cgis := series(len(counted), func(i uint64) cells.CGI { return counted[i].CGI })
		plain := series(len(counted), func(i uint64) cells.Reported { return cells.Reported{CGI: cgis[i]} })
		twice := func(form cells.Form, list []cells.Reported) cells.Report {
			return cells.Report{Form: form, Groups: []cells.Group{{Cells: list}, {Cells: list}}}
		}
		for _, m := range []n2.Message{
			&n2.CancelRequest{Area: cells.Area{Form: cells.ByCell, Cells: cgis}},
			&n2.FailureIndication{Cells: cgis, Node: gnb1},
			&n2.WriteReplaceResponse{Completed: twice(cells.ByTAI, plain)},
			&n2.WriteReplaceResponse{Completed: twice(cells.ByEmergencyArea, plain)},
			&n2.CancelResponse{Cancelled: twice(cells.ByTAI, counted)},
			&n2.CancelResponse{Cancelled: byCell(counted...)},
		} {
			pdu, err := n2.Encode(m)
			if err != nil {
				t.Fatal(err)
			}
			if err := n2test.LibraryParse(pdu); err != nil {
				t.Fatalf("the library cannot read %x: %v", pdu, err)
			}
			if again, err := n2.Decode(pdu); !reflect.DeepEqual(m, again) {
				t.Fatalf("%+v comes back as %+v, %v", m, again, err)
			}
		}
	})
}

func TestReleaseDisturbsNoOtherMessage(t *testing.T) {
	receive := func(list []cells.CGI) (n2.Received, *cells.Area) {
		got := n2.Receive(encode(t, &n2.CancelRequest{Area: cells.Area{Form: cells.ByCell, Cells: list}}))
		return got, &got.Message.(*n2.CancelRequest).Area
	}
	first, area := receive(series(100, nr))
	first.Release()
	first.Release()
	if area.Form != cells.ByCell || area.Cells != nil {
		t.Errorf("a released area is %+v, want one that matches no cell", area)
	}
	_, second := receive(series(80, eutra))
	_, third := receive(series(90, nr))
	if !slices.Equal(second.Cells, series(80, eutra)) || !slices.Equal(third.Cells, series(90, nr)) {
		t.Errorf("later lists are %v and %v", second.Cells, third.Cells)
	}
}
