package n2_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/n2"
)

// fixture pairs octets that pwsim did not write with their meaning.
type fixture struct {
	name, digits string
	message      n2.Message
}

func (f fixture) bothWays(t *testing.T) {
	pdu := unhex(t, f.digits)
	if diff := cmp.Diff(f.message, survives(t, pdu, pdu)); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

var oneTA = []n2.SupportedTA{{TAC: 1, PLMNs: []n2.PLMNSlices{{PLMN: testPLMN, Slices: []cells.Slice{{SST: 1}}}}}}

// referenceFixtures were checked with Wireshark 4.0.
func referenceFixtures() []fixture {
	key, cell := dedupe.Key{MessageID: 0x1100, Serial: 0x3001}, nr(0x1001)
	return []fixture{
		{"request", "00330021000005002300021100005f0002300100570002003c002f00020001007d40020180",
			&n2.WriteReplaceRequest{Key: key, Period: 60, Broadcasts: 1, WarningType: new(uint16(0x0180))}},
		{"response", "2033001f000003002300021100005f00023001000d400c6000000000f1100000010010",
			&n2.WriteReplaceResponse{Key: key, Completed: byCell(cells.Reported{CGI: cell})}},
		{"cancel", "0020000f000002002300021100005f00023001", &n2.CancelRequest{Key: key}},
		{"cancel response", "20200021000003002300021100005f00023001000c400e6000000000f11000000100100005",
			&n2.CancelResponse{Key: key, Cancelled: byCell(cells.Reported{CGI: cell, Broadcasts: 5})}},
		{"restart", "0022402c0000030010000c4000000000f1100000010010001b00080000f110100000010068000900000000f110000001",
			&n2.RestartIndication{Cells: []cells.CGI{cell}, Node: gnb1, TAIs: []cells.TAI{tai(1)}}},
		{"failure", "0021401f0000020051000c4000000000f1100000010010001b00080000f11010000001",
			&n2.FailureIndication{Cells: []cells.CGI{cell}, Node: gnb1}},
		{"setup", "00150025000003001b00080000f110100000010066000d00000000010000f110000000080015400140",
			&n2.SetupRequest{Node: gnb1, TAs: oneTA, PagingDRX: 128}},
		{"reset", "0014000d000002000f4001860058000100", &n2.Reset{Cause: n2.CauseOMIntervention}},
		{"reset acknowledge", "20140003000000", &n2.ResetAck{}},
	}
}

// capturedFixtures is each distinct NGAP message of the two captures in
// testdata/vectors, as tshark extracts it.
func capturedFixtures() []fixture {
	plmn := cells.PLMN{0x02, 0xf8, 0x39}
	first, second := cells.Slice{SST: 1, HasSD: true, SD: 0x010203}, cells.Slice{SST: 1, HasSD: true, SD: 0x112233}
	gnb, cell := cells.NodeID{PLMN: plmn, Bits: 24, ID: 1}, []cells.CGI{{PLMN: plmn, Identity: 0x1001}}
	tais := []cells.TAI{{PLMN: plmn, TAC: 1}}
	setup := func(node cells.NodeID, tac cells.TAC) n2.Message {
		tas := []n2.SupportedTA{{TAC: tac, PLMNs: []n2.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{first}}}}}
		return &n2.SetupRequest{Node: node, Name: "probe", TAs: tas, PagingDRX: 128}
	}
	accept := func(d *n2.Diagnostics) n2.Message {
		return &n2.SetupResponse{
			Name: "AMF", GUAMIs: []n2.GUAMI{{PLMN: plmn, Region: 202, Set: 1016}}, Capacity: 255,
			PLMNs: []n2.PLMNSlices{{PLMN: plmn, Slices: []cells.Slice{first, second}}}, Diagnostics: d,
		}
	}
	complain := func(code uint8) n2.Message {
		return &n2.ErrorIndication{Cause: &n2.Cause{Group: n2.GroupProtocol, Value: 6}, Diagnostics: about(code, n2.Initiating, n2.Ignore)}
	}
	warn := func(serial dedupe.Serial, dcs uint8, page string) n2.Message {
		return &n2.WriteReplaceRequest{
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
			accept(&n2.Diagnostics{})},
		{"setup response", "20150031000004000100050100414d4600600008000002f839cafe0000564001ff005000100002f839000110080102031008112233",
			accept(nil)},
		{"setup failure", "40150008000001000f400188", &n2.SetupFailure{Refusal: n2.Refusal{Cause: n2.CauseUnknownPLMN}}},
		{"restart", "0022402c0000030010000c4000000002f8390000010010001b00080002f839100000010068000900000002f839000001",
			&n2.RestartIndication{Cells: cell, Node: gnb, TAIs: tais}},
		{"failure", "0021401f0000020051000c4000000002f8390000010010001b00080002f83910000001", &n2.FailureIndication{Cells: cell, Node: gnb}},
		{"restart refused", "0009400f000002000f40016c00134003702210", complain(34)},
		{"failure refused", "0009400f000002000f40016c00134003702110", complain(33)},
		{"response without a list", "2033000f000002002300021117005f00023000",
			&n2.WriteReplaceResponse{Key: dedupe.Key{MessageID: 4375, Serial: 0x3000}}},
		{"GSM 7-bit warning", "003300808d000008002300021117005f00023001007a400a4000000002f839000001005700020005002f000200030014400101007b405600530146f6fb4d06ddc37277da7d76819a6f7b19447f83d0e9331a7496bfeb6eb20b0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000001f0011000100",
			warn(0x3001, 0x01, "\x46\xf6\xfb\x4d\x06\xdd\xc3\x72\x77\xda\x7d\x76\x81\x9a\x6f\x7b\x19\x44\x7f\x83\xd0\xe9\x33\x1a\x74\x96\xbf\xeb\x6e\xb2\x0b")},
		{"UCS-2 warning", "003300808d000008002300021117005f00023048007a400a4000000002f839000001005700020005002f000200030014400148007b4056005301573097078b6658310020007400650073007400000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000120011000100",
			warn(0x3048, 0x48, "\x57\x30\x97\x07\x8b\x66\x58\x31\x00 \x00t\x00e\x00s\x00t")},
	}
}

// about is the diagnostics of an Error Indication.
func about(code uint8, kind n2.Kind, criticality n2.Criticality, ies ...n2.IEDiagnostic) *n2.Diagnostics {
	return &n2.Diagnostics{ProcedureCode: &code, Trigger: &kind, Criticality: &criticality, IEs: ies}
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
		want := &n2.ResetAck{Connections: series(n, func(i uint64) n2.UEConnection { return n2.UEConnection{RANID: new(int64(i))} })}
		got := decode(t, encode(t, want)).(*n2.ResetAck).Connections
		if !slices.EqualFunc(got, want.Connections, func(a, b n2.UEConnection) bool { return a.AMFID == nil && *a.RANID == *b.RANID }) {
			t.Errorf("%d connections come back as %d, or changed", n, len(got))
		}
	}
	// X.691 11.9.3.8: one block of 16384 items of four zero bits, then a length of 0.
	pdu := encode(t, &n2.ResetAck{Connections: make([]n2.UEConnection, 16384)})
	if want := unhex(t, "201400 a00a 000001 006f 40 a002 c1"+strings.Repeat("00", 8192)+"00"); !bytes.Equal(pdu, want) {
		t.Errorf("got %d octets %.16x, want %d octets %.16x", len(pdu), pdu, len(want), want)
	}
}

func TestEncodeNamesTheField(t *testing.T) {
	in := func(a cells.Area) n2.Message { return &n2.CancelRequest{Area: a} }
	inCells := func(list ...cells.CGI) n2.Message { return in(cells.Area{Form: cells.ByCell, Cells: list}) }
	refusal := func(r n2.Refusal) n2.Message { return &n2.SetupFailure{Refusal: r} }
	one := []cells.Reported{{CGI: nr(1)}}
	for want, m := range map[string]n2.Message{
		"Repetition Period: the period in seconds is 131072":      &n2.WriteReplaceRequest{Period: n2.MaxPeriod + 1},
		"Warning Message Contents: the number of octets is 9601":  &n2.WriteReplaceRequest{Content: make([]byte, 9601)},
		"Warning Area Coordinates: the number of octets is 1025":  &n2.WriteReplaceRequest{Coordinates: make([]byte, 1025)},
		"Warning Area List: the number of cells is 0":             inCells(),
		"Warning Area List: the number of cells is 65536":         inCells(series(65536, nr)...),
		"is E-UTRA in a list of NR cells":                         inCells(nr(1), eutra(1)),
		"does not fit 36 bits":                                    inCells(nr(1 << 36)),
		"does not fit 28 bits":                                    inCells(eutra(1 << 28)),
		"Warning Area List: a TAC is 16777216":                    in(cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai(1 << 24)}}),
		"an Emergency Area ID is 16777216":                        in(cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{1 << 24}}),
		"9 is not a form of area":                                 in(cells.Area{Form: 9}),
		"Broadcast Completed Area List: the number of cells is 0": &n2.WriteReplaceResponse{Completed: byCell()},
		"0 is not a form of report":                               &n2.CancelResponse{Cancelled: cells.Report{Groups: []cells.Group{{Cells: one}}}},
		"groups in a list by cell is 2":                           &n2.CancelResponse{Cancelled: cells.Report{Form: cells.ByCell, Groups: []cells.Group{{Cells: one}, {Cells: one}}}},
		"PWS Failed Cell List: the number of cells is 257":        &n2.FailureIndication{Cells: series(257, eutra)},
		"Global RAN Node ID: a gNB id has 22 to 32 bits":          &n2.FailureIndication{Cells: series(1, nr)},
		"TAI List for Restart: the number of TAIs is 0":           &n2.RestartIndication{Cells: series(1, nr), Node: gnb1},
		`RAN Node Name: "Süd" is not a PrintableString`:           &n2.RANConfigUpdate{Name: "Süd"},
		"AMF Name: the name's length is 0":                        &n2.SetupResponse{},
		"AMF Name: the name's length is 151":                      &n2.AMFConfigUpdate{Name: strings.Repeat("a", 151)},
		"Supported TA List: the number of tracking areas is 0":    &n2.SetupRequest{Node: gnb1},
		"Default Paging DRX: 0 is not one of [32 64 128 256]":     &n2.SetupRequest{Node: gnb1, TAs: oneTA},
		"PLMN Support List: the number of slices is 0":            &n2.AMFConfigUpdate{PLMNs: []n2.PLMNSlices{{}}},
		"an SD is 16777216":                                       &n2.AMFConfigUpdate{PLMNs: []n2.PLMNSlices{{Slices: []cells.Slice{{HasSD: true, SD: 1 << 24}}}}},
		"an AMF Set ID is 1024":                                   &n2.AMFStatusIndication{Unavailable: []n2.GUAMI{{Set: 1024}}},
		"an AMF Pointer is 64":                                    &n2.AMFConfigUpdate{GUAMIs: []n2.GUAMI{{Pointer: 64}}},
		"Failed to Setup List: address 0f: cut short":             &n2.AMFConfigAck{FailedTNL: []n2.TNLAddress{{0x0f}}},
		"Time to Wait: 3s is not one of":                          refusal(n2.Refusal{TimeToWait: 3 * time.Second}),
		"Cause: the group is 5":                                   refusal(n2.Refusal{Cause: n2.Cause{Group: 5}}),
		"Cause: the value is -1":                                  refusal(n2.Refusal{Cause: n2.Cause{Value: -1}}),
		"Criticality Diagnostics: the number of IEs is 257":       &n2.ResetAck{Diagnostics: &n2.Diagnostics{IEs: make([]n2.IEDiagnostic, 257)}},
		"Reset Type: the number of connections is 0":              &n2.Reset{Connections: []n2.UEConnection{}},
		"a RAN UE NGAP ID is 4294967296":                          &n2.Reset{Connections: []n2.UEConnection{{RANID: new(int64(1 << 32))}}},
		"neither a Cause nor Criticality Diagnostics":             &n2.ErrorIndication{},
		"the kind of message is 3":                                &n2.Other{Kind: 3},
		"not an NGAP message":                                     nil,
	} {
		if pdu, err := n2.Encode(m); err == nil || pdu != nil || !strings.Contains(err.Error(), want) {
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
		if got := n2.PrintableName(name); got != want {
			t.Errorf("PrintableName(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestWords(t *testing.T) {
	for want, got := range map[string]string{
		"misc: unknown PLMN":                        n2.CauseUnknownPLMN.String(),
		"radio network: slice not supported":        n2.CauseSliceNotSupported.String(),
		"transport: transport resource unavailable": n2.CauseTransportUnavailable.String(),
		"protocol: falsely constructed message":     n2.CauseFalselyConstructed.String(),
		"NAS: value 9":                              n2.Cause{Group: n2.GroupNAS, Value: 9}.String(),
		"value 7: value 0":                          n2.Cause{Group: 7}.String(),
		"":                                          (*n2.Diagnostics)(nil).String() + new(n2.Diagnostics).String(),
		"WriteReplaceWarningRequest, criticality reject, Repetition Period missing (reject), IE 9999 not understood (notify)": about(
			51, n2.Initiating, n2.Reject, n2.IEDiagnostic{ID: 87, Missing: true}, n2.IEDiagnostic{ID: 9999, Criticality: n2.Notify}).String(),
		"Other": n2.Type(n2.NumTypes).String(),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
