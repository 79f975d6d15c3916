package sbcap_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ap/aptest"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Some whole IEs. No release has IE 9999.
const (
	messageID, serial  = "0005 00 02 111c", "000b 00 02 4000"
	period, broadcasts = "000a 00 02 003c", "0007 00 02 0001"
	unknownReject      = "270f 00 01 00"
	oneENB             = "001c 40 08 0000f11000000010"
	tais5GS            = "0022 40 09 00000000f110000001"
)

// build is aptest.Build with a second container.
func build(header string, ies []string, extensions ...string) string {
	if len(extensions) == 0 {
		return aptest.Build(header, ies...)
	}
	return header + aptest.Open(fmt.Sprintf("40%04x%s%04x%s", len(ies), strings.Join(ies, ""), len(extensions)-1, strings.Join(extensions, "")))
}

func request(last string, extensions ...string) string {
	ies := []string{messageID, serial, period, broadcasts}
	if last != "" {
		ies = append(ies, last)
	}
	return build("000000", ies, extensions...)
}

func stop(ie string) string { return aptest.Build("000100", messageID, serial, ie) }

func TestFaultsAreAnsweredAsClause45Says(t *testing.T) {
	outcome := func(cause sbcap.Cause, ies ...ap.IEDiagnostic) sbcap.Outcome {
		o := sbcap.Outcome{Key: key, Cause: cause}
		if ies != nil {
			o.Diagnostics = &ap.Diagnostics{IEs: ies}
		}
		return o
	}
	rejected := func(id uint16) sbcap.Outcome { return outcome(16, ap.IEDiagnostic{ID: id}) }
	complaint := func(cause sbcap.Cause, code uint8, c ap.Criticality, ies ...ap.IEDiagnostic) ap.Message {
		return &sbcap.ErrorIndication{Cause: &cause, Diagnostics: &ap.Diagnostics{ProcedureCode: &code, Trigger: new(ap.Initiating), Criticality: &c, IEs: ies}}
	}
	for name, c := range map[string]struct {
		digits string
		reply  ap.Message
	}{
		"unknown IE":              {request(unknownReject), &sbcap.Response{Outcome: rejected(9999)}},
		"unknown extension":       {request("", unknownReject), &sbcap.Response{Outcome: rejected(9999)}},
		"missing IE":              {aptest.Build("000000", messageID, serial, period), &sbcap.Response{Outcome: outcome(16, ap.IEDiagnostic{ID: 7, Missing: true})}},
		"order":                   {aptest.Build("000000", messageID, serial, broadcasts, period), &sbcap.Response{Outcome: outcome(18)}},
		"repetition":              {stop(serial), &sbcap.StopResponse{Outcome: outcome(18)}},
		"5GS TAIs among IEs":      {request(tais5GS), &sbcap.Response{Outcome: outcome(18)}},
		"eNB among extensions":    {request("", oneENB), &sbcap.Response{Outcome: outcome(18)}},
		"later kind of eNB":       {request("001c 40 07 00 00f110 82 01 00"), &sbcap.Response{Outcome: rejected(28)}},
		"later kind of node":      {request("", "0024 40 03 80 01 00"), &sbcap.Response{Outcome: rejected(36)}},
		"a Stop for one eNB":      {stop(oneENB), &sbcap.StopResponse{Outcome: rejected(28)}},
		"broken eNB":              {request("001c 40 02 0000"), complaint(13, 0, ap.Reject)},
		"broken area":             {stop("000f 40 04 20000000"), complaint(13, 1, ap.Reject)},
		"broken 5GS area":         {request("", "0023 40 01 20"), complaint(13, 0, ap.Reject)},
		"no key":                  {aptest.Build("000100", messageID), complaint(16, 1, ap.Reject, ap.IEDiagnostic{ID: 11, Missing: true})},
		"no header":               {"", &sbcap.ErrorIndication{Cause: new(sbcap.CauseTransferSyntax)}},
		"unknown procedure":       {aptest.Build("000900"), complaint(16, 9, ap.Reject)},
		"ignorable procedure":     {aptest.Build("000940"), nil},
		"faulty indication":       {aptest.Build("000340", messageID, serial, serial), complaint(18, 3, ap.Ignore)},
		"faulty response":         {aptest.Build("200000", messageID, serial), nil},
		"faulty Error Indication": {aptest.Build("000240"), nil},
	} {
		got := sbcap.Receive(aptest.Unhex(t, c.digits))
		if diff := cmp.Diff(c.reply, got.Reply); diff != "" || got.Message != nil {
			t.Errorf("%s gives %+v (-want +got):\n%s", name, got, diff)
		}
	}
}

func TestEmptyListIsAcceptedInEitherContainer(t *testing.T) {
	got := sbcap.Receive(aptest.Unhex(t, aptest.Build("000340", messageID, serial, "001d 40 09 000000f11000000010")))
	want := &sbcap.Indication{Report: sbcap.Report{Key: key, Empty: []cells.NodeID{enb}}}
	if diff := cmp.Diff(want, got.Message); diff != "" || fmt.Sprint(got.Departures) != "[Broadcast Empty Area List is in the wrong container]" {
		t.Errorf("%q\n%s", got.Departures, diff)
	}
}

func TestOnlyTheRightReceiverPassesARequestOn(t *testing.T) {
	const selector = "0026 40 01 00"
	for name, c := range map[string]struct {
		digits   string
		mme, iwf sbcap.Cause
	}{
		"no target":            {request(""), 0, 0},
		"an eNB":               {request(oneENB), 0, 18},
		"5GS TAIs":             {request("", tais5GS), 18, 0},
		"the selector":         {request("", selector), 18, 0},
		"a test":               {request("", "002f 00 01 00"), 16, 16},
		"a later area":         {aptest.Build("000000", messageID, serial, "000f 40 03 800100", period, broadcasts), 16, 18},
		"a later 5GS area":     {request("", "0023 40 03 800100"), 18, 16},
		"a home ng-eNB":        {request("", "0024 40 09 40 00f110 40 00000010"), 18, 2},
		"a gNB, no selector":   {request("", "0024 40 08 00 00f110 10 000001"), 18, 14},
		"E-UTRA cells, for NR": {request("", "0023 40 0b 0000000000f11000001010", selector), 18, 14},
	} {
		m := aptest.Decode(t, sbc, aptest.Unhex(t, c.digits)).(*sbcap.Request)
		check := func(receiver string, want sbcap.Cause, admit func() (sbcap.Scope, *sbcap.Refusal)) {
			got := sbcap.CauseAccepted
			if s, refusal := admit(); refusal != nil {
				if got = refusal.Outcome(key).Cause; m.In(s).Area.Form != cells.Unknown {
					t.Errorf("%s: the %s refuses it, but has an area", name, receiver)
				}
			}
			if got != want {
				t.Errorf("%s: the %s answers %q, want %q", name, receiver, got, want)
			}
		}
		check("MME", c.mme, m.ForMME)
		check("PWS-IWF", c.iwf, m.ForIWF)
	}
}

func TestASenderCannotWidenARequestByMistake(t *testing.T) {
	twoTAIs := cells.Area{Form: cells.ByTAI, TAIs: []cells.TAI{tais[0], tais[0]}}
	for want, m := range map[string]ap.Message{
		"belongs in a scope":      &sbcap.Request{Warning: warning.Request{Area: twoTAIs}},
		"the number of TAIs is 0": &sbcap.Request{Envelope: sbcap.Envelope{EPS: sbcap.Scope{TAIs: []cells.TAI{}}}},
		"neither a node":          &sbcap.Stop{Envelope: sbcap.Envelope{EPS: sbcap.Scope{Node: &enb}}},
		"one TAI, not 2":          &sbcap.Stop{Envelope: sbcap.Envelope{FiveGS: sbcap.Scope{Area: twoTAIs}}},
		"is not an eNB":           &sbcap.Request{Envelope: sbcap.Envelope{EPS: sbcap.Scope{Node: &ngENB}}},
		"not an SBc-AP message":   &warning.Request{},
	} {
		if _, err := sbcap.Encode(m); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestClaimedCountsAreNotAllocated(t *testing.T) {
	indication := func(extension string) string { return build("000340", []string{messageID, serial}, extension) }
	for _, digits := range []string{
		stop("000e 00 03 fffe00"), request("", "0022 40 03 fffe00"), request("", "0023 40 04 203fff00"), "000000 05 400000fffe",
		indication("0028 40 03 40c400"), indication("0028 40 04 20fffe00"), indication("002a 40 03 fffe00"),
	} {
		aptest.RefusedCheaply(t, sbc, digits)
	}
}
