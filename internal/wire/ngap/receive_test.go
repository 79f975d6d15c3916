package ngap_test

import (
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// The first three octets of some PDUs.
const (
	writeRequest   = "003300"
	cancelRequest  = "002000"
	cancelResponse = "202000"
	failure        = "002140"
	setupRequest   = "001500"
	setupFailure   = "401500"
	indication     = "000940"
)

// Some whole IEs. No release has IE 9999.
const (
	messageID     = "0023 00 02 1112"
	serial        = "005f 00 02 3000"
	node          = "001b 00 08 0000f11010000001"
	supportedTAs  = "0066 00 0d 00000000010000f11000000008"
	pagingDRX     = "0015 40 01 40"
	failedCells   = "0051 00 0c 4000000000f1100000010010"
	unknownPLMN   = "000f 40 01 88"
	unknownReject = "270f 00 01 00"
	unknownIgnore = "270f 40 01 00"
	unknownNotify = "270f 80 01 00"
)

func build(header string, ies ...string) string {
	return header + open(fmt.Sprintf("00%04x%s", len(ies), strings.Join(ies, "")))
}

func cancelIn(area string) string {
	return build(cancelRequest, messageID, serial, "007a40"+open(area))
}

type verdict struct {
	name, digits string
	message      ap.Message
	reply        ap.Message
	diagnostics  *ap.Diagnostics
	// err is part of the error's text, or empty if there must be no error.
	err string
}

func complaint(cause ap.Cause, d *ap.Diagnostics) ap.Message {
	return &ap.ErrorIndication{Cause: &cause, Diagnostics: d}
}

func aboutCancel(cause ap.Cause, ies ...ap.IEDiagnostic) ap.Message {
	return complaint(cause, about(32, ap.Initiating, ap.Reject, ies...))
}

var (
	rejected = ap.IEDiagnostic{ID: 9999, Criticality: ap.Reject}
	notified = ap.IEDiagnostic{ID: 9999, Criticality: ap.Notify}
	cancel   = &warning.Cancel{Key: cmasKey}
)

func transferSyntaxVerdicts() []verdict {
	bare, broken := complaint(ap.CauseTransferSyntax, nil), aboutCancel(ap.CauseTransferSyntax)
	brokenWrite := complaint(ap.CauseTransferSyntax, about(51, ap.Initiating, ap.Reject))
	return []verdict{
		{name: "empty", reply: bare, err: "header: cut short"},
		{name: "type of message from a later release", digits: "80330003000000", reply: bare, err: "unknown type of message"},
		{name: "criticality 3", digits: "0020c003000000", reply: bare, err: "outside 0 to 2"},
		{name: "cut short", digits: "0020000f0000020023", reply: broken, err: "PWSCancelRequest: cut short"},
		{name: "octets after the PDU", digits: build(cancelRequest, messageID, serial) + "00", reply: broken, err: "1 octets too many"},
		{name: "five blocks in a fragment", digits: "002000c5", reply: broken, err: "0xc5 is not a length"},
		{name: "period out of range", digits: build(writeRequest, messageID, serial, "0057 00 04 80020000", "002f 00 02 0001"),
			reply: brokenWrite, err: "Repetition Period: value is 131072"},
		{name: "short security IE", digits: build(writeRequest, messageID, serial, "0057 00 02 0001", "002f 00 02 0001", "007c 40 01 00"),
			reply: brokenWrite, err: "Warning Security Information: cut short"},
		{name: "area shorter than its count", digits: cancelIn("20 0001 00 00f110 0000010010"), reply: broken, err: "Warning Area List: a list claims 2"},
		{name: "area longer than its count", digits: cancelIn("60 0000 000001 000002"), reply: broken, err: "3 octets too many"},
		{name: "area with no such alternative", digits: cancelIn("a0 0000 000001"), reply: broken, err: "Warning Area List: value is 5"},
		{name: "empty area", digits: cancelIn(""), reply: broken, err: "Warning Area List: cut short"},
		{name: "even with a failure message", digits: build(setupRequest, "001b 00 01 00", supportedTAs, pagingDRX),
			reply: complaint(ap.CauseTransferSyntax, about(21, ap.Initiating, ap.Reject)), err: "Global RAN Node ID"},
		{name: "even in a response", digits: cancelResponse + "05", reply: complaint(ap.CauseTransferSyntax, about(32, ap.Successful, ap.Reject)), err: "cut short"},
	}
}

func procedureVerdicts() []verdict {
	return []verdict{
		{name: "ignore", digits: build("001840"), err: "Paging is not supported"},
		{name: "reject", digits: build("000e00"), reply: complaint(ap.CauseRejectSyntax, about(14, ap.Initiating, ap.Reject)), err: "InitialContextSetupRequest"},
		{name: "notify", digits: build("00c880"), reply: complaint(ap.CauseIgnoreAndNotify, about(200, ap.Initiating, ap.Notify)), err: "procedure 200"},
		{name: "an outcome that the procedure lacks", digits: build("403300"),
			reply: complaint(ap.CauseRejectSyntax, about(51, ap.Unsuccessful, ap.Reject)), err: "unsuccessful outcome of procedure 51"},
	}
}

func unknownIEVerdicts() []verdict {
	refusal := func(id uint16) ap.Refusal {
		return ap.Refusal{Cause: ap.CauseRejectSyntax, Diagnostics: &ap.Diagnostics{IEs: []ap.IEDiagnostic{{ID: id}}}}
	}
	flood := slices.Concat([]string{messageID, serial}, slices.Repeat([]string{unknownNotify}, 300), []string{unknownReject})
	return []verdict{
		{name: "ignore", digits: build(cancelRequest, unknownIgnore, messageID, unknownIgnore, serial), message: cancel},
		{name: "reject", digits: build(cancelRequest, messageID, serial, unknownReject), reply: aboutCancel(ap.CauseRejectSyntax, rejected), err: "IE 9999 not understood"},
		{name: "notify", digits: build(cancelRequest, messageID, serial, unknownNotify), message: cancel,
			diagnostics: &ap.Diagnostics{IEs: []ap.IEDiagnostic{notified}}, err: "IE 9999"},
		{name: "reject after too many to list", digits: build(cancelRequest, flood...),
			reply: aboutCancel(ap.CauseRejectSyntax, append(slices.Repeat([]ap.IEDiagnostic{notified}, 255), rejected)...), err: "and 252 more"},
		{name: "reject in NG Setup", digits: build(setupRequest, node, supportedTAs, pagingDRX, unknownReject), reply: &ap.SetupFailure{Refusal: refusal(9999)}, err: "IE 9999"},
		{name: "reject in RAN Configuration Update", digits: build("002300", unknownReject), reply: &ap.RANConfigFailure{Refusal: refusal(9999)}, err: "IE 9999"},
		{name: "reject in AMF Configuration Update", digits: build("000000", unknownReject), reply: &ap.AMFConfigFailure{Refusal: refusal(9999)}, err: "IE 9999"},
		{name: "notify without a response", digits: build(failure, failedCells, node, unknownNotify),
			message: &warning.Failure{Cells: []cells.CGI{nr(0x1001)}, Node: gnb1},
			reply:   complaint(ap.CauseIgnoreAndNotify, about(33, ap.Initiating, ap.Ignore, notified)), err: "IE 9999"},
		{name: "reject in a response", digits: build(cancelResponse, messageID, serial, unknownReject), err: "IE 9999"},
		{name: "notify in a response", digits: build(cancelResponse, messageID, serial, unknownNotify), message: &warning.CancelResponse{Key: cmasKey},
			reply: complaint(ap.CauseIgnoreAndNotify, about(32, ap.Successful, ap.Reject, notified)), err: "IE 9999"},
		{name: "known but unused", digits: build("001640", "0002 00 01 00"), message: &ap.OverloadStart{}},
		{name: "later value, reject", digits: build(cancelRequest, messageID, serial, "000e 00 01 80"),
			reply: aboutCancel(ap.CauseRejectSyntax, ap.IEDiagnostic{ID: 14}), err: "Cancel-All"},
		{name: "later value, ignore", digits: build(setupFailure, unknownPLMN, "006b 40 01 80"), message: &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseUnknownPLMN}}},
		{name: "an N3IWF", digits: build(setupRequest, "001b 00 07 8000f110000080", supportedTAs, pagingDRX),
			reply: &ap.SetupFailure{Refusal: refusal(27)}, err: "Global RAN Node ID not understood"},
	}
}

func missingIEVerdicts() []verdict {
	return []verdict{
		{name: "reject", digits: build(cancelRequest, messageID),
			reply: aboutCancel(ap.CauseRejectSyntax, ap.IEDiagnostic{ID: 95, Missing: true}), err: "Serial Number missing"},
		{name: "ignore", digits: build(setupRequest, node, supportedTAs), message: &ap.SetupRequest{Node: gnb1, TAs: oneTA}, err: "Default Paging DRX is missing"},
		{name: "in a response", digits: build(cancelResponse, serial), err: "Message Identifier missing"},
		{name: "a failure without a cause still fails", digits: build(setupFailure), message: &ap.SetupFailure{}, err: "Cause is missing"},
		{name: "ignored, and so missing", digits: build("001400", unknownPLMN, "0058 40 06 80"+unknownIgnore),
			reply: complaint(ap.CauseRejectSyntax, about(20, ap.Initiating, ap.Reject, ap.IEDiagnostic{ID: 88, Missing: true})), err: "Reset Type missing"},
	}
}

func orderVerdicts() []verdict {
	return []verdict{
		{name: "repeated", digits: build(cancelRequest, messageID, serial, serial), reply: aboutCancel(ap.CauseFalselyConstructed), err: "Serial Number is repeated"},
		{name: "swapped", digits: build(cancelRequest, serial, messageID), reply: aboutCancel(ap.CauseFalselyConstructed), err: "out of order"},
		{name: "with a failure message", digits: build(setupRequest, node, pagingDRX, supportedTAs),
			reply: &ap.SetupFailure{Refusal: ap.Refusal{Cause: ap.CauseFalselyConstructed}}, err: "out of order"},
		{name: "in a response", digits: build(cancelResponse, serial, messageID), err: "out of order"},
	}
}

func errorIndicationVerdicts() []verdict {
	return []verdict{
		{name: "cut short", digits: indication + "08", err: "cut short"},
		{name: "header cut short", digits: "0009", err: "cut short"},
		{name: "empty", digits: build(indication), err: "neither a Cause nor"},
		{name: "reject", digits: build(indication, unknownPLMN, unknownReject), err: "IE 9999"},
		{name: "repeated", digits: build(indication, unknownPLMN, unknownPLMN), err: "repeated"},
		{name: "notify", digits: build(indication, "000a 40 02 0001", unknownPLMN, unknownNotify), message: complaint(ap.CauseUnknownPLMN, nil), err: "IE 9999"},
	}
}

// extensionVerdicts has what a later release may put inside an IE.
func extensionVerdicts() []verdict {
	in := func(a cells.Area) ap.Message { return &warning.Cancel{Key: cmasKey, Area: a} }
	twoCells := in(cells.Area{Form: cells.ByCell, Cells: []cells.CGI{nr(1), nr(2)}})
	// The first cell has iE-Extensions with one field.
	extended := func(field string) string {
		return cancelIn("20 0001 40 00f110 0000000010 0000" + field + "00 00f110 0000000020")
	}
	return []verdict{
		{name: "unknown alternative", digits: cancelIn("80" + unknownIgnore), message: in(cells.Area{Form: cells.Unknown})},
		{name: "unknown alternative, reject", digits: cancelIn("80" + unknownReject), reply: aboutCancel(ap.CauseRejectSyntax, rejected), err: "IE 9999"},
		{name: "in a CGI", digits: extended(unknownIgnore), message: twoCells},
		{name: "in a CGI, notify", digits: extended(unknownNotify), message: twoCells, diagnostics: &ap.Diagnostics{IEs: []ap.IEDiagnostic{notified}}, err: "IE 9999"},
		{name: "in a CGI, reject", digits: extended(unknownReject), reply: aboutCancel(ap.CauseRejectSyntax, rejected), err: "IE 9999"},
		// The second of three cells has the extension bit, and one addition of two octets.
		{name: "addition to a CGI", digits: cancelIn("20 0002 00 00f110 0000000018 00f110 0000000020 10 02abcd 00 00f110 0000000030"),
			message: in(cells.Area{Form: cells.ByCell, Cells: []cells.CGI{nr(1), nr(2), nr(3)}})},
		// A bitmap of four unset additions puts the second cell's preamble on bits 7 and 8.
		{name: "no addition after all", digits: cancelIn("20 0001 80 00f110 0000000010 60 00 00f110 0000000020"), message: twoCells},
		{name: "both in a TAI", digits: cancelIn("40 0001 c0 00f110 000001 0000" + unknownIgnore + "0280 01ff 00 00f110 000002"),
			message: in(cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tai(1), tai(2)}})},
		{name: "in a cancelled cell", digits: build(cancelResponse, messageID, serial,
			"000c40"+open("60 0001 40 00f110 0000000010 0005 0000"+unknownIgnore+"10 00f110 0000000020 0000"+unknownIgnore+"0006")),
			message: &warning.CancelResponse{Key: cmasKey, Cancelled: byCell(cells.Reported{CGI: nr(1), Broadcasts: 5}, cells.Reported{CGI: nr(2), Broadcasts: 6})}},
		{name: "in a supported TA", digits: build(setupRequest, node, "006600"+open("00 40 000001 00 00f110 0000 0008 0000"+unknownIgnore), pagingDRX),
			message: &ap.SetupRequest{Node: gnb1, TAs: oneTA, PagingDRX: 128}},
		{name: "addition to a message", digits: cancelRequest + open("80 0002"+messageID+serial+"01 01ff"), message: cancel},
		{name: "backup AMF and timer", digits: build("000140", "007800"+open("00 60 00f110 ca fe01 0040 4142")),
			message: &ap.AMFStatusIndication{Unavailable: []ap.GUAMI{{PLMN: testPLMN, Region: 0xca, Set: 1016, Pointer: 1}}}},
		{name: "an illegal name is mended", digits: build("000000", "0001 00 05 0100 615f1b"), message: &ap.AMFConfigUpdate{Name: "a-?"}},
	}
}

var verdicts = map[string]func() []verdict{
	"10.2 transfer syntax":        transferSyntaxVerdicts,
	"10.3.4.1 unknown procedure":  procedureVerdicts,
	"10.3.4.2 unknown IE":         unknownIEVerdicts,
	"10.3.4.2 nested extension":   extensionVerdicts,
	"10.3.5 missing IE":           missingIEVerdicts,
	"10.3.6 order and repetition": orderVerdicts,
	"10.5 faulty indication":      errorIndicationVerdicts,
}

func TestClause10(t *testing.T) {
	for clause, list := range verdicts {
		for _, v := range list() {
			t.Run(clause+"/"+v.name, func(t *testing.T) {
				got := ngap.Receive(unhex(t, v.digits))
				if (got.Err == nil) != (v.err == "") || !strings.Contains(fmt.Sprint(got.Err), v.err) {
					t.Errorf("error %v, want %q", got.Err, v.err)
				}
				want := ap.Received{Type: got.Type, Message: v.message, Reply: v.reply, Diagnostics: v.diagnostics}
				got.Err = nil
				if diff := cmp.Diff(want, got); diff != "" {
					t.Errorf("(-want +got):\n%s", diff)
				}
			})
		}
	}
}

func TestRefuse(t *testing.T) {
	body := ap.Refusal{Cause: ap.CauseWrongState}
	for typ, want := range map[ap.Type]ap.Message{
		ap.TypeSetupRequest:    &ap.SetupFailure{Refusal: body},
		ap.TypeRANConfigUpdate: &ap.RANConfigFailure{Refusal: body},
		ap.TypeAMFConfigUpdate: &ap.AMFConfigFailure{Refusal: body},
		warning.TypeCancel:     aboutCancel(ap.CauseWrongState),
		ap.TypeSetupResponse:   complaint(ap.CauseWrongState, about(21, ap.Successful, ap.Reject)),
		ap.TypeOther:           complaint(ap.CauseWrongState, nil),
		ap.TypeErrorIndication: nil,
	} {
		if diff := cmp.Diff(want, ngap.Protocol.Refuse(typ, ap.CauseWrongState)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", typ, diff)
		}
	}
}

func TestDecodeNamesOtherProcedures(t *testing.T) {
	want := &ap.Other{ProcedureCode: 24, Criticality: ap.Ignore, Name: "Paging", Value: []byte{0, 0, 0}}
	if diff := cmp.Diff(want, decode(t, encode(t, &ap.Other{ProcedureCode: 24, Criticality: ap.Ignore}))); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestPeekKey(t *testing.T) {
	for digits, want := range map[string]bool{
		build(cancelRequest, unknownIgnore, messageID, serial): true,
		cancelRequest + "7f 000003" + messageID + serial:       true,
		build(cancelRequest, messageID):                        false,
		build(setupRequest, messageID, serial):                 false,
		"0020":                                                 false,
	} {
		if key, ok := ngap.PeekKey(unhex(t, digits)); ok != want || ok && key != cmasKey {
			t.Errorf("PeekKey(%s) = %v, %v", digits, key, ok)
		}
	}
}

func TestClaimedCountsAreNotAllocated(t *testing.T) {
	report := func(list string) string { return build(cancelResponse, messageID, serial, "000c40"+open(list)) }
	for _, digits := range []string{
		cancelIn("20 fffe 00"), cancelIn("40 fffe 00"), cancelIn("60 fffe 00"),
		report("60 fffe 00"), report("80 fffe 00"), report("a0 0000 00 000001 fffe 00 00f110 0000000010"),
		build("201400", "006f 40 02 c400"), cancelRequest + "03 00ffff", cancelRequest + "c4 00",
	} {
		const runs, most = 100, 8 << 10
		pdu := unhex(t, digits)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		for range runs {
			if got := ngap.Receive(pdu); got.Message != nil {
				t.Fatalf("%s is accepted", digits)
			}
		}
		runtime.ReadMemStats(&after)
		if size := (after.TotalAlloc - before.TotalAlloc) / runs; size > most {
			t.Errorf("%s allocates %d bytes", digits, size)
		}
	}
}
