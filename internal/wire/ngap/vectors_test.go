package ngap_test

import (
	"bytes"
	"encoding/hex"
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
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/ngap/ngaptest"
)

var (
	testPLMN = cells.PLMN{0x00, 0xf1, 0x10}
	cmasKey  = dedupe.Key{MessageID: 4370, Serial: 0x3000}
	gnb1     = cells.NodeID{PLMN: testPLMN, Bits: 24, ID: 1}
)

func nr(identity uint64) cells.CGI { return cells.CGI{PLMN: testPLMN, Identity: identity} }

func eutra(identity uint64) cells.CGI {
	return cells.CGI{PLMN: testPLMN, RAT: cells.EUTRA, Identity: identity}
}

func tai(tac cells.TAC) cells.TAI { return cells.TAI{PLMN: testPLMN, TAC: tac} }

func series[T any](n int, item func(uint64) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = item(uint64(i))
	}
	return list
}

func byCell(list ...cells.Reported) cells.Report {
	return cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: list}}}
}

// unhex allows spaces between octets.
func unhex(t testing.TB, digits string) []byte {
	t.Helper()
	pdu, err := hex.DecodeString(strings.ReplaceAll(digits, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

func encode(t testing.TB, m ap.Message) []byte {
	t.Helper()
	pdu, err := ngap.Encode(m)
	if err != nil {
		t.Fatal(err)
	}
	return pdu
}

func decode(t testing.TB, pdu []byte) ap.Message {
	t.Helper()
	m, err := ngap.Decode(pdu)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func keyOf(m ap.Message) (dedupe.Key, bool) {
	switch m := m.(type) {
	case *warning.Request:
		return m.Key, true
	case *warning.Response:
		return m.Key, true
	case *warning.Cancel:
		return m.Key, true
	case *warning.CancelResponse:
		return m.Key, true
	}
	return dedupe.Key{}, false
}

// survives checks that a faultless PDU decodes and encodes to want.
func survives(t *testing.T, pdu, want []byte) ap.Message {
	t.Helper()
	got := ngap.Receive(pdu)
	if got.Err != nil || got.Reply != nil || got.Diagnostics != nil {
		t.Fatalf("Receive finds fault: %+v", got)
	}
	if got.Type != got.Message.Type() || ngap.TypeOf(pdu) != got.Type {
		t.Errorf("a %s has Type %s and TypeOf %s", got.Message.Type(), got.Type, ngap.TypeOf(pdu))
	}
	wantKey, keyed := keyOf(got.Message)
	if key, ok := ngap.PeekKey(pdu); key != wantKey || ok != keyed {
		t.Errorf("PeekKey = %v, %v; want %v, %v", key, ok, wantKey, keyed)
	}
	if again := encode(t, got.Message); !bytes.Equal(again, want) {
		t.Errorf("encoded as %d octets\n%.200x, want %d\n%.200x", len(again), again, len(want), want)
	}
	return got.Message
}

// without cuts an IE of size octets, found by its start, out of a Write-Replace
// Warning Request whose length takes two octets.
func without(t *testing.T, pdu []byte, start string, size int) []byte {
	t.Helper()
	at := bytes.Index(pdu, unhex(t, start))
	if at < 0 || pdu[3] != 0x80 {
		t.Fatalf("no IE %s in a message with a two-octet length: %x", start, pdu)
	}
	body := slices.Concat(pdu[5:at], pdu[at+size:])
	body[2]--
	return unhex(t, "003300"+open(hex.EncodeToString(body)))
}

// open puts the length of an open type before its octets.
func open(digits string) string {
	n := len(strings.ReplaceAll(digits, " ", "")) / 2
	if n < 128 {
		return fmt.Sprintf("%02x%s", n, digits)
	}
	return fmt.Sprintf("%04x%s", 0x8000|n, digits)
}

func TestVectorsSurvive(t *testing.T) {
	vectors := ngaptest.Vectors(t)
	if len(vectors) < 90 {
		t.Fatalf("only %d vectors", len(vectors))
	}
	for _, v := range vectors {
		t.Run(v.Name, func(t *testing.T) {
			want := v.PDU
			if v.Name == "etws" {
				want = without(t, v.PDU, "007c 40 32", 4+50)
			}
			survives(t, v.PDU, want)
		})
	}
}

func TestVectorValues(t *testing.T) {
	request := func(change func(*warning.Request)) ap.Message {
		m := &warning.Request{
			Key: cmasKey, Period: 5, Broadcasts: 3, DCS: new(uint8(1)),
			Content: []byte("\x01" + strings.Repeat("A", 82) + "\x52"),
		}
		change(m)
		return m
	}
	in := func(a cells.Area) ap.Message { return request(func(m *warning.Request) { m.Area = a }) }
	failed := func(bits uint8) ap.Message {
		return &warning.Failure{Cells: []cells.CGI{eutra(0)}, Node: cells.NodeID{PLMN: testPLMN, RAT: cells.EUTRA, Bits: bits, ID: 1}}
	}
	restarted := func(bits uint8, n int) ap.Message {
		return &warning.Restart{
			Cells: series(n, nr), Node: cells.NodeID{PLMN: testPLMN, Bits: bits, ID: 1},
			TAIs:           series(n, func(i uint64) cells.TAI { return tai(cells.TAC(i)) }),
			EmergencyAreas: series(min(n, 256), func(i uint64) cells.EmergencyAreaID { return cells.EmergencyAreaID(i) }),
		}
	}
	want := map[string]ap.Message{
		"rep131071": request(func(m *warning.Request) { m.Period = 131071 }),
		"nb65535":   request(func(m *warning.Request) { m.Broadcasts = 65535 }),
		"content3":  request(func(m *warning.Request) { m.Content = []byte{0, 1, 2} }),
		"cwm":       request(func(m *warning.Request) { m.Concurrent = true }),
		"etws":      request(func(m *warning.Request) { m.WarningType = new(uint16(0x0180)) }),
		"nr1000":    in(cells.Area{Form: cells.ByCell, Cells: series(1000, nr)}),
		"eu3":       in(cells.Area{Form: cells.ByCell, Cells: series(3, eutra)}),
		"tai3":      in(cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai(0), tai(1), tai(2)}}),
		"eai3":      in(cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{0, 1, 2}}),
		"cancelall": &warning.Cancel{Key: cmasKey, All: true},
		"emergencyAreaIDBroadcastEUTRA": &warning.Response{Key: cmasKey, Completed: cells.Report{
			Form:   cells.ByEmergencyArea,
			Groups: []cells.Group{{EmergencyArea: 1, Cells: []cells.Reported{{CGI: eutra(0)}, {CGI: eutra(1)}, {CGI: eutra(2)}}}},
		}},
		"tAICancelledNR": &warning.CancelResponse{Key: cmasKey, Cancelled: cells.Report{
			Form: cells.ByTAI,
			Groups: []cells.Group{{TAI: tai(1), Cells: []cells.Reported{
				{CGI: nr(0)}, {CGI: nr(1), Broadcasts: 256}, {CGI: nr(2), Broadcasts: 65535},
			}}},
		}},
		"restart22_257":           restarted(22, 257),
		"restart32_1":             restarted(32, 1),
		"failmacroNgENB-ID1":      failed(20),
		"failshortMacroNgENB-ID1": failed(18),
		"faillongMacroNgENB-ID1":  failed(21),
	}
	for _, v := range ngaptest.Vectors(t) {
		if m, ok := want[v.Name]; ok {
			if diff := cmp.Diff(m, decode(t, v.PDU)); diff != "" {
				t.Errorf("%s (-want +got):\n%s", v.Name, diff)
			}
			delete(want, v.Name)
		}
	}
	for name := range want {
		t.Errorf("no vector is named %s", name)
	}
}

func TestLongestList(t *testing.T) {
	got := decode(t, ngaptest.PDU(t, "nr65535")).(*warning.Request).Area.Cells
	if !slices.Equal(got, series(cells.MaxAreaItems, nr)) {
		t.Errorf("the %d cells are not 0 to 65534", len(got))
	}
}

func TestConformancePDUs(t *testing.T) {
	const ignoredIE = "270f400100"
	var transcripts []struct {
		Name  string
		Steps []struct {
			Request, Response, Indication string
			Refused                       bool `json:"error_indication"`
		}
	}
	if err := json.Unmarshal(testenv.Read(t, "testdata/vectors/conformance.json"), &transcripts); err != nil {
		t.Fatal(err)
	}
	if len(transcripts) != 41 {
		t.Fatalf("%d transcripts, want 41", len(transcripts))
	}
	for _, transcript := range transcripts {
		t.Run(transcript.Name, func(t *testing.T) {
			for _, step := range transcript.Steps {
				if step.Refused {
					got := ngap.Receive(unhex(t, step.Request))
					if got.Message != nil || got.Reply == nil || got.Reply.Type() != ap.TypeErrorIndication {
						t.Errorf("%s: got %+v, want only an Error Indication", step.Request, got)
					}
					continue
				}
				for _, digits := range []string{step.Request, step.Response, step.Indication} {
					if pdu := unhex(t, digits); strings.HasSuffix(digits, ignoredIE) {
						survives(t, pdu, without(t, pdu, ignoredIE, len(ignoredIE)/2))
					} else if len(pdu) > 0 {
						survives(t, pdu, pdu)
					}
				}
			}
		})
	}
}
