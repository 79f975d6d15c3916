package ran

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// The fields are a promise to those who keep event logs: add, never change.
func TestEventLog(t *testing.T) {
	r := upRig(t, testNode("ridge"))
	m := &warning.Request{
		Key: quake, Broadcasts: 2, Period: 5, WarningType: new(uint16(0x0180)), DCS: new(uint8(0x0f)), Content: []byte{0xaa},
		Area: cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: testPLMN, TAC: 2}}},
	}
	r.opts.Events &^= EventN2
	r.tell(0, amfA, m)
	r.opts.Events &^= EventWarning | EventSIB | EventPaging
	r.tell(second, amfB, m)
	m.Key, m.WarningType = flood, nil
	r.tell(2*second, amfB, m)
	r.fault(3*second, Fault{Kind: Fail, Cells: []cells.ID{2}})
	var got []string
	for _, e := range r.events {
		line, err := e.MarshalJSON()
		if err != nil {
			t.Fatal(err)
		}
		got = append(got, strings.Replace(string(line), `"node":"ridge","cell":2,"cgi":"001-01/0000202"`, "…", 1))
	}
	const t0, t1, t2, t3 = `{"time":"0001-01-01T00:00:00.000000Z",`, `{"time":"0001-01-01T00:00:01.000000Z",`,
		`{"time":"0001-01-01T00:00:02.000000Z",`, `{"time":"0001-01-01T00:00:03.000000Z",`
	want := []string{
		t0 + `"event":"warning","node":"ridge","amf":"a","message_id":4352,"serial":12288,"period_s":5,"broadcasts":2,"concurrent":false,"warning_type":384,"dcs":15,"content":"aa"}`,
		t0 + `"event":"scheduled",…,"amf":"a","message_id":4352,"serial":12288}`,
		t0 + `"event":"paging",…,"message_id":4352,"serial":12288,"sib":"SIB10","pdu":"10"}`,
		t0 + `"event":"sib",…,"message_id":4352,"serial":12288,"sib":"SIB10","segment":0,"last":true,"pdu":"0020110030000180"}`,
		t0 + `"event":"broadcast",…,"message_id":4352,"serial":12288,"sib":"SIB10","count":1,"uncounted":true}`,
		t0 + `"event":"sib",…,"message_id":4352,"serial":12288,"sib":"SIB11","segment":0,"last":true,"pdu":"0025110030008003541e"}`,
		t0 + `"event":"broadcast",…,"message_id":4352,"serial":12288,"sib":"SIB11","count":1}`,
		t1 + `"event":"duplicate",…,"amf":"b","message_id":4352,"serial":12288,"reason":"running","first_amf":"a"}`,
		t2 + `"event":"replaced",…,"amf":"b","message_id":4352,"serial":12288,"by_message_id":4370,"by_serial":12288,"count":1}`,
		t2 + `"event":"scheduled",…,"amf":"b","message_id":4370,"serial":12288}`,
		t2 + `"event":"broadcast",…,"message_id":4370,"serial":12288,"sib":"SIB12","count":1}`,
		t3 + `"event":"failure",…,"reason":"failed"}`,
		t3 + `"event":"lost",…,"message_id":4370,"serial":12288,"count":1}`,
		t3 + `"event":"indication","node":"ridge","amf":"a","message":"PWSFailureIndication","cells":[2]}`,
		t3 + `"event":"indication","node":"ridge","amf":"b","message":"PWSFailureIndication","cells":[2]}`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestParseKinds(t *testing.T) {
	for list, want := range map[string]Kinds{
		"broadcast": EventBroadcast, "n2, link": EventN2 | EventLink, "all,-sib": AllEvents &^ EventSIB, AllEvents.String(): AllEvents,
	} {
		if got, err := ParseKinds(list); got != want || err != nil {
			t.Errorf("%q gives %s, %v", list, got, err)
		}
	}
	if _, err := ParseKinds("sib,typo"); err == nil || !strings.Contains(err.Error(), `"typo"`) {
		t.Errorf("error: %v", err)
	}
}

func TestContentThatCannotFit64SegmentsIsLeftOut(t *testing.T) {
	config := testNode("ridge")
	config.Settings.SegmentSize = 1
	r := upRig(t, config)
	response := only[*warning.Response](t, r.tell(0, amfA, request(flood, 1, 0)))
	if skipped := r.eventsOf(EventSkipped); response.Completed.Groups != nil || len(skipped) != 2 || skipped[0].Reason != SkipTooLarge {
		t.Errorf("list %v, skipped %v", response.Completed, skipped)
	}
}
