package decode

import (
	"encoding/hex"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

func wantPrintable(t *testing.T, text string) {
	t.Helper()
	if strings.ContainsFunc(text, func(r rune) bool { return r != '\n' && unicode.IsControl(r) }) {
		t.Errorf("a control character in %q", text)
	}
}

func TestReportTellsCopiesApart(t *testing.T) {
	const twoAMFs = "network: {amfs: [a, b], nodes: [{name: n, id: 1, cells: 2}]}\nsteps:\n"
	const send = "send: {id: 4370, serial: 1, text: x, period: 1s, broadcasts: 3, "
	for name, test := range map[string]struct {
		source []byte
		want   []string
	}{
		"duplicate":  {builtin(t, "duplicate"), []string{"DUPLICATE of frame 7 in harbour/1-2, 2s after that came through AMF a", "duplicates: 1", "!LATE"}},
		"repeat":     {builtin(t, "lossy-link"), []string{"0s after that came through AMF b"}},
		"replaced":   {builtin(t, "late-copy"), []string{"LATE COPY of frame 7 in harbour/1-2, 2s after that came through AMF a; the warning was replaced in frame 11\n"}},
		"revived":    {builtin(t, "late-copy-unguarded"), []string{"BACK ON AIR", "late copies back on air: 1"}},
		"reload":     {builtin(t, "outage-failure"), []string{"a reload in harbour/2, 0s after the restart", "FAILURE of harbour/2, reported to AMF a, AMF b", "duplicates: 1; reloads: 1"}},
		"cancel":     {builtin(t, "cancel"), []string{"stopped after 3 broadcasts: harbour/1-2", "at harbour, 1s after that came through AMF a", "nothing was stopped", "!scheduled in no cell"}},
		"refused":    {builtin(t, "bad-request"), []string{"sends a faulty request", "REFUSED with an Error Indication", "missing"}},
		"shapes":     {builtin(t, "geofence"), []string{"circle: 2 km around (53.5400, 9.9800)", "polygon: (53.6000, 10.1000), ", "check their position again for 4381/0x3000"}},
		"cancelled":  {[]byte(twoAMFs + "- " + send + "via: a}\n- cancel: {id: 4370, serial: 1, via: a}\n- at: 1s\n  " + send + "via: b}"), []string{"was cancelled in frame"}},
		"finished":   {[]byte(twoAMFs + "- " + send + "via: a}\n- at: 5s\n  " + send + "via: b}"), []string{"5s after", "had finished", "!DUPLICATE"}},
		"anew":       {[]byte(twoAMFs + "- " + send + "via: a}\n- at: 5s\n  " + send + "via: a}"), []string{"!DUPLICATE", "!LATE", "!reload"}},
		"other text": {[]byte(twoAMFs + "- " + send + "via: a}\n- send: {id: 4370, serial: 1, text: y, via: b}"), []string{`text: "y"`, "same key but other content"}},
		"wider area": {[]byte(twoAMFs + "- " + send + "via: a, area: {cells: n/1}}\n- " + send + "via: b}"), []string{"DUPLICATE of frame 7 in n/1,"}},
	} {
		t.Run(name, func(t *testing.T) {
			wantText(t, output(t, tapeOf(t, play(t, test.source).pcap).read(t).Report), test.want...)
		})
	}
}

func TestAThousandNodesAreOneEntry(t *testing.T) {
	original := play(t, []byte(`
network: {amfs: [a, b], nodes: [{name: n, id: 1, count: 1000, cells: 3}]}
steps:
  - amf: {name: b, delay: 20ms}
  - send: {id: 4370, serial: 1, text: Flood}
  - {at: 1s, say: done}`))
	c := tapeOf(t, original.pcap).read(t)
	report := output(t, c.Report)
	wantText(t, report, "to 1,000 nodes", "in 3,000 cells of 1,000 nodes, 20ms after", "and 980 more")
	if lines := strings.Count(report, "\n"); lines > 60 {
		t.Errorf("%d lines:\n%s", lines, report)
	}
	text := output(t, c.Scenario)
	wantText(t, text, "via: [b]}")
	wantSameRun(t, original, text)
}

func TestRacingAMFsStayFolded(t *testing.T) {
	var m tape
	amfs := []string{amfAt, "192.0.2.3:38412"}
	running := &warning.Request{Key: flood, Period: 1, Broadcasts: 2, DCS: new(uint8(0)), Content: []byte{0}}
	for i := range 100 {
		node, at := fmt.Sprintf("198.51.100.%d:40000", i+1), time.Duration(i)*time.Millisecond
		m.add(t, at, amfs[i%2], node, running)
		m.add(t, at, amfs[1-i%2], node, running)
	}
	report := output(t, m.read(t).Report)
	wantText(t, report, "DUPLICATE of frame 1 at 50 nodes", "DUPLICATE of frame 2 at 50 nodes", "duplicates: 100")
	if entries := strings.Count(report, "sends warning"); entries != 3 {
		t.Errorf("%d entries:\n%s", entries, report)
	}
}

func TestTextFromTheNetworkStaysText(t *testing.T) {
	dcs, content, err := cbs.Encode("a\x1b[2J\nb: \u202e\u2028\ufeff\u0085", cbs.Options{Coding: cbs.UCS2})
	must(t, err)
	var m tape
	warning := warning.Request{Key: flood, Broadcasts: 1, DCS: &dcs, Content: content}
	m.add(t, 0, amfAt, nodeAt, &warning)
	warning.Area = cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: cells.PLMN{0x99, 0xf9, 0x99}}}}
	m.add(t, time.Second, amfAt, nodeAt, &warning)
	m.add(t, time.Second, nodeAt, amfAt, &ap.Other{ProcedureCode: 15, Criticality: ap.Ignore})
	c := m.read(t)
	wantText(t, output(t, c.Report), "[2J b:", "1  InitialUEMessage")
	wantPrintable(t, output(t, c.Report))
	text := output(t, c.Scenario)
	wantPrintable(t, text)
	wantText(t, play(t, []byte(text)).requests["192.0.2.1"][0], hex.EncodeToString(m[0].PDU))
}
