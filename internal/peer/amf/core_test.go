package amf

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

// These PDUs, of gNB 1 and the key below, were checked with Wireshark.
var (
	setupPDU     = unhex("00150025000003001b00080000f110100000010066000d00000000010000f110000000080015400140")
	warningPDU   = unhex("00330021000005002300021100005f0002300100570002003c002f00020001007d40020180")
	completedPDU = unhex("2033001f000003002300021100005f00023001000d400c6000000000f1100000010010")
	cancelPDU    = unhex("0020000f000002002300021100005f00023001")
	cancelledPDU = unhex("20200021000003002300021100005f00023001000c400e6000000000f11000000100100005")
	restartPDU   = unhex("0022402c0000030010000c4000000000f1100000010010001b00080000f110100000010068000900000000f110000001")
	failurePDU   = unhex("0021401f0000020051000c4000000000f1100000010010001b00080000f11010000001")

	plmn   = cells.PLMN{0x00, 0xf1, 0x10}
	key    = dedupe.Key{MessageID: 0x1100, Serial: 0x3001}
	flood  = namf.Transfer{Key: key, PDU: warningPDU, SendRANResponse: true}
	cancel = namf.Transfer{Key: key, PDU: cancelPDU, SendRANResponse: true, OMCID: "omc"}
)

func gnb(id uint32) cells.NodeID { return cells.NodeID{PLMN: plmn, Bits: 24, ID: id} }
func ngENB(id uint32) cells.NodeID {
	return cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ID: id}
}

func tais(tacs ...cells.TAC) (list []cells.TAI) {
	for _, tac := range tacs {
		list = append(list, cells.TAI{PLMN: plmn, TAC: tac})
	}
	return list
}

func supported(tacs ...cells.TAC) (tas []ap.SupportedTA) {
	for _, tac := range tacs {
		tas = append(tas, ap.SupportedTA{TAC: tac, PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{{SST: 1}}}}})
	}
	return tas
}

func setupOf(node cells.NodeID, tacs ...cells.TAC) []byte {
	return testenv.Must(ngap.Encode(&ap.SetupRequest{Node: node, TAs: supported(tacs...), PagingDRX: 128}))
}

// rig is a Core with a Host that takes notes.
type rig struct {
	*Core
	t             testing.TB
	did           []string
	last          []byte
	notifications []namf.Notification
	traces        []Trace
}

func newRig(t testing.TB, config Config) *rig {
	r := &rig{t: t}
	r.Core = testenv.Must(NewCore(config, r))
	return r
}

func (r *rig) Send(link Link, pdu []byte) {
	r.did, r.last = append(r.did, fmt.Sprint(link, ":", ngap.TypeOf(pdu))), pdu
}
func (r *rig) Hangup(link Link)           { r.did = append(r.did, fmt.Sprint(link, ":hangup")) }
func (r *rig) Notify(n namf.Notification) { r.notifications = append(r.notifications, n) }
func (r *rig) Trace(t Trace)              { r.traces = append(r.traces, t) }

func (r *rig) join(link Link, node cells.NodeID, tacs ...cells.TAC) {
	r.Connected(0, link)
	r.Receive(0, link, setupOf(node, tacs...))
}

func (r *rig) say(now time.Duration, link Link, m ap.Message) {
	r.Receive(now, link, testenv.Must(ngap.Encode(m)))
}

func (r *rig) expect(want string) {
	r.t.Helper()
	if got := strings.Join(r.did, " "); got != want {
		r.t.Errorf("did %q, want %q", got, want)
	}
	r.did = nil
}

func equal[T any](t testing.TB, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestSetupEchoesThePLMNAndSlices(t *testing.T) {
	r := newRig(t, Config{Name: "west"})
	r.Connected(0, 1)
	r.Receive(0, 1, setupPDU)
	equal[ap.Message](t, testenv.Must(ngap.Decode(r.last)), &ap.SetupResponse{
		Name: "west", GUAMIs: []ap.GUAMI{{PLMN: plmn, Region: 1, Set: 1}}, Capacity: 255, PLMNs: supported(1)[0].PLMNs,
	})
	equal(t, r.NextWake(), Never)
}

func TestSetupRefusals(t *testing.T) {
	for _, c := range []struct {
		config Config
		want   ap.Refusal
	}{
		{Config{PLMNs: []cells.PLMN{{0x02, 0xf8, 0x39}}}, ap.Refusal{Cause: ap.CauseUnknownPLMN}},
		{Config{TACs: []cells.TAC{2}}, ap.Refusal{Cause: ap.CauseUnknownPLMN}},
		{Config{MaxNodes: 1}, ap.Refusal{Cause: ap.CauseControlOverload}},
		{Config{Refuse: &ap.CauseOMIntervention, TimeToWait: 5 * time.Second}, ap.Refusal{Cause: ap.CauseOMIntervention, TimeToWait: 5 * time.Second}},
	} {
		r := newRig(t, c.config)
		r.join(1, gnb(1), 1)
		r.join(2, gnb(2), 1)
		equal[ap.Message](t, testenv.Must(ngap.Decode(r.last)), &ap.SetupFailure{Refusal: c.want})
		r.did = nil
		testenv.Must(r.Transfer(0, namf.Transfer{Key: key, PDU: warningPDU, Nodes: []cells.NodeID{gnb(2)}}))
		r.expect("")
		r.Advance(relay.SetupTimeout)
		if !slices.Contains(r.did, "2:hangup") {
			t.Errorf("a refused link stays for ever: %v", r.did)
		}
	}
}

func TestRouting(t *testing.T) {
	r := newRig(t, Config{})
	r.join(1, gnb(1), 1, 2)
	r.join(2, gnb(2), 2)
	r.join(3, ngENB(1), 1)
	r.Connected(0, 4)
	for _, c := range []struct {
		to      namf.Transfer
		links   string
		unknown []cells.TAI
	}{
		{namf.Transfer{}, "1 2 3", nil},
		{namf.Transfer{RAT: new(cells.EUTRA)}, "3", nil},
		{namf.Transfer{TAIs: tais(2, 1, 2)}, "1 2 3", nil},
		{namf.Transfer{TAIs: tais(1, 9, 9), RAT: new(cells.NR)}, "1", tais(9)},
		{namf.Transfer{TAIs: tais(2, 9), RAT: new(cells.EUTRA)}, "", tais(9)},
		{namf.Transfer{Nodes: []cells.NodeID{gnb(2)}, TAIs: tais(9)}, "2", tais(9)},
		{namf.Transfer{Nodes: []cells.NodeID{gnb(2), gnb(2), gnb(7)}, TAIs: tais(1), RAT: new(cells.EUTRA)}, "2", nil},
		{namf.Transfer{Nodes: []cells.NodeID{gnb(7)}}, "", nil},
	} {
		r.did, c.to.Key, c.to.PDU = nil, key, warningPDU
		equal(t, testenv.Must(r.Transfer(0, c.to)), namf.TransferResult{Key: key, Procedure: 51, UnknownTAIs: c.unknown})
		equal(t, strings.ReplaceAll(strings.Join(r.did, " "), ":WriteReplaceWarningRequest", ""), c.links)
	}
	equal(t, r.last, warningPDU)
}

func TestNodeReplacesItsOldLink(t *testing.T) {
	r := newRig(t, Config{MaxNodes: 1})
	r.join(1, gnb(1), 1)
	r.join(2, gnb(1), 2)
	r.Disconnected(0, 1, "late news")
	equal(t, testenv.Must(r.Transfer(0, namf.Transfer{Key: key, PDU: cancelPDU, TAIs: tais(1, 2)})).UnknownTAIs, tais(1))
	r.expect("1:NGSetupResponse 1:hangup 2:NGSetupResponse 2:PWSCancelRequest")
}

func TestLateSetupDoesNotReplaceANewerLink(t *testing.T) {
	r := newRig(t, Config{})
	r.Connected(0, 1)
	r.join(2, gnb(1), 1)
	r.Receive(0, 1, setupOf(gnb(1), 1))
	testenv.Must(r.Transfer(0, flood))
	r.expect("2:NGSetupResponse 1:hangup 2:WriteReplaceWarningRequest")
}

func TestManagementAndClause10(t *testing.T) {
	r := newRig(t, Config{TACs: []cells.TAC{1, 2}})
	r.Connected(0, 1)
	r.Receive(0, 1, restartPDU)
	equal(t, *testenv.Must(ngap.Decode(r.last)).(*ap.ErrorIndication).Cause, ap.CauseWrongState)
	r.Receive(0, 1, setupPDU)
	r.Receive(0, 1, warningPDU)
	r.Receive(0, 1, setupPDU[:9])
	r.say(0, 1, &ap.ErrorIndication{Cause: &ap.CauseSemantic})
	r.say(0, 1, &ap.Reset{})
	r.say(0, 1, &ap.RANConfigUpdate{TAs: supported(2)})
	r.say(0, 1, &ap.RANConfigUpdate{TAs: supported(3)})
	r.say(0, 1, &ap.RANConfigUpdate{Name: "new"})
	r.expect("1:ErrorIndication 1:NGSetupResponse 1:ErrorIndication 1:ErrorIndication 1:NGResetAcknowledge " +
		"1:RANConfigurationUpdateAcknowledge 1:RANConfigurationUpdateFailure 1:RANConfigurationUpdateAcknowledge")
	equal(t, testenv.Must(r.Transfer(0, namf.Transfer{Key: key, PDU: cancelPDU, TAIs: tais(1, 2, 3)})).UnknownTAIs, tais(1, 3))
	equal(t, r.Stats().Faulty, 3)
}

func TestWhoIsNotified(t *testing.T) {
	r := newRig(t, Config{})
	r.join(1, gnb(1), 1)
	equal(t, testenv.Must(r.Transfer(0, cancel)).NoSubscription, true)
	for _, s := range []namf.Subscription{
		{Class: namf.ClassResponses, CorrelationID: "c"}, {Class: namf.ClassIndications},
		{Class: namf.ClassPWS, Nodes: []cells.NodeID{gnb(2)}}, {Class: namf.ClassPWS},
	} {
		testenv.Must(r.Subscribe(s))
	}
	if r.Unsubscribe("4") != nil || r.Unsubscribe("4") == nil {
		t.Error("a subscription is deleted once")
	}
	testenv.Must(r.Transfer(0, namf.Transfer{Key: key, PDU: warningPDU}))
	for _, pdu := range [][]byte{completedPDU, cancelledPDU, failurePDU, restartPDU} {
		r.Receive(0, 1, pdu)
	}
	empty := testenv.Must(ngap.Encode(&warning.CancelResponse{Key: key}))
	r.Receive(time.Hour, 1, empty)
	node := new(gnb(1))
	equal(t, r.notifications, []namf.Notification{
		{SubscriptionID: "1", CorrelationID: "c", Class: namf.ClassResponses, Node: node, Key: key, PDU: cancelledPDU},
		{SubscriptionID: "2", Class: namf.ClassIndications, Node: node, PDU: failurePDU},
		{SubscriptionID: "2", Class: namf.ClassIndications, Node: node, PDU: restartPDU},
		{SubscriptionID: "1", CorrelationID: "c", Class: namf.ClassResponses, Node: node, Key: key, PDU: empty, EmptyNodes: []cells.NodeID{*node}},
	})
}

func listOf(form cells.Form, tac cells.TAC, cgis ...cells.CGI) cells.Report {
	group := cells.Group{}
	if form == cells.ByTAI {
		group.TAI = tais(tac)[0]
	}
	for _, cgi := range cgis {
		group.Cells = append(group.Cells, cells.Reported{CGI: cgi, Broadcasts: 5})
	}
	return cells.Report{Form: form, Groups: []cells.Group{group}}
}

func TestTraceAndAggregation(t *testing.T) {
	r := newRig(t, Config{Aggregate: true})
	testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassPWS}))
	nodes := []cells.NodeID{gnb(1), gnb(2), ngENB(3), gnb(4), gnb(5), gnb(6), gnb(7)}
	for i, node := range nodes {
		r.join(Link(i), node, 1)
	}
	testenv.Must(r.Transfer(time.Second, cancel))
	for i, node := range nodes[:3] {
		r.say(time.Second, Link(i), &warning.CancelResponse{Key: key, Cancelled: listOf(cells.ByTAI, 1, node.CGI(1))})
	}
	r.say(time.Second, 3, &warning.CancelResponse{Key: key})
	r.say(time.Second, 4, ngap.Protocol.Refuse(warning.TypeCancel, ap.CauseSemantic))
	r.Disconnected(time.Second, 5, "gone")
	equal(t, len(r.notifications)+len(r.traces), 0)
	equal(t, r.NextWake(), 6*time.Second)
	r.Advance(6 * time.Second)

	merged := func(cgis ...cells.CGI) []byte {
		return testenv.Must(ngap.Encode(&warning.CancelResponse{Key: key, Cancelled: listOf(cells.ByTAI, 1, cgis...)}))
	}
	equal(t, r.notifications, []namf.Notification{
		{SubscriptionID: "1", Class: namf.ClassResponses, Key: key, PDU: merged(nodes[0].CGI(1), nodes[1].CGI(1)), EmptyNodes: nodes[3:4]},
		{SubscriptionID: "1", Class: namf.ClassResponses, Key: key, PDU: merged(nodes[2].CGI(1)), EmptyNodes: []cells.NodeID{}},
	})
	equal(t, string(r.traces[0].JSON(time.Unix(0, 0))), `{"time":"1970-01-01T00:00:01Z","message":"PWSCancelRequest","message_id":4352,"serial":12289,`+
		`"omc_id":"omc","seconds":5,"nodes":7,"cells":3,"broadcasts":{"001-01/000001001":5,"001-01/000002001":5,"001-01/0000301":5},`+
		`"empty":["gNB 001-01/4 (24 bits)"],"rejected":["gNB 001-01/5 (24 bits)"],"silent":["gNB 001-01/6 (24 bits)","gNB 001-01/7 (24 bits)"]}`)
	equal(t, r.NextWake(), Never)
}

func TestMergedListsStayWithinNGAP(t *testing.T) {
	var responses []relay.Response
	for id := range uint32(70000) {
		responses = append(responses, relay.Response{Node: gnb(id), Area: listOf(cells.ByCell, 0, gnb(id).CGI(1))})
	}
	var sizes []int
	for area := range relay.Merge(responses, maxEmptyNodes) {
		testenv.Must(ngap.Encode(&warning.CancelResponse{Cancelled: area}))
		sizes = append(sizes, len(area.Groups[0].Cells))
	}
	equal(t, sizes, []int{65535, 4465})
}

func TestLimits(t *testing.T) {
	r := newRig(t, Config{})
	r.join(1, gnb(1), 1)
	for range relay.MaxOpen {
		testenv.Must(r.Transfer(0, flood))
	}
	for range maxSubscriptions {
		testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassPWS}))
	}
	_, full := r.Transfer(0, flood)
	_, mismatch := r.Transfer(0, namf.Transfer{PDU: warningPDU})
	_, crowded := r.Subscribe(namf.Subscription{Class: namf.ClassPWS})
	for cause, err := range map[string]error{namf.CauseCongestion: full, namf.CauseIncorrect: mismatch, namf.CauseNoResources: crowded} {
		if !strings.HasPrefix(fmt.Sprint(err), cause) {
			t.Errorf("got %v, want %s", err, cause)
		}
	}
	testenv.Must(r.Transfer(DefaultResponseTimeout, flood))
	equal(t, r.Stats().Unanswered, relay.MaxOpen)
}

// FuzzReceive checks that whatever one node sends, the AMF stays in order.
func FuzzReceive(f *testing.F) {
	update := testenv.Must(ngap.Encode(&ap.RANConfigUpdate{TAs: supported(2), Node: new(gnb(2))}))
	for _, pdu := range [][]byte{setupPDU, completedPDU, cancelledPDU, restartPDU, failurePDU, update, testenv.Must(ngap.Encode(&ap.Reset{}))} {
		f.Add(pdu, setupPDU)
	}
	f.Fuzz(func(t *testing.T, first, second []byte) {
		r := newRig(t, Config{Aggregate: true})
		testenv.Must(r.Subscribe(namf.Subscription{Class: namf.ClassPWS}))
		r.join(1, gnb(1), 1)
		r.join(2, gnb(2), 1)
		testenv.Must(r.Transfer(0, flood))
		testenv.Must(r.Transfer(0, cancel))
		r.Receive(0, 1, first)
		r.Receive(0, 1, second)
		r.Disconnected(0, 1, "")
		r.Disconnected(0, 2, "")
		equal(t, len(r.traces), 2)
		equal(t, r.Idle(), true)
		equal(t, r.NextWake(), Never)
	})
}

type idleHost struct{}

func (idleHost) Send(Link, []byte)        {}
func (idleHost) Hangup(Link)              {}
func (idleHost) Notify(namf.Notification) {}
func (idleHost) Trace(Trace)              {}

// BenchmarkRouteByTAI hits ten nodes, however many there are.
func BenchmarkRouteByTAI(b *testing.B) {
	for _, nodes := range []uint32{1000, 100000} {
		b.Run(fmt.Sprint(nodes, "-nodes"), func(b *testing.B) {
			core := testenv.Must(NewCore(Config{}, idleHost{}))
			for id := range nodes {
				core.Connected(0, Link(id))
				core.Receive(0, Link(id), setupOf(gnb(id), cells.TAC(id/10)))
			}
			t, now := namf.Transfer{Key: key, PDU: warningPDU, TAIs: tais(7)}, time.Duration(0)
			for b.Loop() {
				now += DefaultResponseTimeout
				testenv.Must(core.Transfer(now, t))
			}
		})
	}
}
