package decode

import (
	"encoding/hex"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
)

// explainHex returns what decode prints for a PDU, and then its error.
func explainHex(t testing.TB, o Options, digits string) string {
	var out strings.Builder
	if err := o.Run(t.Context(), []string{"-"}, strings.NewReader(digits), &out); err != nil {
		fmt.Fprint(&out, "error: ", err)
	}
	return out.String()
}

func TestEveryVectorIsExplained(t *testing.T) {
	for _, name := range []string{"ngap", "s1ap", "sbcap"} {
		protocol, vectors := exchange.ProtocolNamed(name), aptest.Vectors(t, name+".txt.gz")
		for _, v := range vectors {
			readings := exchange.Readings(v.PDU)
			if len(readings) != 1 || readings[0].Protocol != protocol {
				t.Fatalf("%s of %s has %d readings, the first as %s", v.Name, name, len(readings), readings[0].Protocol.Name)
			}
			text := output(t, func(w io.Writer) error { return describe.PDU(w, readings...) })
			wantText(t, text, protocol.MessageName(protocol.TypeOf(v.PDU)), "! more\n")
			if _, keyed := protocol.PeekKey(v.PDU); keyed || readings[0].Type.IsIndication() {
				wantText(t, text, "\n  ")
			}
			wantPrintable(t, text)
		}
		if len(vectors) == 0 {
			t.Error("no vectors of", name)
		}
	}
}

func TestRealPeersInHex(t *testing.T) {
	departures := 0
	for _, v := range aptest.Vectors(t, "real-peers.txt") {
		protocol, text := exchange.ProtocolNamed(v.Notes[0]), explainHex(t, Options{}, hex.EncodeToString(v.PDU))
		switch name := protocol.MessageName(protocol.TypeOf(v.PDU)); {
		case v.Notes[2] == "valid":
			wantText(t, text, name, "!error: ", "!ambiguous")
		case v.Notes[0] == "sbcap":
			wantText(t, text, "not a valid SBc-AP PDU", name, "the fault is its sender's")
		default:
			wantText(t, text, name, "fault")
		}
		departures += strings.Count(text, "is out of order")
	}
	if departures == 0 {
		t.Error("no IE is said to be out of order")
	}
}

func TestHexThatFitsSeveralProtocols(t *testing.T) {
	const bothEmpty = "00230003000000"
	// Every IE of this InitialContextSetupResponse is one that S1AP may ignore.
	const ignorable = "200e000f000002000a40020001005540020001"
	wantText(t, explainHex(t, Options{}, bothEmpty), "RANConfigurationUpdate\n", "ambiguous: this is read as NGAP, but it may be S1AP's OverloadStop; choose with --protocol")
	wantText(t, explainHex(t, Options{Protocol: "S1AP"}, bothEmpty), "S1AP OverloadStop", "!ambiguous")
	wantText(t, explainHex(t, Options{}, ignorable), "InitialContextSetupResponse\n", "ambiguous")
	wantText(t, explainHex(t, Options{}, "00150003000000"), "error: ", "not a valid NGAP PDU", "S1AP's UEContextModification")
	wantText(t, explainHex(t, Options{Protocol: "sbc-ap"}, "0001000f00000200050002111c000b00027000"), "SBc-AP Stop-Warning-Request for 4380/0x7000", "for: every eNB")
	wantText(t, explainHex(t, Options{Protocol: "x2ap"}, bothEmpty), "error: --protocol is ngap, s1ap or sbcap")
}

func FuzzHex(f *testing.F) {
	for _, file := range []string{"real-peers.txt", "s1ap.txt.gz", "sbcap.txt.gz"} {
		for _, v := range aptest.Vectors(f, file) {
			if len(v.PDU) < 200 {
				f.Add(v.PDU)
			}
		}
	}
	f.Fuzz(func(t *testing.T, pdu []byte) { wantPrintable(t, explainHex(t, Options{}, hex.EncodeToString(pdu))) })
}
