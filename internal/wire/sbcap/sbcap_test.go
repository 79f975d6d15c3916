package sbcap_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

const vectors = "sbcap.txt.gz"

var (
	sbc   = sbcap.Protocol
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	key   = dedupe.Key{MessageID: 4380, Serial: 0x4000}
	tais  = []cells.TAI{{PLMN: plmn, TAC: 1}}
	eci   = cells.CGI{PLMN: plmn, RAT: cells.EUTRA, Identity: 0x101}
	nci   = cells.CGI{PLMN: plmn, RAT: cells.NR, Identity: 0x1001}
	gnb   = cells.NodeID{PLMN: plmn, RAT: cells.NR, Bits: 24, ID: 1}
	ngENB = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 18, ID: 1}
	enb   = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: 1}
)

func TestVectorsSurvive(t *testing.T) {
	for _, v := range aptest.Vectors(t, vectors) {
		aptest.Survives(t, sbc, v)
	}
}

func TestMessagesMatchTheirOctets(t *testing.T) {
	for digits, m := range map[string]ap.Message{
		"0000003100000700050002111c000b00024000000e000800000000f1100001000a0002003c00070002000100140001000018400100": &sbcap.Request{
			Envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais}, SendIndication: true},
			Warning:  warning.Request{Key: key, Period: 60, Broadcasts: 1, Concurrent: true}},
		"2000001400000300050002111c000b000240000001000100": &sbcap.Response{Outcome: sbcap.Outcome{Key: key}},
		"0003401e00000300050002111c000b000240000017000b4000000000f11000001010": &sbcap.Indication{
			Report: sbcap.Report{Key: key, EPS: sbcap.Lists{ByCell: []cells.Reported{{CGI: eci}}}}},
		"0001002e40000200050002111c000b0002400000020022400900000000f110000001002340074000f1100000010026400100": &sbcap.Stop{
			Envelope: sbcap.Envelope{FiveGS: sbcap.Scope{TAIs: tais, Area: cells.Area{Form: cells.ByTAI, TAIs: tais}}, NR: true},
			Cancel:   warning.Cancel{Key: key, Area: cells.Area{Form: cells.Unknown}}},
		"0003402040000200050002111c000b0002400000000028400b40010000f1100000010010": &sbcap.Indication{
			Report: sbcap.Report{Key: key, FiveGS: sbcap.Lists{ByCell: []cells.Reported{{CGI: nci}}}}},
		"00054052400003001e0009000000000000000000001c00080000000000000000001f000800000000000000000002" +
			"002b400b00000000f1100000010010002d400900000000f110000001002540080000f11010000001": &sbcap.Restart{
			Restart: warning.Restart{Cells: []cells.CGI{nci}, Node: gnb, TAIs: tais}},
	} {
		aptest.BothWays(t, sbc, digits, m)
	}
}

func TestRequestsBecomeWhatAnMMESendsOn(t *testing.T) {
	var pairs []struct{ Name, SBcAP, S1AP string }
	if err := json.Unmarshal(testenv.Read(t, "testdata/vectors/mme-relay.json"), &pairs); err != nil {
		t.Fatal(err)
	}
	for _, pair := range pairs {
		var sent ap.Message
		switch m := aptest.Decode(t, sbc, aptest.Unhex(t, pair.SBcAP)).(type) {
		case *sbcap.Request:
			sent = m.In(m.EPS)
		case *sbcap.Stop:
			sent = m.In(m.EPS)
		case *sbcap.Restart:
			sent = &m.Restart
		case *sbcap.Failure:
			sent = &m.Failure
		default:
			continue
		}
		if got := fmt.Sprintf("%x", aptest.Encode(t, s1ap.Protocol, sent)); got != pair.S1AP {
			t.Errorf("%s becomes %s", pair.Name, got)
		}
	}
}

func TestRealPeers(t *testing.T) {
	var corrupt, reordered int
	for _, v := range aptest.Vectors(t, "real-peers.txt") {
		if v.Notes[0] != "sbcap" {
			continue
		}
		switch got := sbcap.Receive(v.PDU); {
		case v.Notes[2] == "faulty":
			corrupt++
			if got.Message != nil || !got.Keyed || finding.KindOf(got.Err) != finding.NonStandard || !strings.Contains(got.Err.Error(), "Area List") {
				t.Errorf("%s: %+v", v.Name, got)
			}
		case got.Err != nil:
			t.Errorf("%s: %v", v.Name, got.Err)
		case len(got.Departures) > 0:
			reordered++
			if !strings.HasSuffix(got.Departures[0], "is out of order") {
				t.Errorf("%s: %q", v.Name, got.Departures)
			}
			aptest.ComesBack(t, sbc, got.Message)
		default:
			aptest.Survives(t, sbc, v)
		}
	}
	if corrupt == 0 || reordered == 0 {
		t.Errorf("tried %d corrupt and %d reordered PDUs", corrupt, reordered)
	}
}

func TestFillersAreNotTakenForANode(t *testing.T) {
	got := sbcap.Receive(aptest.PDU(t, vectors, "5gs-failure"))
	m := got.Message.(*sbcap.Failure)
	if diff := cmp.Diff(warning.Failure{Cells: []cells.CGI{nci}, Node: gnb}, m.Failure); diff != "" || m.Filler.Node != enb || len(got.Departures) != 1 {
		t.Errorf("%+v\n%s", got, diff)
	}
	const cell, node, tai = "001e0009000000000000000000", "001c00080000000000000000", "001f00080000000000000000"
	const realNode, nrCells, realGNB = "001c00080000f11000000010", "002b400b00000000f1100000010010", "002540080000f11010000001"
	for digits, want := range map[string]string{
		aptest.Build("000540", cell, node, tai):                      "is a filler",
		aptest.Build("000540", cell, realNode, tai):                  "no real TAI",
		build("000540", []string{cell, node, tai}, nrCells):          "only one of",
		build("000540", []string{cell, node, tai}, nrCells, realGNB): "no real TAI",
	} {
		if got := sbcap.Receive(aptest.Unhex(t, digits)); got.Message != nil || !strings.Contains(got.Err.Error(), want) {
			t.Errorf("%s gives %+v, want %q", digits, got, want)
		}
	}
}

func TestEveryFormOfNGAPFindsAPlace(t *testing.T) {
	for _, cgi := range []cells.CGI{eci, nci} {
		for _, form := range ap.ReportForms {
			want := []cells.Reported{{CGI: cgi, Broadcasts: 2}}
			list := cells.Report{Form: form, Groups: []cells.Group{{Cells: want}}}
			if form != cells.ByCell {
				list.Groups = slices.Repeat(list.Groups, 2)
			}
			var m sbcap.StopIndication
			m.Add5GS(list)
			got := aptest.Decode(t, sbc, aptest.Encode(t, sbc, &m)).(*sbcap.StopIndication).Cells()
			if !slices.Equal(got, want) {
				t.Errorf("form %d of %s gives %v", form, cgi, got)
			}
		}
	}
}

func TestLongListsOfNRCellsAreFragmented(t *testing.T) {
	for _, n := range []int{127, 128, 16383, 16384, 16385, 65536 + 16384 + 1} {
		list := make([]cells.Reported, n)
		for i := range list {
			list[i].CGI = cells.CGI{PLMN: plmn, Identity: uint64(i)}
		}
		pdu := aptest.Encode(t, sbc, &sbcap.Indication{Report: sbcap.Report{FiveGS: sbcap.Lists{ByCell: list}}})
		if !slices.Equal(aptest.Decode(t, sbc, pdu).(*sbcap.Indication).FiveGS.ByCell, list) {
			t.Errorf("%d cells do not come back", n)
		}
	}
}

func FuzzReceive(f *testing.F) {
	for _, v := range append(aptest.Vectors(f, vectors), aptest.Vectors(f, "real-peers.txt")...) {
		if len(v.PDU) < 300 && (len(v.Notes) == 0 || v.Notes[0] == "sbcap") {
			f.Add(v.PDU)
		}
	}
	for _, s := range samples() {
		f.Add(aptest.Encode(f, sbc, s.Message))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		// A longer PDU may have more 5GS TAIs than pwsim sends.
		if m := aptest.Receive(t, sbc, pdu).Message; m != nil && len(pdu) < sbcap.MaxTAIs5GS*6 {
			aptest.ComesBack(t, sbc, m)
		}
	})
}
