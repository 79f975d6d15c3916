package cbcf_test

import (
	"encoding/hex"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

var (
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	key   = dedupe.Key{MessageID: 4380, Serial: 0x4000}
	gnb   = cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	ngENB = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ID: 1}
)

func enb(id uint32) cells.NodeID {
	return cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: id}
}

func tais(tacs ...cells.TAC) (list []cells.TAI) {
	for _, tac := range tacs {
		list = append(list, cells.TAI{PLMN: plmn, TAC: tac})
	}
	return list
}

func byTAI(tacs ...cells.TAC) cells.Area    { return cells.Area{Form: cells.ByTAI, TAIs: tais(tacs...)} }
func byCell(list ...cells.CGI) cells.Area   { return cells.Area{Form: cells.ByCell, Cells: list} }
func toNodes(n ...cells.NodeID) cbcf.Target { return cbcf.Target{Nodes: n} }

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestSBcRequestsMatchTheVectors(t *testing.T) {
	w := cbcf.Warning{Key: key, Period: time.Minute, Broadcasts: 1, Concurrent: true, Target: cbcf.Target{TAIs: tais(1)}}
	equal(t, hex.EncodeToString(testenv.Must(cbcf.SBcRequests(testenv.Must(w.Order()), cbcf.MME))[0].PDU),
		"0000003100000700050002111c000b00024000000e000800000000f1100001000a0002003c00070002000100140001000018400100")
	stop := testenv.Must(cbcf.Cancel{Key: key, Area: byTAI(1)}.Order())
	stop.NoResponses = true
	equal(t, hex.EncodeToString(testenv.Must(cbcf.SBcRequests(stop, cbcf.IWF))[0].PDU),
		"0001002e40000200050002111c000b0002400000020022400900000000f110000001002340074000f1100000010026400100")
}

func TestSBcRequestsNeverWiden(t *testing.T) {
	var manyCells []cells.CGI
	var manyTACs []cells.TAC
	for i := range 20000 {
		manyCells, manyTACs = append(manyCells, cells.CGI{PLMN: plmn, Identity: uint64(i)}), append(manyTACs, cells.TAC(i))
	}
	nr := new(cells.NR)
	for name, c := range map[string]struct {
		role    cbcf.SBcRole
		request cbcf.Request
		// want is each request's selector, node, routing TAIs and area, or "" for a refusal.
		want string
	}{
		"everywhere":         {cbcf.MME, cbcf.Warning{}, "t0 a0"},
		"long TAC left out":  {cbcf.MME, cbcf.Warning{Area: byTAI(1, 0x10001)}, "t1 a1"},
		"only long TACs":     {cbcf.MME, cbcf.Warning{Target: cbcf.Target{TAIs: tais(0x10001)}}, ""},
		"long TACs as area":  {cbcf.MME, cbcf.Warning{Area: byTAI(0x10001), Target: toNodes(enb(1))}, ""},
		"NR only":            {cbcf.MME, cbcf.Warning{Target: cbcf.Target{RAT: nr}}, ""},
		"NR cells":           {cbcf.MME, cbcf.Warning{Area: byCell(gnb.CGI(1))}, ""},
		"no eNB":             {cbcf.MME, cbcf.Warning{Target: toNodes(gnb, ngENB)}, ""},
		"eNBs":               {cbcf.MME, cbcf.Warning{Target: toNodes(enb(1), gnb, enb(2))}, "n1 t0 a256, n2 t0 a256"},
		"eNB and TAIs":       {cbcf.MME, cbcf.Warning{Area: byTAI(1), Target: toNodes(enb(1))}, "n1 t1 a1"},
		"each eNB its cells": {cbcf.MME, cbcf.Warning{Area: byCell(enb(2).CGI(1), enb(3).CGI(1)), Target: toNodes(enb(1), enb(2))}, "n2 t0 a1"},
		"stop at eNBs":       {cbcf.MME, cbcf.Cancel{Target: toNodes(enb(1), enb(2))}, "t0 a512"},
		"stop at cells":      {cbcf.MME, cbcf.Cancel{Area: byCell(enb(1).CGI(1), enb(2).CGI(1)), Target: toNodes(enb(1))}, "t0 a1"},
		"stop at no cell":    {cbcf.MME, cbcf.Cancel{Area: byCell(enb(2).CGI(1)), Target: toNodes(enb(1))}, ""},
		"stop at eNB's TAI":  {cbcf.MME, cbcf.Cancel{Area: byTAI(1), Target: toNodes(enb(1))}, ""},
		"raw":                {cbcf.MME, cbcf.Raw{PDU: []byte{0}}, ""},
		"long OMC ID":        {cbcf.MME, cbcf.Warning{Target: cbcf.Target{OMCID: strings.Repeat("x", 21)}}, ""},

		"both RATs":     {cbcf.IWF, cbcf.Warning{}, "NR t0 a0, t0 a0"},
		"one TAI each":  {cbcf.IWF, cbcf.Warning{Area: byTAI(1, 2), Target: cbcf.Target{RAT: nr}}, "NR t1 a1, NR t1 a1"},
		"5GS nodes":     {cbcf.IWF, cbcf.Warning{Target: toNodes(ngENB, enb(2), gnb)}, "NR n1 t0 a0, n1 t0 a0"},
		"only eNBs":     {cbcf.IWF, cbcf.Warning{Target: toNodes(enb(2))}, ""},
		"stop at a gNB": {cbcf.IWF, cbcf.Cancel{Target: toNodes(gnb)}, "NR t0 a4096"},
		"many cells":    {cbcf.IWF, cbcf.Warning{Area: byCell(manyCells...)}, "NR t0 a16384, NR t0 a3616"},
		"many TAIs":     {cbcf.IWF, cbcf.Warning{Target: cbcf.Target{RAT: nr, TAIs: tais(manyTACs[:2049]...)}}, "NR t2048 a0, NR t1 a0"},
	} {
		t.Run(name, func(t *testing.T) {
			requests, err := cbcf.SBcRequests(testenv.Must(c.request.Order()), c.role)
			_, limited := errors.AsType[*cbcf.SBcLimit](err)
			equal(t, limited, c.want == "")
			var got []string
			for _, r := range requests {
				var e sbcap.Envelope
				switch m := testenv.Must(sbcap.Protocol.Decode(r.PDU)).(type) {
				case *sbcap.Request:
					e = m.Envelope
				case *sbcap.Stop:
					e = m.Envelope
				}
				s, refusal := e.ForMME()
				if c.role == cbcf.IWF {
					s, refusal = e.ForIWF()
				}
				equal(t, refusal, nil)
				text := fmt.Sprintf("t%d a%d", len(s.TAIs), len(s.Area.TAIs)+len(s.Area.Cells))
				if s.Node != nil {
					text = fmt.Sprintf("n%d %s", s.Node.ID, text)
				}
				if e.NR {
					text = "NR " + text
				}
				got = append(got, text)
			}
			equal(t, strings.Join(got, ", "), c.want)
		})
	}
}

func TestSBcCausesBecomeFindings(t *testing.T) {
	twoTAIs, twoNodes := cbcf.Warning{Area: byTAI(1, 2), Target: cbcf.Target{RAT: new(cells.NR)}}, cbcf.Warning{Target: toNodes(gnb, ngENB)}
	for _, c := range []struct {
		warning cbcf.Warning
		causes  []sbcap.Cause
		kind    finding.Kind
		unknown []cells.TAI
	}{
		{twoTAIs, []sbcap.Cause{0, 0}, 0, nil},
		{twoTAIs, []sbcap.Cause{0, 4}, 0, tais(2)},
		{twoTAIs, []sbcap.Cause{4, 4}, 0, tais(1, 2)},
		{twoTAIs, []sbcap.Cause{4, 7}, finding.Refused, nil},
		{twoTAIs, []sbcap.Cause{9, 9}, finding.NotSupported, nil},
		{twoTAIs, []sbcap.Cause{0, 7}, finding.Silent, nil}, // nodes hold it
		{twoNodes, []sbcap.Cause{2, 0}, 0, nil},
		{twoNodes, []sbcap.Cause{2, 2}, finding.Refused, nil},
		{twoNodes, []sbcap.Cause{4, 4}, finding.Refused, nil},
	} {
		sent := 0
		receipt, err := cbcf.SendSBc(testenv.Must(c.warning.Order()), cbcf.IWF, func([]byte) ([]byte, error) {
			sent++
			return sbcap.Encode(&sbcap.Response{Outcome: sbcap.Outcome{Cause: c.causes[sent-1]}})
		})
		if finding.KindOf(err) != c.kind || !reflect.DeepEqual(receipt.UnknownTAIs, c.unknown) {
			t.Errorf("causes %d gave %v and %v", c.causes, receipt, err)
		}
	}
	receipt := testenv.Must(cbcf.SendSBc(testenv.Must(cbcf.Warning{Area: byTAI(1, 2, 0x10000)}.Order()), cbcf.MME, func([]byte) ([]byte, error) {
		return sbcap.Encode(&sbcap.Response{Outcome: sbcap.Outcome{UnknownTAIs: tais(2)}})
	}))
	equal(t, receipt.UnknownTAIs, tais(2, 0x10000))
}

func TestIndicationsOfARealMME(t *testing.T) {
	count := map[string]int{}
	for _, v := range aptest.Vectors(t, "real-peers.txt") {
		if v.Notes[0] != "sbcap" || !strings.Contains(v.Name, "-Indication") || strings.Contains(v.Name, "Error") {
			continue
		}
		count[v.Notes[2]]++
		notifications, err := cbcf.SBcNotifications(sbcap.Receive(v.PDU), cbcf.MME)
		fault, isFault := errors.AsType[*cbcf.SBcFault](err)
		if faulty := v.Notes[2] == "faulty"; faulty != isFault || faulty == (len(notifications) > 0) || faulty && (!fault.Keyed || finding.KindOf(err) != finding.NonStandard) {
			t.Errorf("%s gave %v and %v", v.Name, notifications, err)
		}
	}
	if count["valid"] == 0 || count["faulty"] == 0 {
		t.Errorf("the vectors have %v", count)
	}
}

func TestIndicationsOfAnIWF(t *testing.T) {
	read := func(pdu []byte) []cbcf.Notification {
		return testenv.Must(cbcf.SBcNotifications(sbcap.Receive(pdu), cbcf.IWF))
	}
	restart := "00054052400003001e0009000000000000000000001c00080000000000000000001f000800000000000000000002" +
		"002b400b00000000f1100000010010002d400900000000f110000001002540080000f11010000001"
	equal(t, *read(aptest.Unhex(t, restart))[0].Node, gnb)
	equal(t, *read(aptest.PDU(t, "sbcap.txt.gz", "failure"))[0].Node, ngENB)
	equal(t, len(read(aptest.PDU(t, "sbcap.txt.gz", "scheduled-all-forms"))), 3)
}
