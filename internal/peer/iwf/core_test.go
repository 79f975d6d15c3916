package iwf

import (
	"encoding/hex"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/sbc/sbctest"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

var (
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	key   = dedupe.Key{MessageID: 4380, Serial: 0x4000}
	gnb   = cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	ngENB = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ID: 1}
	both  = []cells.RAT{cells.NR, cells.EUTRA}
)

func tais(tacs ...cells.TAC) (list []cells.TAI) {
	for _, tac := range tacs {
		list = append(list, cells.TAI{PLMN: plmn, TAC: tac})
	}
	return list
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func request(e sbcap.Envelope) []byte {
	return testenv.Must(sbcap.Encode(&sbcap.Request{Envelope: e, Warning: warning.Request{Key: key, Period: 5000, Broadcasts: 1, Security: make([]byte, 50)}}))
}

// rig is a Core with a Host that takes notes. toCBC has answers and indications.
type rig struct {
	*Core
	ids    []RequestID
	orders []cbcf.Order
	toCBC  [][]byte
}

func newRig(lteAs ...cells.RAT) *rig {
	r := &rig{}
	r.Core = testenv.Must(NewCore(Config{LTEAs: lteAs}, r))
	return r
}

func (r *rig) Forward(id RequestID, orders []cbcf.Order) {
	r.ids, r.orders = append(r.ids, id), append(r.orders, orders...)
}
func (r *rig) Indicate(pdu []byte) { r.toCBC = append(r.toCBC, pdu) }
func (r *rig) ask(pdu []byte)      { r.Request(sbcap.Receive(pdu), r.Indicate) }
func (r *rig) outcome(i int) sbcap.Outcome {
	return testenv.Must(sbcap.Protocol.Decode(r.toCBC[i])).(*sbcap.Response).Outcome
}

func TestRequestsBecomeTransfers(t *testing.T) {
	enb, home := ngENB, ngENB
	enb.ENB, home.ENB, home.Bits = true, true, 28
	byTAI := cells.Area{Form: cells.ByTAI, TAIs: tais(1, 2)}
	eutraCells := cells.Area{Form: cells.ByCell, Cells: []cells.CGI{ngENB.CGI(1)}}
	for name, c := range map[string]struct {
		lteAs    []cells.RAT
		envelope sbcap.Envelope
		// want is each transfer's RAT, TAIs, nodes, OMC ID and area size, or else the cause.
		want string
	}{
		"no IE means ng-eNBs": {want: "E-UTRA 0 0 '' 0"},
		"selector":            {envelope: sbcap.Envelope{NR: true, FiveGS: sbcap.Scope{TAIs: tais(1)}, OMCID: []byte("omc")}, want: "NR 1 0 'omc' 0"},
		"binary OMC ID":       {envelope: sbcap.Envelope{OMCID: []byte{0xff}}, want: "E-UTRA 0 0 '' 0"},
		"node":                {envelope: sbcap.Envelope{NR: true, FiveGS: sbcap.Scope{Node: &gnb}}, want: "NR 0 1 '' 0"},
		"node of other RAT":   {envelope: sbcap.Envelope{FiveGS: sbcap.Scope{Node: &gnb}}, want: "14"},
		"cells of other RAT":  {envelope: sbcap.Envelope{NR: true, FiveGS: sbcap.Scope{Area: eutraCells}}, want: "14"},
		"LTE's IEs":           {envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais(1)}}, want: "18"},
		"Test Flag":           {envelope: sbcap.Envelope{Test: true}, want: "16"},

		"LTE: no IE":         {both[:1], sbcap.Envelope{}, "NR 0 0 '' 0"},
		"LTE: TAIs":          {both, sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais(1), Area: byTAI}}, "NR 1 0 '' 2, E-UTRA 1 0 '' 2"},
		"LTE: eNB":           {both, sbcap.Envelope{EPS: sbcap.Scope{Node: &enb}}, "E-UTRA 0 1 '' 0"},
		"LTE: home eNB":      {both, sbcap.Envelope{EPS: sbcap.Scope{Node: &home}}, "2"},
		"LTE: cells":         {both, sbcap.Envelope{EPS: sbcap.Scope{Area: eutraCells}}, "E-UTRA 0 0 '' 1"},
		"LTE: cells, but NR": {both[:1], sbcap.Envelope{EPS: sbcap.Scope{Area: eutraCells}}, "14"},
		"LTE: Test Flag":     {both, sbcap.Envelope{Test: true}, "16"},
		"LTE: 5GS request":   {both, sbcap.Envelope{FiveGS: sbcap.Scope{TAIs: tais(1)}}, "E-UTRA 1 0 '' 0"},
		"LTE: mixed IEs":     {both, sbcap.Envelope{NR: true, EPS: sbcap.Scope{TAIs: tais(1)}}, "18"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(c.lteAs...)
			r.ask(request(c.envelope))
			var got []string
			for _, o := range r.orders {
				to, m := o.Target, o.Message.(*warning.Request)
				got = append(got, fmt.Sprintf("%s %d %d '%s' %d", to.RAT, len(to.TAIs), len(to.Nodes), to.OMCID, len(m.Area.TAIs)+len(m.Area.Cells)))
				equal(t, len(testenv.Must(cbcf.NamfTransfers(o))), 1)
				equal(t, []int{int(m.Period), len(m.Security)}, []int{5000, 0})
			}
			if len(r.toCBC) > 0 {
				got = append(got, fmt.Sprint(uint8(r.outcome(0).Cause)))
			}
			equal(t, strings.Join(got, ", "), c.want)
		})
	}
}

func TestAnswersOfAMFsBecomeOneResponse(t *testing.T) {
	lacks := func(tacs ...cells.TAC) Result { return Result{Receipt: cbcf.Receipt{UnknownTAIs: tais(tacs...)}} }
	fails := func(kind finding.Kind, status int) Result {
		return Result{Err: &finding.Error{Kind: kind, Status: status}}
	}
	caused := func(cause namf.PWSCause) Result { return Result{Err: namf.Problemf(403, "", "no").WithPWSCause(cause)} }
	for name, c := range map[string]struct {
		results []Result
		cause   sbcap.Cause
		unknown []cells.TAI
	}{
		"taken":                {results: []Result{{}}},
		"oddly taken":          {results: []Result{fails(finding.NonStandard, 204)}},
		"unknown to all":       {results: []Result{lacks(1, 3, 3), lacks(2, 3)}, unknown: tais(3)},
		"one takes it":         {results: []Result{fails(finding.Silent, 0), lacks(2)}, unknown: tais(2)},
		"no TAI known":         {results: []Result{lacks(1, 2, 3), lacks(1, 2, 3)}, cause: 4},
		"the silent may know":  {results: []Result{lacks(1, 2, 3), fails(finding.Silent, 0)}, cause: 10},
		"namfCause":            {results: []Result{caused(9)}, cause: 9},
		"refused with cause 0": {results: []Result{caused(0)}, cause: 12},
		"cause out of range":   {results: []Result{caused(256)}, cause: 12},
		"429":                  {results: []Result{fails(finding.Refused, 429)}, cause: 7},
		"503":                  {results: []Result{fails(finding.Refused, 503)}, cause: 7},
		"absent":               {results: []Result{fails(finding.Unreachable, 0)}, cause: 10},
		"501":                  {results: []Result{fails(finding.NotSupported, 501)}, cause: 12},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(both...)
			r.ask(request(sbcap.Envelope{FiveGS: sbcap.Scope{TAIs: tais(1, 2, 3)}}))
			r.ask(request(sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais(1, 2, 3)}}))
			r.Answered(r.ids[0], c.results)
			r.Answered(r.ids[1], c.results)
			equal(t, r.outcome(0), sbcap.Outcome{Key: key, Cause: c.cause, UnknownTAIs5GS: c.unknown})
			equal(t, r.outcome(1), sbcap.Outcome{Key: key, Cause: c.cause, UnknownTAIs: c.unknown})
		})
	}
}

func TestNothingOvertakesAResponse(t *testing.T) {
	scheduled := cbcf.Notification{Message: &warning.Response{Key: key, Completed: cells.Report{
		Form: cells.ByCell, Groups: []cells.Group{{Cells: []cells.Reported{{CGI: gnb.CGI(1)}}}},
	}}}
	r := newRig()
	r.Notified(scheduled) // no CBC has asked for it
	r.ask(request(sbcap.Envelope{NR: true, SendIndication: true}))
	r.ask(request(sbcap.Envelope{Test: true}))
	r.Notified(scheduled)
	equal(t, len(r.toCBC), 0)
	r.Answered(r.ids[0], []Result{{}})
	equal(t, r.outcome(0).Cause, 0)
	equal(t, hex.EncodeToString(r.toCBC[1]), "0003402040000200050002111c000b0002400000000028400b40010000f1100000010010")
	equal(t, r.outcome(2).Cause, 16)

	r.Notified(cbcf.Notification{Message: &warning.Response{Key: key}, Node: &ngENB})
	equal(t, testenv.Must(sbcap.Protocol.Decode(r.toCBC[3])).(*sbcap.Indication).Empty5GS, []cells.NodeID{ngENB})
	r.Notified(cbcf.Notification{Message: &warning.Restart{Node: gnb, Cells: []cells.CGI{gnb.CGI(1)}, TAIs: tais(1)}})
	equal(t, hex.EncodeToString(r.toCBC[4]), "00054052400003001e0009000000000000000000001c00080000000000000000001f000800000000000000000002"+
		"002b400b00000000f1100000010010002d400900000000f110000001002540080000f11010000001")
	equal(t, len(r.open)+len(r.latest)+r.held, 0)
}

func TestOpenRequestsAreBounded(t *testing.T) {
	r, pdu := newRig(), request(sbcap.Envelope{})
	for range maxOpen + 1 {
		r.ask(pdu)
	}
	equal(t, len(r.ids), maxOpen)
	equal(t, r.outcome(0).Cause, sbcap.CauseCapacityExceeded)
}

func neverWidens(t *testing.T, pdu []byte, lte bool) (forwarded bool) {
	r := newRig()
	if lte {
		r = newRig(both...)
	}
	r.ask(pdu)
	ies, whole := sbctest.Walk(pdu)
	for _, o := range r.orders {
		form, to := o.Area().Form, o.Target
		if !whole || ies.Has(37, 47) || !lte && ies.Has(14, 15, 28) || to.RAT == nil || ies.Has(38) && *to.RAT != cells.NR ||
			ies.Has(14, 34) && len(to.TAIs) == 0 || ies.Has(28, 36) && len(to.Nodes) == 0 ||
			ies.Has(15, 35) && (form == cells.Everywhere || form == cells.Unknown) {
			t.Errorf("%x, with the IEs %v (whole: %t), became %+v with %+v", pdu, ies, whole, to, o.Area())
		}
	}
	for _, id := range r.ids {
		r.Answered(id, []Result{{}})
		equal(t, sbcap.Receive(r.toCBC[0]).Err, nil)
	}
	equal(t, len(r.open)+len(r.latest), 0)
	return len(r.orders) > 0
}

func TestDamagedRequestsNeverWiden(t *testing.T) {
	count := map[bool]int{}
	for pdu := range sbctest.Damaged(t) {
		count[neverWidens(t, pdu, false)]++
		count[neverWidens(t, pdu, true)]++
	}
	if t.Logf("%d forwarded, %d not", count[true], count[false]); min(count[true], count[false]) < 1000 {
		t.Error("the inputs are too one-sided to show anything")
	}
}

func FuzzRequest(f *testing.F) {
	for i, pdu := range sbctest.Seeds(f) {
		if len(pdu) < 1000 {
			f.Add(pdu, i%2 == 0)
		}
	}
	f.Fuzz(func(t *testing.T, pdu []byte, lte bool) { neverWidens(t, pdu, lte) })
}
