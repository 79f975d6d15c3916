package decode

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

const realLTE = "vectors/vectorcore-cbc-and-mme.pcap"

const enbAt, mmeAt, cbcAt, sbcAt = "192.0.2.1:40001", "192.0.2.4:36412", "192.0.2.9:40002", "192.0.2.4:29168"

var enb = cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ENB: true, ID: 1}

func TestARealCBCAndMMEAreExplained(t *testing.T) {
	wantText(t, explain(t, Options{}, sample(t, realLTE)),
		"frame 21: CBC 127.0.0.1 sends warning 4380/0x4000 to MME vectorcore-mme", "frame 23: MME vectorcore-mme sends warning 4380/0x4000 to",
		"CBC 127.0.0.1, 10 messages from frame 21 on: read as SBc-AP, though the PPID is 0",
		"frame 60: MME vectorcore-mme tells CBC 127.0.0.1 of the restart of", "a reload in", "!AMF", "!NG Setup")
}

func TestFaultsAreTheSenders(t *testing.T) {
	var m tape
	for _, v := range aptest.Vectors(t, "real-peers.txt") {
		if v.Name == "vectorcore-mme/mme.write-cells.Write-Replace-Warning-Indication" || v.Name == "vectorcore-mme/mme-1cell.restart-0.PWS-Restart-Indication" {
			m.addOf(t, sbcap.Protocol, 0, sbcAt, cbcAt, &sbcap.Indication{})
			m[len(m)-1].PDU = v.PDU
		}
	}
	wantText(t, output(t, m.read(t).Report), "a faulty PDU from MME 192.0.2.4 to CBC 192.0.2.9, for 4380/0x0020",
		"MME 192.0.2.4, frame 1: cannot be used: undecodable Write-Replace-Warning-Indication",
		"MME 192.0.2.4, frame 2: read as PWS-Restart-Indication, though", "is out of order")
}

func TestARefusedOrderIsNotReplayed(t *testing.T) {
	var m tape
	tais := []cells.TAI{{PLMN: plmn, TAC: 9}}
	m.addOf(t, sbcap.Protocol, 0, cbcAt, sbcAt, &sbcap.Request{Warning: *primary(flood, cells.Area{}), Envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: tais}}})
	m.addOf(t, sbcap.Protocol, 0, sbcAt, cbcAt, &sbcap.Response{Outcome: sbcap.Outcome{Key: flood, Cause: sbcap.CauseTrackingAreaNotValid}})
	c := m.read(t)
	wantText(t, output(t, c.Report), "for: the eNBs that serve TAC 9 of 001-01", "REFUSED with a response from MME 192.0.2.4", "cause: tracking area not valid", "refused: 1")
	wantText(t, fmt.Sprint(c.Scenario(nil)), "nothing to replay")
}

func TestAnIWFIsReplayedWithAnAMF(t *testing.T) {
	var m tape
	tais := []cells.TAI{{PLMN: plmn, TAC: 5}}
	report := sbcap.Report{Key: flood}
	report.Add5GS(listing(gnb.CGI(1), gnb.CGI(2), cells.NodeID{PLMN: plmn, Bits: 24, ID: 2}.CGI(1)))
	m.addOf(t, sbcap.Protocol, 0, cbcAt, sbcAt, &sbcap.Request{Warning: *primary(flood, cells.Area{}),
		Envelope: sbcap.Envelope{NR: true, SendIndication: true, FiveGS: sbcap.Scope{TAIs: tais, Area: cells.Area{Form: cells.ByTAI, TAIs: tais}}}})
	m.addOf(t, sbcap.Protocol, time.Millisecond, sbcAt, cbcAt, &sbcap.Indication{Report: report})
	c := m.read(t)
	wantText(t, output(t, c.Report), "PWS-IWF 192.0.2.4 tells CBC 192.0.2.9 where 4370/0x0001 is scheduled", "the gNBs that serve TAC 5")
	text := output(t, c.Scenario)
	wantText(t, text, "only the CBC's side", "area: {tacs: [5]}", "cells: [gnb-1, gnb-2]")
	if replay := wantPassing(t, text); len(replay.counts) != 3 {
		t.Errorf("broadcasts: %v", replay.counts)
	}
}

// bothCores has an eNB get one warning on S1, and then a node at its address on N2.
func bothCores(t *testing.T, onN2 cells.NodeID) judged {
	var m tape
	m.addOf(t, s1ap.Protocol, 0, mmeAt, enbAt, lasting(cells.Area{}))
	m.addOf(t, s1ap.Protocol, 0, enbAt, mmeAt, &warning.Response{Key: flood, Completed: listing(enb.CGI(1))})
	m.add(t, 100*time.Millisecond, amfAt, nodeAt, lasting(cells.Area{}))
	m.add(t, 100*time.Millisecond, nodeAt, amfAt, &warning.Response{Key: flood, Completed: listing(onN2.CGI(1))})
	return m.read(t)
}

func TestOnlyTheSameCellsMakeADuplicateAcrossCores(t *testing.T) {
	wantText(t, output(t, bothCores(t, gnb).Report), "2 NGAP messages, 2 S1AP messages", "no S1 Setup", "no NG Setup", "!DUPLICATE")
	wantText(t, output(t, bothCores(t, enb).Report), "DUPLICATE of frame 1 in E-UTRA cell 001-01/0000101, 100ms after that came through MME 192.0.2.4")
}

func TestReplaysThroughAnMME(t *testing.T) {
	t.Run("both cores", func(t *testing.T) {
		wantPassing(t, output(t, bothCores(t, gnb).Scenario))
		if replay := wantPassing(t, output(t, bothCores(t, enb).Scenario)); len(replay.duplicates) != 1 {
			t.Errorf("%d duplicates", len(replay.duplicates))
		}
	})
	t.Run("one request", func(t *testing.T) {
		want := fmt.Sprintf("%x", tapeOf(t, sample(t, "inputs/s1ap-warning.pcap"))[0].PDU)
		for _, name := range []string{"s1ap", "sbcap"} {
			text := explain(t, Options{Scenario: true}, sample(t, "inputs/"+name+"-warning.pcap"))
			wantText(t, text, "mmes:", "type: enb", `text: "Drill`)
			wantText(t, fmt.Sprint(play(t, []byte(text)).requests), want)
		}
	})
	t.Run("a real MME", func(t *testing.T) {
		messages := tapeOf(t, sample(t, realLTE))
		text := output(t, messages.read(t).Scenario)
		wantText(t, text, "!raw:", "# Left out: the CBC's requests of frame 21", "cells that no node has")
		replay := play(t, []byte(text))
		// The captured eNBs were stand-ins, which claim 4 broadcasts in less than one period.
		if failures := fmt.Sprint(replay.Failures); replay.Expectations != 10 || len(replay.Failures) != 3 || strings.Count(failures, "counts: wanted {enb-1/1: 4") != 3 {
			t.Errorf("of %d expectations, these failed: %s", replay.Expectations, failures)
		}
		got := fmt.Sprint(replay.requests)
		for _, m := range messages {
			// Frames 46 and 47 name a cell that no eNB has.
			if m.Protocol == s1ap.Protocol && s1ap.Protocol.TypeOf(m.PDU) == warning.TypeRequest && m.Frame != 46 && m.Frame != 47 {
				wantText(t, got, fmt.Sprintf("%x", m.PDU))
			}
		}
		cbcSide := slices.DeleteFunc(messages, func(m capture.Message) bool { return m.Protocol != sbcap.Protocol })
		text = output(t, cbcSide.read(t).Scenario)
		if play(t, []byte(text)); strings.Count(text, "send:") != 7 || strings.Count(text, "cancel:") != 3 {
			t.Errorf("want the CBC's 7 requests and 3 stops in\n%s", text)
		}
	})
	t.Run("a Kill for one of two eNBs", func(t *testing.T) {
		var m tape
		area := cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{{PLMN: plmn, TAC: 1}}}
		for i, at := range []string{enbAt, "192.0.2.5:40001"} {
			id := enb
			id.ID += uint32(i)
			m.addOf(t, s1ap.Protocol, 0, mmeAt, at, lasting(area))
			m.addOf(t, s1ap.Protocol, 0, at, mmeAt, &warning.Response{Key: flood, Completed: listing(id.CGI(1))})
		}
		stopped := listing(enb.CGI(1))
		stopped.Groups[0].Cells[0].Broadcasts = 1
		m.addOf(t, s1ap.Protocol, time.Second, mmeAt, enbAt, &warning.Cancel{Key: flood, Area: area})
		m.addOf(t, s1ap.Protocol, time.Second, enbAt, mmeAt, &warning.CancelResponse{Key: flood, Cancelled: stopped})
		text := output(t, m.read(t).Scenario)
		wantText(t, text, "content: 010203, dcs: 0x00", "area: {cells: [192.0.2.1]}", "!nodes: [")
		wantPassing(t, text)
	})
}
