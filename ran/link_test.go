package ran

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

func (r *rig) lastLink() Event {
	events := r.eventsOf(EventLink)
	return events[len(events)-1]
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, word := range words {
		if !strings.Contains(text, word) {
			t.Errorf("%q lacks %q", text, word)
		}
	}
}

func TestSetupRequestNamesEachTACOnce(t *testing.T) {
	r := newRig(t, testNode("harbour"))
	r.Connected(0, amfA)
	var tacs []cells.TAC
	for _, ta := range only[*ap.SetupRequest](t, r.take(amfA)).TAs {
		tacs = append(tacs, ta.TAC)
	}
	if diff := cmp.Diff([]cells.TAC{1, 2, 3}, tacs); diff != "" {
		t.Error(diff)
	}
}

func TestUnansweredSetupTimesOutAndIsExplained(t *testing.T) {
	r := newRig(t, testNode("harbour"), "a")
	r.Connected(second, amfA)
	r.Advance(6*second - 1)
	if r.hangups[amfA] != 0 {
		t.Fatal("hung up early")
	}
	r.Advance(6 * second)
	if e := r.lastLink(); r.hangups[amfA] != 1 || e.Link != LinkDown {
		t.Fatalf("%d hang-ups, state %s", r.hangups[amfA], e.Link)
	}
	wantWords(t, r.lastLink().Reason+r.lastLink().Detail, "no answer to NG Setup", "PLMN 001-01", "TAC 1 (0x000001)", "SST 1", "never answers")
}

func TestTimeToWaitIsObeyedEvenAcrossAReboot(t *testing.T) {
	r := newRig(t, testNode("harbour"), "a")
	r.Connected(0, amfA)
	r.tell(second, amfA, &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN, TimeToWait: 20 * second}})
	wantWords(t, r.lastLink().Reason+r.lastLink().Detail, "unknown PLMN", "20s", "01 is not 001")
	if wake := r.NextWake(); wake < 21*second || wake > 22*second {
		t.Errorf("next try at %s", wake)
	}
	r.fault(2*second, Fault{Kind: Reboot})
	if r.Advance(21*second - 1); r.dials[amfA] != 1 {
		t.Errorf("%d dials within the Time To Wait", r.dials[amfA])
	}
	if r.Advance(22 * second); r.dials[amfA] != 2 {
		t.Errorf("%d dials after the Time To Wait", r.dials[amfA])
	}
}

func TestBackOffDoublesWithJitterAndResets(t *testing.T) {
	firstWaits := map[time.Duration]bool{}
	for i := range 20 {
		config := testNode("harbour")
		config.Name = fmt.Sprint("node-", i)
		r, now := newRig(t, config, "a"), time.Duration(0)
		for try, limit := range []time.Duration{500 * ms, second, 2 * second, 4 * second, 8 * second, 10 * second, 10 * second} {
			r.Disconnected(now, amfA, "refused")
			wait := r.NextWake() - now
			if wait < limit/2 || wait > limit {
				t.Fatalf("wait %d is %s, want %s to %s", try, wait, limit/2, limit)
			}
			firstWaits[wait] = firstWaits[wait] || try == 0
			now += wait
			r.Advance(now)
		}
		r.setUp(now, amfA)
		if r.Disconnected(now, amfA, "reset"); r.NextWake()-now > 500*ms {
			t.Fatalf("after a success the wait is %s", r.NextWake()-now)
		}
	}
	if len(firstWaits) < 100 {
		t.Errorf("only %d different waits among 140", len(firstWaits))
	}
}

func TestBroadcastsOutliveTheLinksAndReconnectingSendsNoRestart(t *testing.T) {
	config := testNode("ridge")
	config.Settings.RestartAtStart = true
	r := upRig(t, config, "a")
	r.tell(0, amfA, request(flood, 100, 10))
	r.Disconnected(second, amfA, "gone")
	r.Advance(35 * second)
	if sent := r.setUp(35*second, amfA); len(sent) != 0 {
		t.Errorf("sent %v after reconnecting", sent)
	}
	response := only[*warning.CancelResponse](t, r.tell(36*second, amfA, &warning.Cancel{Key: flood}))
	if got := response.Cancelled.Groups[0].Cells[0].Broadcasts; got != 4 {
		t.Errorf("%d broadcasts, want 4", got)
	}
}

func TestRestartAtStartReachesTwoAMFsWhileItIsTrue(t *testing.T) {
	config := testNode("harbour")
	config.Settings.RestartAtStart = true
	r := newRig(t, config, "a", "b", "c")
	if m := only[*warning.Restart](t, r.setUp(0, 2)); len(m.Cells) != 4 {
		t.Errorf("the Restart names %d cells", len(m.Cells))
	}
	only[*warning.Restart](t, r.setUp(ms, amfA))
	if sent := r.setUp(2*ms, amfB); len(sent) != 0 {
		t.Errorf("a third AMF got %v", sent)
	}

	r = newRig(t, config)
	r.setUp(0, amfA)
	r.tell(ms, amfA, request(flood, 5, 10))
	if sent := r.setUp(2*ms, amfB); len(sent) != 0 {
		t.Errorf("with a warning on air, the second AMF got %v", sent)
	}
}

func TestRequestBeforeSetupIsALogicalError(t *testing.T) {
	r := newRig(t, testNode("harbour"))
	r.Connected(0, amfA)
	r.take(amfA)
	reply := only[*ap.ErrorIndication](t, r.tell(0, amfA, request(flood, 1, 0)))
	if *reply.Cause != ap.CauseWrongState || len(r.counts(flood)) != 0 {
		t.Errorf("cause %s, counts %v", reply.Cause, r.counts(flood))
	}
}

func TestManagementProcedures(t *testing.T) {
	r := upRig(t, testNode("harbour"))
	connections := []ap.UEConnection{{RANID: new(int64(9))}, {AMFID: new(int64(7)), RANID: new(int64(8))}}
	ack := only[*ap.ResetAck](t, r.tell(0, amfA, &ap.Reset{Cause: ap.CauseOMIntervention, Connections: connections}))
	if diff := cmp.Diff(connections, ack.Connections); diff != "" {
		t.Error(diff)
	}
	only[*ap.AMFConfigAck](t, r.tell(0, amfA, &ap.AMFConfigUpdate{Name: "renamed"}))
	only[*ap.AMFConfigAck](t, r.tell(0, amfA, &ap.AMFConfigUpdate{Capacity: new(uint8(1))}))
	if r.links[amfA].amfName != "renamed" {
		t.Errorf("the AMF is called %q", r.links[amfA].amfName)
	}
	for _, m := range []ap.Message{
		&ap.OverloadStart{}, &ap.OverloadStop{}, &ap.AMFStatusIndication{Unavailable: acceptance.GUAMIs},
		&ap.ErrorIndication{Cause: &ap.CauseSemantic},
	} {
		if sent := r.tell(0, amfA, m); len(sent) != 0 {
			t.Errorf("%s was answered with %v", m.Type(), sent)
		}
	}
}

// fromAMF returns what the real AMF of a capture sent, by association.
func fromAMF(t *testing.T, name string) (associations [][][]byte) {
	t.Helper()
	reader, err := capture.NewReader(bytes.NewReader(testenv.Read(t, "testdata/vectors/"+name)), ngap.Protocol)
	for err == nil {
		var m capture.Message
		if m, err = reader.Next(); err != nil {
			break
		}
		if ngap.TypeOf(m.PDU) == ap.TypeSetupRequest {
			associations = append(associations, nil)
		} else if last := len(associations) - 1; m.Src.Port() == 38412 {
			associations[last] = append(associations[last], m.PDU)
		}
	}
	if !errors.Is(err, io.EOF) {
		t.Fatal(err)
	}
	return associations
}

func replay(t *testing.T, pdus [][]byte) *rig {
	config := testNode("harbour")
	config.ID.PLMN = cells.PLMN{0x02, 0xf8, 0x39} // the captures are of 208-93
	r := newRig(t, config, "a")
	r.Connected(0, amfA)
	r.take(amfA)
	for i, pdu := range pdus {
		r.Receive(time.Duration(i)*second, amfA, pdu)
	}
	return r
}

func TestFree5GCsMessages(t *testing.T) {
	r := replay(t, fromAMF(t, "free5gc-amf.pcap")[2])
	if sent := r.take(amfA); r.lastLink().Link != LinkUp || len(sent) != 0 {
		t.Errorf("link %s; answered with %v", r.lastLink().Link, sent)
	}
	errs := r.eventsOf(EventError)
	if len(errs) != 2 {
		t.Fatalf("errors: %v", errs)
	}
	wantWords(t, errs[0].Reason+errs[1].Reason, "Error Indication from the AMF")
}

func TestARealAMFsRefusalAndWarnings(t *testing.T) {
	associations := fromAMF(t, "free5gc-fork-warning.pcap")
	refused := replay(t, associations[1]).lastLink()
	wantWords(t, refused.Reason+refused.Detail, "unknown PLMN", "or a TAC")

	r := replay(t, associations[2])
	if sent := r.take(amfA); len(sent) != 2 || only[*warning.Response](t, sent[1:]).Completed.Groups == nil {
		t.Fatalf("answered with %v", sent)
	}
	r.Advance(time.Minute)
	for _, e := range r.eventsOf(EventWarning) {
		if got := r.counts(e.Key); !cmp.Equal(got, map[cells.ID]int{1: 3, 2: 3}) {
			t.Errorf("%s was broadcast %v, want three times in TAC 1", e.Key, got)
		}
	}
	var texts []string
	for _, e := range r.eventsOf(EventSIB) {
		if e.Cell == 1 {
			block, err := sib.Decode(false, e.PDU)
			if err != nil {
				t.Fatal(err)
			}
			text, err := cbs.Decode(block.DCS, block.Data)
			if err != nil {
				t.Fatal(err)
			}
			texts = append(texts, text.Body)
		}
	}
	if diff := cmp.Diff([]string{"Flood warning. Move to high ground.", "地震警報 test"}, texts[:2]); diff != "" {
		t.Error(diff)
	}
}

// A node must survive anything, and afterwards still serve its other AMF.
func FuzzReceive(f *testing.F) {
	for _, script := range transcripts(f) {
		if first, last := script.Steps[0].Request, script.Steps[len(script.Steps)-1].Request; len(first) < 2000 {
			f.Add(unhex(f, first), unhex(f, last), script.Node == "ridge")
		}
	}
	f.Add(encode(f, acceptance), encode(f, &ap.AMFConfigUpdate{Name: "x"}), false)
	f.Fuzz(func(t *testing.T, one, two []byte, ngENB bool) {
		config := testNode(map[bool]string{false: "harbour", true: "ridge"}[ngENB])
		config.Settings.StatusReports = 3
		r := upRig(t, config)
		r.Receive(0, amfA, one)
		r.Receive(second, amfA, two)
		r.take(amfA) // whatever it sent must decode
		for _, e := range r.events {
			if _, err := e.MarshalJSON(); err != nil || strings.HasPrefix(e.Reason, "cannot encode") {
				t.Fatalf("%+v: %v", e, err)
			}
		}
		if m := only[*warning.Response](t, r.tell(time.Minute, amfB, request(storm, 1, 0))); m.Completed.Groups == nil {
			t.Error("the node no longer takes warnings")
		}
	})
}
