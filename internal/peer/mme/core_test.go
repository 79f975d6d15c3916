package mme

import (
	"encoding/hex"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/peer/sbc/sbctest"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

var (
	plmn = cells.PLMN{0x00, 0xf1, 0x10}
	key  = dedupe.Key{MessageID: 4380, Serial: 0x3000}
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

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func setupOf(id uint32, tac cells.TAC) []byte {
	tas := []ap.SupportedTA{{TAC: tac, PLMNs: []ap.PLMNSlices{{PLMN: plmn}}}}
	return testenv.Must(s1ap.Protocol.Encode(&ap.SetupRequest{Node: enb(id), TAs: tas, PagingDRX: 128}))
}

func request(e sbcap.Envelope) []byte {
	return testenv.Must(sbcap.Encode(&sbcap.Request{Envelope: e, Warning: warning.Request{Key: key, Period: 60, Broadcasts: 1}}))
}

// rig is a Core with a Host that takes notes. The link of an eNB is its id.
type rig struct {
	*Core
	links             []relay.Link
	sent, indications [][]byte
	traces            []relay.Trace
}

// newRig sets up eNB 1 in the first of the tracking areas, eNB 2 in the second, and so on.
func newRig(config Config, tacs ...cells.TAC) *rig {
	r := &rig{}
	r.Core = testenv.Must(NewCore(config, r))
	for i, tac := range tacs {
		r.join(uint32(i+1), tac)
	}
	return r
}

func (r *rig) join(id uint32, tac cells.TAC) {
	r.Connected(0, relay.Link(id))
	r.Receive(0, relay.Link(id), setupOf(id, tac))
	r.links, r.sent = nil, nil
}

func (r *rig) Send(link relay.Link, pdu []byte) {
	r.links, r.sent = append(r.links, link), append(r.sent, pdu)
}
func (*rig) Hangup(relay.Link)     {}
func (r *rig) Trace(t relay.Trace) { r.traces = append(r.traces, t) }
func (r *rig) Indicate(pdu []byte) { r.indications = append(r.indications, pdu) }
func (r *rig) outcome(pdu []byte) sbcap.Outcome {
	return testenv.Must(sbcap.Protocol.Decode(r.Request(0, pdu))).(*sbcap.Response).Outcome
}

func (r *rig) respond(now time.Duration, id uint32, listed bool) {
	m := &warning.Response{Key: key}
	if listed {
		m.Completed = cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: []cells.Reported{{CGI: enb(id).CGI(1)}}}}}
	}
	r.Receive(now, relay.Link(id), testenv.Must(s1ap.Protocol.Encode(m)))
}

// reported gives the numbers of cells and of empty eNBs in each indication.
func (r *rig) reported() (counts [][2]int) {
	for _, pdu := range r.indications {
		m := testenv.Must(sbcap.Protocol.Decode(pdu)).(*sbcap.Indication)
		counts = append(counts, [2]int{len(m.Cells()), len(m.Empty)})
	}
	return counts
}

func TestRelayVectors(t *testing.T) {
	var vectors []struct{ Name, SBcAP, S1AP string }
	if err := json.Unmarshal(testenv.Must(os.ReadFile(testenv.Path(t, "testdata/vectors/mme-relay.json"))), &vectors); err != nil {
		t.Fatal(err)
	}
	equal(t, len(vectors), 8)
	for _, v := range vectors {
		for _, aggregate := range []bool{false, true} {
			r := newRig(Config{Aggregate: aggregate}, 1)
			sbc, s1 := aptest.Unhex(t, v.SBcAP), aptest.Unhex(t, v.S1AP)
			if sbcap.Protocol.TypeOf(sbc).IsRequest() {
				r.Request(0, sbc)
				equal(t, r.sent, [][]byte{s1})
				continue
			}
			// The first two vectors ask for indications.
			r.Request(0, aptest.Unhex(t, vectors[0].SBcAP))
			r.Request(0, aptest.Unhex(t, vectors[1].SBcAP))
			r.Receive(0, 1, s1)
			equal(t, r.indications, [][]byte{sbc})
		}
	}
}

func TestRoutingAndCauses(t *testing.T) {
	byCell := cells.Area{Form: cells.ByCell, Cells: []cells.CGI{enb(1).CGI(1)}}
	for name, c := range map[string]struct {
		envelope sbcap.Envelope
		links    []relay.Link
		cause    sbcap.Cause
		unknown  []cells.TAI
	}{
		"no target":            {links: []relay.Link{1, 2, 3}},
		"an area is no target": {envelope: sbcap.Envelope{EPS: sbcap.Scope{Area: byCell}}, links: []relay.Link{1, 2, 3}},
		"TAIs":                 {envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais(1, 9, 1)}}, links: []relay.Link{1, 2}, unknown: tais(9)},
		"all TAIs unknown":     {envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais(8, 9)}}, cause: 4},
		"the eNB alone":        {envelope: sbcap.Envelope{EPS: sbcap.Scope{Node: new(enb(3)), TAIs: tais(1)}}, links: []relay.Link{3}},
		"unknown eNB":          {envelope: sbcap.Envelope{EPS: sbcap.Scope{Node: new(enb(9)), TAIs: tais(1)}}, cause: 2},
		"5GS TAIs":             {envelope: sbcap.Envelope{FiveGS: sbcap.Scope{TAIs: tais(1)}}, cause: 18},
		"RAT selector":         {envelope: sbcap.Envelope{NR: true}, cause: 18},
		"Test Flag":            {envelope: sbcap.Envelope{Test: true}, cause: 16},
		"area of a later form": {envelope: sbcap.Envelope{EPS: sbcap.Scope{Area: cells.Area{Form: cells.Unknown}}}, cause: 16},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(Config{}, 1, 1, 2)
			// A repeated key is forwarded like a new one.
			for range 2 {
				r.links = nil
				got := r.outcome(request(c.envelope))
				equal(t, r.links, c.links)
				equal(t, got.Cause, c.cause)
				equal(t, got.UnknownTAIs, c.unknown)
			}
			equal(t, r.Stats().SBc.Causes, map[sbcap.Cause]uint64{c.cause: 2})
		})
	}
}

func TestAnswersWithoutAnyENB(t *testing.T) {
	for _, c := range [][2]string{
		{"0000001b00000400050002111c000b00024000000a0002003c000700020001", "2000001400000300050002111c000b000240000001000100"},
		// This lacks the Number of Broadcasts Requested.
		{"0000001500000300050002111c000b00024000000a0002003c", "2000001e00000400050002111c000b00024000000100011000024006080000000740"},
		{"0000", "00024008000001000140010d"},
		// Neither a response nor an Error Indication is answered.
		{"2000001400000300050002111c000b000240000001000100", ""},
		{"000240080000010001400105", ""},
	} {
		equal(t, hex.EncodeToString(newRig(Config{}).Request(0, aptest.Unhex(t, c[0]))), c[1])
	}
}

func TestIndicationsOnlyWhenAsked(t *testing.T) {
	r := newRig(Config{}, 1, 1, 1)
	r.Request(0, request(sbcap.Envelope{OMCID: []byte("omc")}))
	r.respond(0, 1, true)
	r.respond(0, 2, false)
	r.Advance(time.Minute)
	equal(t, len(r.indications), 0)
	const trace = `"omc_id":"omc","seconds":5,"nodes":3,"cells":1,"empty":["eNB 001-01/2`
	if got := string(r.traces[0].JSON(time.Time{})); !strings.Contains(got, trace) || !slices.Equal(r.traces[0].Silent, []cells.NodeID{enb(3)}) {
		t.Errorf("the trace is %s", got)
	}
	r.Request(time.Minute, request(sbcap.Envelope{SendIndication: true}))
	r.respond(time.Minute, 1, true)
	r.respond(time.Minute, 2, false)
	equal(t, r.reported(), [][2]int{{1, 0}, {0, 1}})
}

func TestMergingEndsAtTheTimeoutAndSplitsTheEmptyList(t *testing.T) {
	r := newRig(Config{Aggregate: true}, slices.Repeat([]cells.TAC{1}, 303)...)
	r.Request(0, request(sbcap.Envelope{SendIndication: true}))
	for id := range uint32(302) {
		r.respond(0, id+1, id < 2)
	}
	equal(t, len(r.indications), 0)
	r.Advance(r.NextWake())
	r.respond(time.Minute, 303, true)
	equal(t, r.reported(), [][2]int{{2, 256}, {0, 44}, {1, 0}})
}

// neverWidens sends a PDU to an MME with an eNB that no test input names.
func neverWidens(t *testing.T, pdu []byte) (forwarded bool) {
	const bystander = 0xbd5a7
	r := newRig(Config{}, 1)
	r.join(bystander, 0xc6d3)
	answer := sbcap.Receive(r.Request(0, pdu))
	if len(r.sent) == 0 {
		return false
	}
	var area cells.Area
	var cause sbcap.Cause
	switch m := testenv.Must(s1ap.Protocol.Decode(r.sent[0])).(type) {
	case *warning.Request:
		area, cause = m.Area, answer.Message.(*sbcap.Response).Cause
	case *warning.Cancel:
		area, cause = m.Area, answer.Message.(*sbcap.StopResponse).Cause
	}
	ies, whole := sbctest.Walk(pdu)
	if !whole || cause != sbcap.CauseAccepted || ies.Has(34, 35, 36, 37, 38, 47) ||
		ies.Has(14, 28) && slices.Contains(r.links, bystander) || ies.Has(15) && (area.Form == cells.Everywhere || area.Form == cells.Unknown) {
		t.Errorf("%x, with the IEs %v (whole: %t), went to %v with %+v and cause %d", pdu, ies, whole, r.links, area, cause)
	}
	return true
}

func TestDamagedRequestsNeverWiden(t *testing.T) {
	count := map[bool]int{}
	for pdu := range sbctest.Damaged(t) {
		count[neverWidens(t, pdu)]++
	}
	if t.Logf("%d forwarded, %d not", count[true], count[false]); min(count[true], count[false]) < 1000 {
		t.Error("the inputs are too one-sided to show anything")
	}
}

func FuzzRequest(f *testing.F) {
	for _, pdu := range sbctest.Seeds(f) {
		if len(pdu) < 1000 {
			f.Add(pdu)
		}
	}
	f.Fuzz(func(t *testing.T, pdu []byte) { neverWidens(t, pdu) })
}

// FuzzReceive checks that whatever an eNB sends, CBCs get only sound indications.
func FuzzReceive(f *testing.F) {
	for _, v := range aptest.Vectors(f, "s1ap.txt.gz") {
		if len(v.PDU) < 1000 {
			f.Add(v.PDU)
		}
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		r := newRig(Config{Aggregate: true}, 1, 1)
		r.Request(0, request(sbcap.Envelope{SendIndication: true}))
		r.Receive(0, 1, pdu)
		r.Disconnected(0, 1, "")
		r.Disconnected(0, 2, "")
		equal(t, len(r.traces), 1)
		equal(t, r.Idle(), true)
		for _, indication := range r.indications {
			if in := sbcap.Receive(indication); in.Err != nil {
				t.Errorf("%x became %x: %v", pdu, indication, in.Err)
			}
		}
	})
}
