package s1ap_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
)

const (
	vectors = "s1ap.txt.gz"
	keyIEs  = "006f0002111c 007000024000"
)

var (
	s1    = s1ap.Protocol
	plmn  = cells.PLMN{0x00, 0xf1, 0x10}
	key   = dedupe.Key{MessageID: 4380, Serial: 0x4000}
	tai   = cells.TAI{PLMN: plmn, TAC: 1}
	cell  = cells.CGI{PLMN: plmn, RAT: cells.EUTRA, Identity: 0x101}
	oneTA = []ap.SupportedTA{{TAC: 1, PLMNs: []ap.PLMNSlices{{PLMN: plmn}}}}
)

func enb(bits uint8, id uint32) cells.NodeID {
	return cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, ENB: true, Bits: bits, ID: id}
}

func kill(ies ...string) string {
	return aptest.Build("002b00", append(strings.Fields(keyIEs), ies...)...)
}

func TestVectorsSurvive(t *testing.T) {
	for _, v := range aptest.Vectors(t, vectors) {
		aptest.Survives(t, s1, v)
	}
}

func TestMessagesMatchTheirOctets(t *testing.T) {
	for digits, m := range map[string]ap.Message{
		"0011001f000003003b00080000f11000000010004000070000004000f1100089400140": &ap.SetupRequest{Node: enb(20, 1), TAs: oneTA, PagingDRX: 128},
		"0024002d000006006f0002111c007000024000007140092000000000f110000100720002003c007300020001008e000100": &warning.Request{
			Key: key, Area: cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai}}, Period: 60, Broadcasts: 1, Concurrent: true},
		"202b0020000003006f0002111c007000024000008d400d0000000000f110000010100005": &warning.CancelResponse{
			Key: key, Cancelled: cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: []cells.Reported{{CGI: cell, Broadcasts: 5}}}}}},
		"0031402800000300b60009000000f11000001010003b00080000f1100000001000bc000800000000f1100001": &warning.Restart{
			Cells: []cells.CGI{cell}, Node: enb(20, 1), TAIs: []cells.TAI{tai}},
		"4011000d00000200024001450041400130": &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN, TimeToWait: 10 * time.Second}},
		"000e000d0000020002400143005c000100": &ap.Reset{Cause: ap.CauseOMIntervention},
		"20110020000003003d400501006d6d650069000b000000f11000000002000100574001ff": &ap.SetupResponse{
			Name: "mme", Capacity: 255, PLMNs: oneTA[0].PLMNs, GUMMEIs: []ap.ServedGUMMEIs{{PLMNs: []cells.PLMN{plmn}, Groups: []uint16{2}, Codes: []uint8{1}}}},
	} {
		aptest.BothWays(t, s1, digits, m)
	}
}

func TestExtendedPeriodsAndKindsOfID(t *testing.T) {
	for name, want := range map[string]uint32{"period4095": 4095, "extended4096": 4096, "extended69632": 69632, "extended131071": 131071} {
		if got := aptest.Decode(t, s1, aptest.PDU(t, vectors, name)).(*warning.Request).Period; got != want {
			t.Errorf("%s has the period %d", name, got)
		}
	}
	for name, want := range map[string]cells.NodeID{"macro": enb(20, 0xabcde), "home": enb(28, 0xabcdef1), "short": enb(18, 0x2abcd), "long": enb(21, 0x1abcde)} {
		if got := aptest.Decode(t, s1, aptest.PDU(t, vectors, "setup-"+name)).(*ap.SetupRequest).Node; got != want {
			t.Errorf("%s is %v, want %v", name, got, want)
		}
	}
}

func TestRealMME(t *testing.T) {
	failures := 0
	for _, v := range aptest.Vectors(t, "real-peers.txt") {
		if v.Notes[0] != "s1ap" {
			continue
		}
		got := aptest.Receive(t, s1, v.PDU)
		if v.Notes[2] == "valid" {
			aptest.Survives(t, s1, v)
			continue
		}
		failures++
		if got.Type == warning.TypeRequest {
			if got.Message != nil || !strings.Contains(got.Err.Error(), "Repetition Period: value is 4096") {
				t.Errorf("%s: %+v", v.Name, got)
			}
			continue
		}
		if m, ok := got.Message.(*ap.SetupFailure); !ok || m.TimeToWait != 0 || fmt.Sprint(got.Departures) != "[Time to Wait has the illegal value 6]" {
			t.Errorf("%s: %+v", v.Name, got)
		}
	}
	if failures == 0 {
		t.Error("no faulty PDU was tried")
	}
}

func TestFaultyRequestsAreRefused(t *testing.T) {
	for digits, want := range map[string]ap.Cause{
		kill("270f 00 01 00"):                            ap.CauseRejectSyntax,
		kill("0070 00 02 4000"):                          ap.CauseFalselyConstructed,
		kill("00bf 00 01 00", "0071 40 06 400000000064"): ap.CauseFalselyConstructed,
		kill("0071 40 04 20000000"):                      ap.CauseTransferSyntax,
		kill("0071 40 01 60"):                            ap.CauseTransferSyntax,
		kill("00bf 00 01 80"):                            ap.CauseTransferSyntax,
	} {
		got := aptest.Receive(t, s1, aptest.Unhex(t, digits))
		if reply, ok := got.Reply.(*ap.ErrorIndication); got.Message != nil || !ok || *reply.Cause != want {
			t.Errorf("%s gives %+v, want %s", digits, got, want)
		}
	}
}

func TestUnknownAreaMatchesNoCell(t *testing.T) {
	want := &warning.Cancel{Key: key, Area: cells.Area{Form: cells.Unknown}}
	if diff := cmp.Diff(want, aptest.Decode(t, s1, aptest.Unhex(t, kill("0071 40 04 80 02 abcd")))); diff != "" {
		t.Error(diff)
	}
	aptest.ComesBack(t, s1, want)
}

func TestNBIoTAndClosedGroupsAreKnown(t *testing.T) {
	aptest.Decode(t, s1, aptest.Unhex(t, aptest.Build("001100", "003b00080000f11000000010",
		"004000"+aptest.Open("00 400040 00f110 0000 00e8 00 01 00"), "0089400140", "0080 00 06 000000000020")))
}

func TestWhatS1APCannotCarry(t *testing.T) {
	gnb := cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}
	for want, m := range map[string]ap.Message{
		"a TAC is 65536":         &ap.RANConfigUpdate{TAs: []ap.SupportedTA{{TAC: 0x10000, PLMNs: oneTA[0].PLMNs}}},
		"is not an eNB":          &warning.Failure{Cells: []cells.CGI{cell}, Node: gnb},
		"is NR in a list":        &warning.Cancel{Area: cells.Area{Form: cells.ByCell, Cells: []cells.CGI{{PLMN: plmn}}}},
		"131072, outside":        &warning.Request{Period: warning.MaxPeriod + 1},
		"has no cause":           &ap.Reset{Cause: ap.CauseSliceNotSupported},
		"is not an S1AP message": &ap.AMFStatusIndication{},
	} {
		if _, err := s1.Encode(m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestClaimedCountsAreNotAllocated(t *testing.T) {
	for _, digits := range []string{
		kill("0071 40 04 00fffe00"), kill("0071 40 04 20fffe00"), kill("0071 40 04 40fffe00"),
		aptest.Build("202b00", "008d 40 04 20fffe00"), aptest.Build("201100", "0069 00 08 000000f110fffe00"),
	} {
		aptest.RefusedCheaply(t, s1, digits)
	}
}

func FuzzReceive(f *testing.F) {
	for _, v := range aptest.Vectors(f, vectors) {
		if len(v.PDU) < 200 {
			f.Add(v.PDU)
		}
	}
	for _, s := range samples() {
		f.Add(aptest.Encode(f, s1, s.Message))
	}
	f.Fuzz(func(t *testing.T, pdu []byte) {
		m := aptest.Receive(t, s1, pdu).Message
		// The one IE that may be missing from a received message, but not from a sent one.
		if setup, ok := m.(*ap.SetupRequest); ok && setup.PagingDRX == 0 {
			setup.PagingDRX = 128
		}
		if m != nil {
			aptest.ComesBack(t, s1, m)
		}
	})
}
