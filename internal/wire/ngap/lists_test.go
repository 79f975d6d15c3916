package ngap_test

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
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
		for _, m := range []ap.Message{
			&warning.Cancel{Area: cells.Area{Form: cells.ByCell, Cells: cgis}},
			&warning.Failure{Cells: cgis, Node: gnb1},
			&warning.Response{Completed: twice(cells.ByTAI, plain)},
			&warning.Response{Completed: twice(cells.ByEmergencyArea, plain)},
			&warning.CancelResponse{Cancelled: twice(cells.ByTAI, counted)},
			&warning.CancelResponse{Cancelled: byCell(counted...)},
		} {
			pdu, err := ngap.Encode(m)
			if err != nil {
				t.Fatal(err)
			}
			if err := ngaptest.LibraryParse(pdu); err != nil {
				t.Fatalf("the library cannot read %x: %v", pdu, err)
			}
			if again, err := ngap.Decode(pdu); !reflect.DeepEqual(m, again) {
				t.Fatalf("%+v comes back as %+v, %v", m, again, err)
			}
		}
	})
}

func TestReleaseDisturbsNoOtherMessage(t *testing.T) {
	receive := func(list []cells.CGI) (ap.Received, *cells.Area) {
		got := ngap.Receive(encode(t, &warning.Cancel{Area: cells.Area{Form: cells.ByCell, Cells: list}}))
		return got, &got.Message.(*warning.Cancel).Area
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
