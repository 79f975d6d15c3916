package ledger

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

func encode(t *testing.T, m warning.Message) []byte {
	t.Helper()
	pdu, err := ngap.Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

// Nodes 0 and 1 should get a request. In a script, a letter and a node stand for:
// c a copy, x an altered copy, l a late copy, o an overdue copy, r a response,
// n a notification, m a merged one.
func TestOutcomes(t *testing.T) {
	type counts = report.Counts
	for script, want := range map[string][2]counts{
		"":                        {{Lost: 2}},
		"c0 l1":                   {{Delivered: 2, Late: 1}},
		"c0 o1":                   {{Delivered: 1, Lost: 1}},
		"c0 o1 r1 n1":             {{Delivered: 1, Lost: 1}},
		"c0 o1 o1 o0":             {{Delivered: 1, Lost: 1, Unexpected: 2}},
		"c0 r0 o1 n0":             {{Delivered: 1, Lost: 1}, {Lost: 1}},
		"c0 c0 c0":                {{Duplicated: 1, Lost: 1}},
		"c0 x0 x1":                {{Altered: 2}},
		"c7":                      {{Misrouted: 1, Lost: 1}},
		"c0 c7 c8":                {{Delivered: 1, Misrouted: 1, Unexpected: 1}},
		"c0 c1 c7 r7 n7":          {{Delivered: 2, Unexpected: 1}},
		"c0 c1 r0 r1 n0":          {{Delivered: 2}, {Delivered: 1, Lost: 1}},
		"c0 c1 r0 n0 n0 n1":       {{Delivered: 2}, {Duplicated: 1, Unexpected: 1}},
		"c0 r0 c0 r0 n0 n0":       {{Duplicated: 1, Lost: 1}, {Delivered: 1}},
		"c0 r0 c0 r0 m0 c1 r1 m1": {{Duplicated: 1, Delivered: 1}, {Delivered: 2}},
	} {
		t.Run(script, func(t *testing.T) {
			pdu := encode(t, &warning.Cancel{})
			l := New([]Peer{{"a", ngap.Protocol}}, time.Second, time.Minute)
			l.ExpectRelay(&Relay{PDU: pdu, Nodes: []int32{0, 1}, Subscribed: true, Deadline: time.Minute})
			for step := range strings.FieldsSeq(script) {
				switch node := int32(step[1] - '0'); step[0] {
				case 'c', 'l', 'o':
					l.Arrived(map[byte]time.Duration{'l': time.Second + 1, 'o': time.Hour}[step[0]], RelayID{}, node, pdu)
				case 'x':
					l.Arrived(0, RelayID{}, node, encode(t, &warning.Cancel{All: true}))
				case 'r':
					l.Responded(RelayID{}, node, false)
				default:
					l.Notified(0, RelayID{}, node, step[0] == 'm')
				}
			}
			if got, lacking := l.Waiting(), want[0].Lost+want[0].Misrouted+want[1].Lost > 0 && !strings.Contains(script, "o"); got != lacking {
				t.Errorf("waiting is %t", got)
			}
			l.Settle(time.Minute + 1)
			got := map[report.Kind]counts{}
			for _, f := range l.Total().Flows {
				got[f.Kind] = f.Counts
			}
			want[0].Expected, want[1].Expected = 2, want[1].Delivered+want[1].Lost+want[1].Duplicated
			if diff := cmp.Diff(want, [2]counts{got[report.Warnings], got[report.Responses]}); diff != "" {
				t.Errorf("warnings and responses (-want +got):\n%s", diff)
			}
		})
	}
}

func TestAnOptionalNotificationThatComesTooLateIsLost(t *testing.T) {
	l := New([]Peer{{"a", ngap.Protocol}}, time.Second, time.Minute)
	l.ExpectRelay(&Relay{Nodes: []int32{0}, Subscribed: true, Optional: true, Deadline: time.Minute})
	l.Arrived(0, RelayID{}, 0, nil)
	l.Responded(RelayID{}, 0, false)
	l.Settle(2 * time.Minute)
	if r := l.Report(); r.Sum(report.Responses).Expected != 0 || len(r.Findings) != 1 {
		t.Errorf("before it comes: %+v", r)
	}
	l.Notified(3*time.Minute, RelayID{}, 0, true)
	if r := l.Report(); r.Sum(report.Responses) != (report.Counts{Expected: 1, Lost: 1}) || len(r.Findings) != 0 {
		t.Errorf("after it came: %+v", r)
	}
}

func TestAnotherEncodingIsNoAlteration(t *testing.T) {
	pdu := encode(t, &warning.Cancel{})
	other := append([]byte{}, pdu...)
	other[2] = 0x40 // the procedure's criticality becomes "ignore"
	if alteration(ngap.Protocol, pdu, other) != "" || alteration(ngap.Protocol, pdu, pdu[:len(pdu)-1]) == "" {
		t.Error("only a change of meaning is an alteration")
	}
}
