package ngap_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// fixture pairs octets that pwsim did not write with their meaning.
type fixture struct {
	name, digits string
	message      ap.Message
}

func (f fixture) bothWays(t *testing.T) {
	pdu := unhex(t, f.digits)
	if diff := cmp.Diff(f.message, survives(t, pdu, pdu)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

var oneTA = []ap.SupportedTA{{TAC: 1, PLMNs: []ap.PLMNSlices{{PLMN: testPLMN, Slices: []cells.Slice{{SST: 1}}}}}}

// referenceFixtures were checked with Wireshark 4.0.
func referenceFixtures() []fixture {
	key, cell := dedupe.Key{MessageID: 0x1100, Serial: 0x3001}, nr(0x1001)
	return []fixture{
		{"request", "00330021000005002300021100005f0002300100570002003c002f00020001007d40020180",
			&warning.Request{Key: key, Period: 60, Broadcasts: 1, WarningType: new(uint16(0x0180))}},
		{"response", "2033001f000003002300021100005f00023001000d400c6000000000f1100000010010",
			&warning.Response{Key: key, Completed: byCell(cells.Reported{CGI: cell})}},
		{"cancel", "0020000f000002002300021100005f00023001", &warning.Cancel{Key: key}},
		{"cancel response", "20200021000003002300021100005f00023001000c400e6000000000f11000000100100005",
			&warning.CancelResponse{Key: key, Cancelled: byCell(cells.Reported{CGI: cell, Broadcasts: 5})}},
		{"restart", "0022402c0000030010000c4000000000f1100000010010001b00080000f110100000010068000900000000f110000001",
			&warning.Restart{Cells: []cells.CGI{cell}, Node: gnb1, TAIs: []cells.TAI{tai(1)}}},
		{"failure", "0021401f0000020051000c4000000000f1100000010010001b00080000f11010000001",
			&warning.Failure{Cells: []cells.CGI{cell}, Node: gnb1}},
		{"setup", "00150025000003001b00080000f110100000010066000d00000000010000f110000000080015400140",
			&ap.SetupRequest{Node: gnb1, TAs: oneTA, PagingDRX: 128}},
		{"reset", "0014000d000002000f4001860058000100", &ap.Reset{Cause: ap.CauseOMIntervention}},
		{"reset acknowledge", "20140003000000", &ap.ResetAck{}},
	}
}

// capturedFixtures is each distinct NGAP message of the two captures in
// testdata/vectors, as tshark extracts it.
func capturedFixtures() []fixture {
	plmn := cells.PLMN{0x02, 0xf8, 0x39}
	first, second := cells.Slice{SST: 1, HasSD: true, SD: 0x010203}, cells.Slice{SST: 1, HasSD: true, SD: 0x112233}
	gnb, cell := cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}, []cells.CGI{{PLMN: plmn, Identity: 0x1001}}
	tais := []cells.TAI{{PLMN: plmn, TAC: 1}}
	setup := func(node cells.NodeID, tac cells.TAC) ap.Message {
		tas := []ap.SupportedTA{{TAC: tac, PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{first}}}}}
		return &ap.SetupRequest{Node: node, Name: "probe", TAs: tas, PagingDRX: 128}
	}
	accept := func(d *ap.Diagnostics) ap.Message {
		return &ap.SetupResponse{
			Name: "AMF", GUAMIs: []ap.GUAMI{{PLMN: plmn, Region: 202, Set: 1016}}, Capacity: 255,
			PLMNs: []ap.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{first, second}}}, Diagnostics: d,
		}
	}
	complain := func(code uint8) ap.Message {
		return &ap.ErrorIndication{Cause: &ap.Cause{Group: ap.GroupProtocol, Value: 6}, Diagnostics: about(code, ap.Initiating, ap.Ignore)}
	}
	warn := func(serial dedupe.Serial, dcs uint8, page string) ap.Message {
		return &warning.Request{
			Key: dedupe.Key{MessageID: 4375, Serial: serial}, Area: cells.Area{Form: cells.ByTAI, TAIs: tais},
			Period: 5, Broadcasts: 3, DCS: &dcs, Concurrent: true,
			Content: slices.Concat([]byte{1}, []byte(page), make([]byte, 82-len(page)), []byte{byte(len(page))}),
		}
	}
	return []fixture{
		{"ng-eNB setup", "00150033000004001b00084002f8390000002000524007020070726f62650066001000000000010002f839000010080102030015400140",
			setup(cells.NodeID{PLMN: plmn, RAT: cells.EUTRA, Bits: 20, ID: 2}, 1)},
		{"gNB setup", "00150033000004001b00080002f8391000000100524007020070726f62650066001000000000010002f839000010080102030015400140",
			setup(gnb, 1)},
		{"setup with a wrong TAC", "00150033000004001b00080002f8391000000100524007020070726f62650066001000000000090002f839000010080102030015400140",
			setup(gnb, 9)},
		{"empty diagnostics", "20150036000005000100050100414d4600600008000002f839cafe0000564001ff005000100002f8390001100801020310081122330013400100",
			accept(&ap.Diagnostics{})},
		{"setup response", "20150031000004000100050100414d4600600008000002f839cafe0000564001ff005000100002f839000110080102031008112233",
			accept(nil)},
		{"setup failure", "40150008000001000f400188", &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN}}},
		{"restart", "0022402c0000030010000c4000000002f8390000010010001b00080002f839100000010068000900000002f839000001",
			&warning.Restart{Cells: cell, Node: gnb, TAIs: tais}},
		{"failure", "0021401f0000020051000c4000000002f8390000010010001b00080002f83910000001", &warning.Failure{Cells: cell, Node: gnb}},
		{"restart refused", "0009400f000002000f40016c00134003702210", complain(34)},
		{"failure refused", "0009400f000002000f40016c00134003702110", complain(33)},
		{"response without a list", "2033000f000002002300021117005f00023000",
			&warning.Response{Key: dedupe.Key{MessageID: 4375, Serial: 0x3000}}},
		{"GSM 7-bit warning", "003300808d000008002300021117005f00023001007a400a4000000002f839000001005700020005002f000200030014400101007b405600530146f6fb4d06ddc37277da7d76819a6f7b19447f83d0e9331a7496bfeb6eb20b0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001f0011000100",
			warn(0x3001, 0x01, "\x46\xf6\xfb\x4d\x06\xdd\xc3\x72\x77\xda\x7d\x76\x81\x9a\x6f\x7b\x19\x44\x7f\x83\xd0\xe9\x33\x1a\x74\x96\xbf\xeb\x6e\xb2\x0b")},
		{"UCS-2 warning", "003300808d000008002300021117005f00023048007a400a4000000002f839000001005700020005002f000200030014400148007b4056005301573097078b6658310020007400650073007400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000120011000100",
			warn(0x3048, 0x48, "\x57\x30\x97\x07\x8b\x66\x58\x31\x00 \x00t\x00e\x00s\x00t")},
	}
}

// about is the diagnostics of an Error Indication.
func about(code uint8, kind ap.Kind, criticality ap.Criticality, ies ...ap.IEDiagnostic) *ap.Diagnostics {
	return &ap.Diagnostics{ProcedureCode: &code, Trigger: &kind, Criticality: &criticality, IEs: ies}
}

func TestReferenceMessages(t *testing.T) {
	for _, f := range referenceFixtures() {
		t.Run(f.name, f.bothWays)
	}
}

func TestCapturedMessages(t *testing.T) {
	for _, f := range capturedFixtures() {
		t.Run(f.name, f.bothWays)
	}
}

func TestConnectionsAreFragmentedByItems(t *testing.T) {
	for _, n := range []int{16383, 16384, 16385, 65536} {
		want := &ap.ResetAck{Connections: series(n, func(i uint64) ap.UEConnection { return ap.UEConnection{RANID: new(int64(i))} })}
		got := decode(t, encode(t, want)).(*ap.ResetAck).Connections
		if !slices.EqualFunc(got, want.Connections, func(a, b ap.UEConnection) bool { return a.AMFID == nil && *a.RANID == *b.RANID }) {
			t.Errorf("%d connections come back as %d, or changed", n, len(got))
		}
	}
	// X.691 11.9.3.8: one block of 16384 items of four zero bits, then a length of 0.
	pdu := encode(t, &ap.ResetAck{Connections: make([]ap.UEConnection, 16384)})
	if want := unhex(t, "201400 a00a 000001 006f 40 a002 c1"+strings.Repeat("00", 8192)+"00"); !bytes.Equal(pdu, want) {
		t.Errorf("got %d octets %.16x, want %d octets %.16x", len(pdu), pdu, len(want), want)
	}
}

func TestEncodeNamesTheField(t *testing.T) {
	in := func(a cells.Area) ap.Message { return &warning.Cancel{Area: a} }
	inCells := func(list ...cells.CGI) ap.Message { return in(cells.Area{Form: cells.ByCell, Cells: list}) }
	refusal := func(r ap.Refusal) ap.Message { return &ap.SetupFailure{Refusal: r} }
	one := []cells.Reported{{CGI: nr(1)}}
	for want, m := range map[string]ap.Message{
		"Repetition Period: the period in seconds is 131072":      &warning.Request{Period: warning.MaxPeriod + 1},
		"Warning Message Contents: the number of octets is 9601":  &warning.Request{Content: make([]byte, 9601)},
		"Warning Area Coordinates: the number of octets is 1025":  &warning.Request{Coordinates: make([]byte, 1025)},
		"Warning Area List: the number of cells is 0":             inCells(),
		"Warning Area List: the number of cells is 65536":         inCells(series(65536, nr)...),
		"is E-UTRA in a list of NR cells":                         inCells(nr(1), eutra(1)),
		"does not fit 36 bits":                                    inCells(nr(1 << 36)),
		"does not fit 28 bits":                                    inCells(eutra(1 << 28)),
		"Warning Area List: a TAC is 16777216":                    in(cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai(1 << 24)}}),
		"an Emergency Area ID is 16777216":                        in(cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{1 << 24}}),
		"9 is not a form of area":                                 in(cells.Area{Form: 9}),
		"Broadcast Completed Area List: the number of cells is 0": &warning.Response{Completed: byCell()},
		"0 is not a form of report":                               &warning.CancelResponse{Cancelled: cells.Report{Groups: []cells.Group{{Cells: one}}}},
		"groups in a list by cell is 2":                           &warning.CancelResponse{Cancelled: cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: one}, {Cells: one}}}},
		"PWS Failed Cell List: the number of cells is 257":        &warning.Failure{Cells: series(257, eutra)},
		"Global RAN Node ID: a gNB id has 22 to 32 bits":          &warning.Failure{Cells: series(1, nr)},
		"TAI List for Restart: the number of TAIs is 0":           &warning.Restart{Cells: series(1, nr), Node: gnb1},
		`RAN Node Name: "Süd" is not a PrintableString`:           &ap.RANConfigUpdate{Name: "Süd"},
		"AMF Name: the name's length is 0":                        &ap.SetupResponse{},
		"AMF Name: the name's length is 151":                      &ap.AMFConfigUpdate{Name: strings.Repeat("a", 151)},
		"Supported TA List: the number of tracking areas is 0":    &ap.SetupRequest{Node: gnb1},
		"Default Paging DRX: 0 is not one of [32 64 128 256]":     &ap.SetupRequest{Node: gnb1, TAs: oneTA},
		"PLMN Support List: the number of slices is 0":            &ap.AMFConfigUpdate{PLMNs: []ap.PLMNSlices{{}}},
		"an SD is 16777216":                                       &ap.AMFConfigUpdate{PLMNs: []ap.PLMNSlices{{Slices: []cells.Slice{{HasSD: true, SD: 1 << 24}}}}},
		"an AMF Set ID is 1024":                                   &ap.AMFStatusIndication{Unavailable: []ap.GUAMI{{Set: 1024}}},
		"an AMF Pointer is 64":                                    &ap.AMFConfigUpdate{GUAMIs: []ap.GUAMI{{Pointer: 64}}},
		"Failed to Setup List: address 0f: cut short":             &ap.AMFConfigAck{FailedTNL: []ap.TNLAddress{{0x0f}}},
		"Time to Wait: 3s is not one of":                          refusal(ap.Refusal{TimeToWait: 3 * time.Second}),
		"Cause: the group is 5":                                   refusal(ap.Refusal{Cause: ap.Cause{Group: 5}}),
		"Cause: the value is -1":                                  refusal(ap.Refusal{Cause: ap.Cause{Value: -1}}),
		"Criticality Diagnostics: the number of IEs is 257":       &ap.ResetAck{Diagnostics: &ap.Diagnostics{IEs: make([]ap.IEDiagnostic, 257)}},
		"Reset Type: the number of connections is 0":              &ap.Reset{Connections: []ap.UEConnection{}},
		"a RAN UE NGAP ID is 4294967296":                          &ap.Reset{Connections: []ap.UEConnection{{RANID: new(int64(1 << 32))}}},
		"neither a Cause nor Criticality Diagnostics":             &ap.ErrorIndication{},
		"the kind of message is 3":                                &ap.Other{Kind: 3},
		"not an NGAP message":                                     nil,
	} {
		if pdu, err := ngap.Encode(m); err == nil || pdu != nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %.16x, %v; want an error with %q", pdu, err, want)
		}
	}
}

func TestPrintableName(t *testing.T) {
	for name, want := range map[string]string{
		"":                        "",
		"Hafen Süd":               "Hafen Sud",
		"gNB-7 (a/b) '+,.:=?":     "gNB-7 (a/b) '+,.:=?",
		"Straße_Łódź":             "Strasse-Lodz",
		"東京１":                     "??1",
		"a\x1b[2J\n\xff":          "a?(2J??",
		"\u0301":                  "?",
		strings.Repeat("ß", 1000): strings.Repeat("s", 150),
	} {
		if got := ap.PrintableName(name); got != want {
			t.Errorf("PrintableName(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestWords(t *testing.T) {
	for want, got := range map[string]string{
		"misc: unknown PLMN":                        ap.CauseUnknownPLMN.String(),
		"radio network: slice not supported":        ap.CauseSliceNotSupported.String(),
		"transport: transport resource unavailable": ap.CauseTransportUnavailable.String(),
		"protocol: falsely constructed message":     ap.CauseFalselyConstructed.String(),
		"NAS: value 9":                              ap.Cause{Group: ap.GroupNAS, Value: 9}.String(),
		"value 7: value 0":                          ap.Cause{Group: 7}.String(),
		"":                                          ngap.Protocol.Describe(nil) + ngap.Protocol.Describe(new(ap.Diagnostics)),
		"WriteReplaceWarningRequest, criticality reject, Repetition Period missing (reject), IE 9999 not understood (notify)": ngap.Protocol.Describe(about(
			51, ap.Initiating, ap.Reject, ap.IEDiagnostic{ID: 87, Missing: true}, ap.IEDiagnostic{ID: 9999, Criticality: ap.Notify})),
		"Other": ngap.Protocol.MessageName("NoSuchMessage"),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
