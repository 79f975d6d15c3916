package decode

import (
	"bytes"
	"fmt"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// captures names every capture under testdata.
func captures(t testing.TB) (names []string) {
	t.Helper()
	paths, err := filepath.Glob(testenv.Path(t, "testdata") + "/*/*.pcap")
	if must(t, err); len(paths) < 13 {
		t.Fatal("too few captures:", paths)
	}
	for _, path := range paths {
		names = append(names, filepath.Base(filepath.Dir(path))+"/"+filepath.Base(path))
	}
	return names
}

func sample(t testing.TB, name string) []byte { return testenv.Read(t, "testdata/"+name) }

// explain returns what decode prints for a file that it must accept.
func explain(t testing.TB, o Options, file []byte) string {
	t.Helper()
	var out strings.Builder
	must(t, o.Run(t.Context(), []string{"-"}, bytes.NewReader(file), &out))
	return out.String()
}

// wantPassing plays a scenario that must have expectations, and meet them.
func wantPassing(t *testing.T, text string) played {
	t.Helper()
	replay := play(t, []byte(text))
	if replay.Expectations == 0 || len(replay.Failures) > 0 {
		t.Fatalf("%d expectations, and these failed: %v\n%s", replay.Expectations, replay.Failures, text)
	}
	return replay
}

func TestEveryWrappingTellsTheSameStory(t *testing.T) {
	warnings := func(report string) string {
		_, summary, _ := strings.Cut(report, "\nWarnings\n")
		return strings.Replace(summary, "from frame 5", "from frame 3", 1)
	}
	want := warnings(explain(t, Options{}, sample(t, "inputs/plain-control.pcap")))
	wantText(t, want, "1 request from frame 3 on, through AMF pwsim, to gnb-1\n", "scheduled: gnb-1/1-2")
	for name, parts := range map[string][]string{
		"nodeport-nat":  {"pwsim  10.244.0.7:38412  1 node\n\nNodes\n  gnb-1  198.51.100.1 ", "4 messages seen again after address translation"},
		"vxlan":         {"198.51.100.2:38412", "!Passed over"},
		"dlt152":        {"pwsim  address unknown", "taken to be between one node and one AMF"},
		"exported-ngap": {"pwsim  address unknown"},
	} {
		t.Run(name, func(t *testing.T) {
			file := sample(t, "inputs/"+name+".pcap")
			report := explain(t, Options{}, file)
			if wantText(t, report, append(parts, "4 NGAP messages", "!DUPLICATE")...); warnings(report) != want {
				t.Errorf("want\n%s\nin\n%s", want, report)
			}
			wantPassing(t, explain(t, Options{Scenario: true}, file))
		})
	}
}

func TestASecondAMFBehindAServiceStillCounts(t *testing.T) {
	first := sample(t, "inputs/nodeport-nat.pcap")
	// The same frames again, with another pod and its own tags.
	second := bytes.Clone(first[24:])
	for from, to := range map[string]string{"\x0a\xf4\x00\x07": "\x0a\xf4\x00\x08", "\xaa\xaa\x11\x11": "\xcc\xcc\x33\x33", "\xbb\xbb\x22\x22": "\xdd\xdd\x44\x44"} {
		second = bytes.ReplaceAll(second, []byte(from), []byte(to))
	}
	wantText(t, explain(t, Options{}, slices.Concat(first, second)), "pwsim-2  10.244.0.8:38412  1 node\n\n", "8 NGAP messages", "8 messages seen again",
		"DUPLICATE of frame 5 in gnb-1/1-2", "2 requests from frame 5 on, through AMF pwsim, AMF pwsim-2, to gnb-1; duplicates: 1")
}

func TestNothingReadableIsAMistake(t *testing.T) {
	private := bytes.Clone(sample(t, "inputs/dlt152.pcap"))
	private[20] = 147
	for want, file := range map[string][]byte{"4 frames of link type 147": private, "no NGAP, S1AP or SBc-AP message": private[:24]} {
		for _, o := range []Options{{}, {Scenario: true}} {
			var out strings.Builder
			wantText(t, fmt.Sprint(o.Run(t.Context(), []string{"-"}, bytes.NewReader(file), &out)), want)
			wantText(t, out.String(), "!Warnings")
		}
	}
	wantText(t, explain(t, Options{Protocol: "ngap"}, private), "scheduled: gnb-1/1-2", "NGAP is assumed 4 times")
	wantText(t, explain(t, Options{Protocol: "s1ap"}, sample(t, "inputs/vxlan.pcap")), "4 NGAP messages", "--protocol has no effect")
}

func setupOf(id cells.NodeID, plmns ...cells.PLMN) *ap.SetupRequest {
	ta := ap.SupportedTA{TAC: 1}
	for _, p := range plmns {
		ta.PLMNs = append(ta.PLMNs, ap.PLMNSlices{PLMN: p, Slices: []cells.Slice{{SST: 1}}})
	}
	return &ap.SetupRequest{Node: id, PagingDRX: 128, TAs: []ap.SupportedTA{ta}}
}

// lasting is a warning that stays on air for most of a minute.
func lasting(area cells.Area) *warning.Request {
	return &warning.Request{Key: flood, Area: area, Period: 10, Broadcasts: 5, DCS: new(uint8(0)), Content: []byte{1, 2, 3}}
}

func listing(cgis ...cells.CGI) cells.Report {
	var group cells.Group
	for _, cgi := range cgis {
		group.Cells = append(group.Cells, cells.Reported{CGI: cgi})
	}
	return cells.Report{Form: cells.ByCell, Groups: []cells.Group{group}}
}

func (m tape) withoutAddresses() tape {
	for i := range m {
		m[i].Src, m[i].Dst = netip.AddrPort{}, netip.AddrPort{}
	}
	return m
}

func TestBarePDUsOfSeveralNodesAreNotJudged(t *testing.T) {
	var m tape
	for id := range uint32(2) {
		m.add(t, 0, nodeAt, amfAt, setupOf(cells.NodeID{PLMN: plmn, Bits: 24, ID: id}, plmn))
		m.add(t, 0, amfAt, nodeAt, primary(flood, cells.Area{}))
	}
	m.add(t, 0, amfAt, nodeAt, &ap.Reset{Cause: ap.CauseSemantic})
	c := m.withoutAddresses().read(t)
	wantText(t, output(t, c.Report), "!DUPLICATE", "to some node", "copies are not judged", "NGReset between AMF and some node")
	wantText(t, fmt.Sprint(c.Scenario(nil)), "does not show who got each request")
}

func TestABareErrorIndicationIsFromTheReceiver(t *testing.T) {
	c := tapeOf(t, play(t, []byte("network: {amfs: [a], nodes: [{name: n, id: 1, cells: 1}]}\nsteps:\n- raw: {pdu: 0033001b000004002300021100005f00023001002f00020001007d40020180}")).pcap).withoutAddresses().read(t)
	wantText(t, output(t, c.Report), "REFUSED with an Error Indication from n", "Faults of the senders\n  AMF a, frame")
}

func TestASharedRANReplays(t *testing.T) {
	file := sample(t, "inputs/shared-ran.pcap")
	wantText(t, explain(t, Options{}, file), "scheduled: shared/1-2")
	text := explain(t, Options{Scenario: true}, file)
	wantText(t, text, "plmn: 001-01", "{id: 2, tac: 1, plmns: [001-02]}", "cells: [shared]", "!Left out", "!raw:")
	replay := wantPassing(t, text)
	wantText(t, replay.requests["shared"][0], fmt.Sprintf("%x", tapeOf(t, file)[2].PDU))
	if got := replay.counts["4380/0x3000 001-02/000001002 false"]; got == 0 {
		t.Errorf("broadcasts: %v", replay.counts)
	}
}

// Each operator's AMF hears only of its own PLMN, and the cell's CGI has the first.
func TestOperatorsThatShareACell(t *testing.T) {
	var m tape
	other, amfs := cells.PLMN{0x00, 0xf1, 0x20}, []string{amfAt, "192.0.2.3:38412"}
	for i, p := range []cells.PLMN{plmn, other} {
		m.add(t, 0, nodeAt, amfs[i], setupOf(gnb, p))
		m.add(t, 0, amfs[i], nodeAt, lasting(cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: p, TAC: 1}}}))
		m.add(t, 0, nodeAt, amfs[i], &warning.Response{Key: flood, Completed: listing(gnb.CGI(1))})
	}
	c := m.read(t)
	wantText(t, output(t, c.Report), "DUPLICATE of frame 2 in gnb-1/1")
	text := output(t, c.Scenario)
	wantText(t, text, "plmns: [001-01, 001-02]")
	wantPassing(t, text)
}
