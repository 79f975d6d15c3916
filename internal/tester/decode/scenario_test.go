package decode

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/scenarios"
)

func wantSameRun(t *testing.T, original played, text string) played {
	t.Helper()
	replay := wantPassing(t, text)
	if diff := cmp.Diff(original.counts, replay.counts); diff != "" {
		t.Errorf("broadcasts (-original +replay):\n%s", diff)
	}
	return replay
}

func TestEveryBuiltInScenarioSurvivesItsCapture(t *testing.T) {
	// N2 does not show why these nodes broadcast less, so the replay must object.
	hidden := []string{"full-cell", "outage-barred", "outage-death", "outage-moved", "outage-operator", "outage-reboot", "outage-silent-failure"}
	for _, name := range scenarios.Names() {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			original := play(t, builtin(t, name))
			text := output(t, tapeOf(t, original.pcap).read(t).Scenario)
			var replay played
			switch {
			case name == "outage-death" || name == "outage-moved":
				// Nothing on N2 follows the death, and a cell that was never in the area explains the move.
				replay = play(t, []byte(text))
			case slices.Contains(hidden, name):
				if replay = play(t, []byte(text)); len(replay.Failures) == 0 {
					t.Errorf("the replay passes:\n%s", text)
				}
			default:
				replay = wantSameRun(t, original, text)
			}
			if diff := cmp.Diff(original.requests, replay.requests); diff != "" {
				t.Errorf("requests (-original +replay):\n%s", diff)
			}
			if raw := strings.Contains(text, "raw:"); raw != (name == "bad-request") {
				t.Errorf("raw steps: %t\n%s", raw, text)
			}
		})
	}
}

func TestASettingCanBeAddedToTheReplay(t *testing.T) {
	original := play(t, builtin(t, "full-cell"))
	wantSameRun(t, original, output(t, tapeOf(t, original.pcap).read(t).Scenario)+"settings: {max_warnings: 1}\n")
}

const varied = `
network:
  amfs: [a, b, c]
  nodes:
    - {name: "north: 1", id: 16, id_bits: 28, cells: [{id: 1, tac: 1, emergency_areas: [7]}, {id: 2, tac: 2}, {id: 9, tac: 2}]}
    - {name: south, id: 17, id_bits: 28, amfs: [b], cells: 2, tac: 2}
    - {name: lte, type: ng-enb, id: 3, plmn: 310-410, amfs: [a, c], cells: 1}
steps:
  - send: {id: 4370, serial: 1, text: "Two\nlines, \"quoted\" # {x} \\ €", language: de, period: 3s, broadcasts: 0, concurrent: true, area: {tacs: [2, 1]}}
  - at: 1s
    send: {id: 4371, serial: 2, text: "null", coding: ucs2, language: fr, concurrent: true, nodes: [south], via: b, max_wait: 30s,
      circles: [{lat: -33.9, lon: -70.123456, radius_km: 1.01}], polygons: [[{lat: -90, lon: -180}, {lat: 90, lon: 180}, {lat: 0, lon: 0}]]}
  - at: 2s
    send: {id: 4372, serial: 3, text: Some, concurrent: true, area: {cells: ["north: 1/9", south/2, "north: 1/1"]}, via: b}
  - at: 3s
    send: {id: 4352, serial: 4, etws: 0x7e01, concurrent: true, area: {emergency_areas: [7]}, via: c}
  - at: 4s
    cancel: {all: true, id: 1, serial: 2, via: [a, b]}
`

func TestRequestsBecomeSendAndCancelSteps(t *testing.T) {
	original := play(t, []byte(varied))
	text := output(t, tapeOf(t, original.pcap).read(t).Scenario)
	wantText(t, text, "!raw:", "language: de", "coding: ucs2", "max_wait: 30s", "nodes: [south]", "emergency_areas: [7]", "plmn: 310-410")
	if diff := cmp.Diff(original.requests, wantSameRun(t, original, text).requests); diff != "" {
		t.Error(diff)
	}
}

// A capture from a live network seldom has NG Setup, and never SIBs.
func TestACaptureThatBeginsLate(t *testing.T) {
	for name, move := range map[string]func(netip.AddrPort, netip.AddrPort) netip.AddrPort{
		"own addresses": func(node, _ netip.AddrPort) netip.AddrPort { return node },
		"one address, a port for each association": func(node, amf netip.AddrPort) netip.AddrPort {
			return netip.AddrPortFrom(netip.MustParseAddr("2001:db8::1"), 100*uint16(node.Addr().As4()[3])+uint16(amf.Addr().As4()[3]))
		},
	} {
		t.Run(name, func(t *testing.T) {
			original := play(t, []byte(varied))
			var messages tape
			for _, m := range tapeOf(t, original.pcap) {
				if typ := ngap.TypeOf(m.PDU); m.Kind == capture.Signalling && typ.IsRequest() {
					m.Dst = move(m.Dst, m.Src)
					messages = append(messages, m)
				} else if m.Kind == capture.Signalling && typ.IsResponse() {
					m.Src = move(m.Src, m.Dst)
					messages = append(messages, m)
				}
			}
			c := messages.read(t)
			if len(c.Nodes) != 3 {
				t.Errorf("%d nodes in\n%s", len(c.Nodes), output(t, c.Report))
			}
			wantText(t, output(t, c.Report), "AMF 172.16.0.1 sends", "id unknown", "DUPLICATE of frame", "NR cell 001-01/000001009")
			text := output(t, c.Scenario)
			wantText(t, text, "# Assumed: the id and slices of", "!broadcasts:\n")
			wantSameRun(t, original, text)
		})
	}
}

func TestARealAMFsRequestsAreReplayedAsTheyWere(t *testing.T) {
	messages := tapeOf(t, testenv.Read(t, "testdata/vectors/free5gc-fork-warning.pcap"))
	text := output(t, messages.read(t).Scenario)
	wantText(t, text, `# text: "地震警報 test"`, "fail: [probe-2]", "!restart:", "# Not checked: the answers that the capture lacks, to frame 43, frame 45.")
	got := play(t, []byte(text)).requests["probe-2"]
	if len(got) != 2 {
		t.Fatal(got)
	}
	for i, m := range messages[len(messages)-2:] {
		wantText(t, got[i], fmt.Sprintf("AMF %x", m.PDU))
	}
}

var (
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	gnb   = cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	flood = dedupe.Key{MessageID: 4370, Serial: 1}
)

const nodeAt, amfAt = "192.0.2.1:40000", "192.0.2.2:38412"

func primary(key dedupe.Key, area cells.Area) *warning.Request {
	return &warning.Request{Key: key, Area: area, Broadcasts: 1, WarningType: new(uint16(0))}
}

// A node may answer by cell whatever the request's form, which leaves the areas to be worked out.
func TestAreasAreInferredFromListsByCell(t *testing.T) {
	var m tape
	served := []ap.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{{SST: 1}}}}
	m.add(t, 0, nodeAt, amfAt, &ap.SetupRequest{Node: gnb, PagingDRX: 128, TAs: []ap.SupportedTA{{TAC: 5, PLMNs: served}, {TAC: 6, PLMNs: served}}})
	for i, step := range []struct {
		area cells.Area
		cell cells.ID
	}{
		{cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: plmn, TAC: 5}, {PLMN: plmn, TAC: 9}}}, 2},
		{cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{30, 31}}, 1},
	} {
		key, at := dedupe.Key{MessageID: 4352, Serial: dedupe.Serial(i)}, time.Duration(i+1)*time.Second
		m.add(t, at, amfAt, nodeAt, primary(key, step.area))
		m.add(t, at, nodeAt, amfAt, &warning.Response{Key: key, Completed: cells.Report{
			Form: cells.ByCell, Groups: []cells.Group{{Cells: []cells.Reported{{CGI: gnb.CGI(step.cell)}}}},
		}})
	}
	text := output(t, m.read(t).Scenario)
	wantText(t, text, "{id: 1, tac: 6, emergency_areas: [30]}", "{id: 2, tac: 5}", "# Assumed: the TAC of gnb-1/1.", "emergency areas holds gnb-1/1.")
	if replay := play(t, []byte(text)); replay.Expectations != 2 || len(replay.Failures) > 0 {
		t.Errorf("%+v", replay.Result)
	}
}

func TestEachNodeKeepsItsTime(t *testing.T) {
	var m tape
	for i, at := range []time.Duration{0, 300 * time.Microsecond, 250 * time.Millisecond} {
		m.add(t, at, amfAt, fmt.Sprintf("192.0.2.%d:40000", 11+i), &warning.Cancel{Key: flood})
	}
	wantText(t, output(t, m.read(t).Scenario), "nodes: [192.0.2.11, 192.0.2.12]}\n  - at: 0.25s # frame 3\n", "nodes: [192.0.2.13]}")
}

func TestLimitsOfAScenario(t *testing.T) {
	var long, many, spread tape
	long.add(t, 0, amfAt, nodeAt, &warning.Cancel{Key: flood})
	long.add(t, scenario.MaxLength, amfAt, nodeAt, &warning.Cancel{Key: flood})
	for i := range scenario.MaxSteps + 1 {
		many.add(t, time.Duration(i)*time.Second, amfAt, nodeAt, &warning.Cancel{Key: flood})
		spread.add(t, time.Duration(i)*2*time.Millisecond, amfAt, fmt.Sprintf("192.0.2.1:%d", 1+i%50), &warning.Cancel{Key: flood})
	}
	wantText(t, fmt.Sprint(long.read(t).Scenario(io.Discard)), "test.pcap: the capture lasts 744h0m0s", "editcap")
	wantText(t, fmt.Sprint(many.read(t).Scenario(io.Discard)), "needs 20001 steps")
	wantText(t, output(t, spread.read(t).Scenario), "up to 10ms apart")
}

func FuzzCapture(f *testing.F) {
	for _, name := range captures(f) {
		f.Add(sample(f, name))
	}
	f.Add(play(f, []byte(varied)).pcap)
	for _, name := range []string{"air-time", "area-forms", "bad-request", "etws", "geofence", "late-copy-unguarded", "outage-failure"} {
		f.Add(play(f, builtin(f, name)).pcap)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		x, err := exchange.ReadFile(t.Context(), "fuzz.pcap", bytes.NewReader(data), nil)
		if err != nil {
			return
		}
		c := judged{x, verdict.Judge(x)}
		wantPrintable(t, output(t, c.Report))
		// Scenario parses what it wrote, and no capture this small meets the reader's limits.
		var text strings.Builder
		if err := c.Scenario(&text); err != nil {
			wantText(t, err.Error(), "!does not fit")
		} else if c.Offset(c.End) < 10*time.Minute {
			play(t, []byte(text.String()))
		}
	})
}
