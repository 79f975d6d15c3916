package ran

import (
	"encoding/hex"
	"encoding/json"
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

type transcript struct {
	Name, Node string
	Steps      []transcriptStep
	EndMs      int `json:"end_ms"`
	Broadcasts map[string]map[cells.ID]int
}

type transcriptStep struct {
	AtMs                                          int `json:"at_ms"`
	AMF, MME, Note, Request, Response, Indication string
	ErrorIndication                               bool `json:"error_indication"`
	Fail, Restart                                 []cells.ID
}

func transcripts(t testing.TB) []transcript { return readTranscripts(t, "conformance.json") }

func readTranscripts(t testing.TB, file string) (all []transcript) {
	t.Helper()
	if err := json.Unmarshal(testenv.Read(t, "testdata/vectors/"+file), &all); err != nil {
		t.Fatal(err)
	}
	return all
}

func TestConformanceTranscripts(t *testing.T) { playTranscripts(t, transcripts(t), 41, testNode) }

func TestS1ConformanceTranscripts(t *testing.T) {
	playTranscripts(t, readTranscripts(t, "conformance-s1.json"), 33, func(string) NodeConfig { return testENB() })
}

func playTranscripts(t *testing.T, all []transcript, count int, node func(name string) NodeConfig) {
	t.Helper()
	if len(all) != count {
		t.Fatalf("%d transcripts, want %d", len(all), count)
	}
	for _, script := range all {
		t.Run(script.Name, func(t *testing.T) {
			r := upRig(t, node(script.Node))
			r.opts.Events = EventBroadcast
			for _, step := range script.Steps {
				r.playStep(step)
			}
			r.Advance(time.Duration(script.EndMs) * ms)
			got := map[string]map[cells.ID]int{}
			for _, e := range r.events {
				if name := fmt.Sprintf("%d/%d", e.Key.MessageID, e.Key.Serial); got[name] == nil {
					got[name] = r.counts(e.Key)
				}
			}
			if diff := cmp.Diff(script.Broadcasts, got); diff != "" {
				t.Errorf("broadcasts (-want +got):\n%s", diff)
			}
		})
	}
}

func (r *rig) playStep(step transcriptStep) {
	now := time.Duration(step.AtMs) * ms
	want := [2][]string{{step.Indication}, {step.Indication}}
	switch {
	case step.Fail != nil:
		r.fault(now, Fault{Kind: Fail, Cells: step.Fail})
	case step.Restart != nil:
		r.fault(now, Fault{Kind: Restart, Cells: step.Restart})
	default:
		amf := int((step.AMF + step.MME)[0] - 'a')
		r.Receive(now, amf, unhex(r.t, step.Request))
		want = [2][]string{}
		if step.ErrorIndication {
			only[*ap.ErrorIndication](r.t, r.take(amf))
		} else {
			want[amf] = []string{step.Response}
		}
	}
	var got [2][]string
	for amf := range got {
		for _, pdu := range r.takeOctets(amf) {
			got[amf] = append(got[amf], hex.EncodeToString(pdu))
		}
	}
	if diff := cmp.Diff(want, got); diff != "" {
		r.t.Errorf("at %s (%s) the node sent (-want +got):\n%s", now, step.Note, diff)
	}
}
