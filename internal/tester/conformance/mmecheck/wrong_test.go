package mmecheck

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

func wrongOnS1() map[string]trial {
	return map[string]trial{
		"serves one of two TACs": {
			traits: refusesSetup(func(m *ap.SetupRequest) bool { return m.TAs[0].TAC == 8 }), fails: "s1-setup", finding: "enb-3: S1 Setup refused",
		},
		"silent on S1":    {traits: drops[*ap.SetupRequest](), fails: "s1-setup", finding: "no answer to S1 Setup"},
		"ignores updates": {traits: drops[*ap.RANConfigUpdate](), fails: "enb-configuration-update"},
		"ignores a reset": {traits: drops[*ap.Reset](), fails: "s1-reset"},
		"accepts any PLMN": {fails: "unknown-plmn", traits: hears(func(_ *testMME, _ *testENB, m *ap.SetupRequest) bool {
			m.Node.PLMN = testPLMN
			return false
		})},
		"illegal Time To Wait": {fails: "unknown-plmn s1ap-encoding", finding: "Time to Wait", traits: traits{toENB: illegalTimeToWait}},
		"refuses without a cause": {fails: "unknown-plmn", finding: "Cause is missing", traits: traits{
			toENB: rewrites(func(*ap.SetupFailure, []byte) []byte { return octets("40110003000000") }),
		}},
	}
}

func wrongRelays() map[string]trial {
	ignoresTAIs := func(kind warning.Type) traits {
		return routes(func(o *order) {
			if o.message.Type() == kind && len(o.EPS.TAIs) == 1 {
				o.EPS.TAIs = nil
			}
		})
	}
	relayed := map[dedupe.Key]bool{}
	return map[string]trial{
		"nothing on SBc": {noListener: true, fails: "sbc-association"},
		"silent on SBc":  {traits: traits{fromCBC: func(*testMME, *sbcap.Received, []byte) bool { return true }}, fails: "warning-accepted", finding: "no answer"},
		"wrong echo":     {traits: says(func(m *sbcap.Response) { m.Key.Serial++ }), fails: "warning-accepted", finding: "has the key"},
		"refuses Stops":  {traits: refuses(sbcap.CauseMessageNotIdentified, always[*warning.Cancel]), fails: "stop-accepted"},
		"waits for eNBs": {traits: traits{waits: true}, fails: "response-at-once"},
		"relays nothing": {traits: relays(func(o *order) { o.targets = nil }), fails: "warning-unchanged"},
		"repeats": {fails: "warning-unchanged", finding: "2 times", traits: traits{toENB: func(m ap.Message, pdu []byte) [][]byte {
			if m.Type() == warning.TypeRequest {
				return [][]byte{pdu, pdu}
			}
			return [][]byte{pdu}
		}}},
		"cuts the number":   {traits: alters(func(w *warning.Request) { w.Broadcasts &= 0xff }), fails: "warning-unchanged", finding: "changes its Number of Broadcasts"},
		"cuts the content":  {traits: alters(func(w *warning.Request) { w.Content = w.Content[:84] }), fails: "warning-unchanged"},
		"widens a Stop":     {traits: alters(func(m *warning.Cancel) { m.Area = cells.Area{} }), fails: "stop-unchanged", finding: "drops its Warning Area List"},
		"drops long period": {traits: alters(func(w *warning.Request) { w.Period = min(w.Period, 4095) }), fails: "extended-period", finding: "drops its Extended"},
		"16-bit period":     {traits: alters(func(w *warning.Request) { w.Period &= 0xffff }), fails: "extended-period", finding: "131071 s"},
		"cuts coordinates":  {traits: alters(func(w *warning.Request) { w.Coordinates = w.Coordinates[:len(w.Coordinates)/2] }), fails: "coordinates"},
		"drops Stop-All":    {traits: alters(func(m *warning.Cancel) { m.All = false }), fails: "stop-all", finding: "drops its Kill-all"},
		"misreads Stop-All": {traits: refuses(sbcap.CauseSemantic, stopsAll), fails: "stop-all"},
		"refuses 4096":      {traits: traits{fromCBC: refusesPeriod4096}, fails: "period-4096"},

		"ignores TAIs":          {traits: ignoresTAIs(warning.TypeRequest), fails: "route-by-tai", finding: "also reached enb-3"},
		"ignores its TAI":       {traits: ignoresTAIs(warning.TypeRequest), oneTAC: true, fails: "route-by-tai", finding: "which no node serves"},
		"ignores a Stop's TAIs": {traits: ignoresTAIs(warning.TypeCancel), fails: "stop-by-tai"},
		"reads one TAI":         {traits: routes(func(o *order) { o.EPS.TAIs = o.EPS.TAIs[:1] }), fails: "route-by-tai stop-by-tai", finding: "with two TAIs"},
		"ignores the eNB":       {traits: routes(func(o *order) { o.EPS.Node = nil }), fails: "reload-one-enb"},
		"picks the wrong eNB": {fails: "route-by-enb", traits: routes(func(o *order) {
			if o.EPS.Node != nil && o.EPS.Node.ID == firstID+1 {
				o.EPS.Node.ID--
			}
		})},
		"falls back on the TAI": {fails: "unknown-enb", traits: routes(func(o *order) {
			if o.EPS.Node != nil && o.EPS.Node.ID == firstID+3 {
				o.EPS.Node = nil
			}
		})},
		"finds no long macro id": {fails: "enb-id-kinds", finding: "long-macro-enb", traits: routes(func(o *order) {
			if o.EPS.Node != nil && o.EPS.Node.Bits == 21 {
				o.EPS.Node.ID--
			}
		})},
		"refuses a known key": {fails: "reload-one-enb", finding: "already used", traits: refuses(sbcap.CauseReferenceUsed, func(w *warning.Request) bool {
			defer func() { relayed[w.Key] = true }()
			return relayed[w.Key]
		})},
		"wrong unknown TAI": {fails: "unknown-tai", traits: says(func(m *sbcap.StopResponse) {
			if len(m.UnknownTAIs) > 0 {
				m.UnknownTAIs[0].TAC = 7
			}
		})},
		"list beside cause 4": {fails: "only-unknown-tais sbcap-encoding", traits: relays(func(o *order) {
			if o.outcome.Cause == sbcap.CauseTrackingAreaNotValid {
				o.outcome.UnknownTAIs = o.EPS.TAIs
			}
		})},
		"unsuccessful outcome": {fails: "only-unknown-tais sbcap-encoding", finding: "does not have", traits: traits{
			toCBC: rewrites(func(m *sbcap.Response, pdu []byte) []byte {
				if m.Cause == sbcap.CauseTrackingAreaNotValid {
					pdu[0] = 0x40
				}
				return pdu
			}),
		}},

		"earthquake":     {traits: earthquake(), fails: "only-asked-warnings", finding: "in place of the suite's"},
		"drops the area": {traits: alters(func(w *warning.Request) { w.Area = cells.Area{} }), fails: "only-asked-warnings", finding: "for every cell"},
		"drops CWM":      {traits: alters(func(w *warning.Request) { w.Concurrent = false }), fails: "only-asked-warnings", finding: "replacing what is on air"},
		"kills all":      {traits: alters(func(m *warning.Cancel) { m.All = true }), fails: "only-asked-warnings", finding: "cancels all warnings"},
		"widens Stop-All": {fails: "only-asked-warnings", finding: "cancels all warnings", traits: alters(func(m *warning.Cancel) {
			if m.All {
				m.Area = cells.Area{}
			}
		})},
		"dies of a Failure": {
			traits: hears(func(m *testMME, _ *testENB, _ *warning.Failure) bool { m.die(); return true }), fails: "stays-up", finding: "during indications-accepted",
		},
		"freezes on a Restart": {
			traits: hears(func(m *testMME, _ *testENB, _ *warning.Restart) bool { m.frozen = true; return true }), noSBc: true,
			fails: "stays-up", finding: "during indications-accepted",
		},
		"garbles and dies": {fails: "unknown-plmn s1ap-encoding stays-up", finding: "during stop-accepted", traits: traits{
			toENB: illegalTimeToWait, fromCBC: func(m *testMME, got *sbcap.Received, _ []byte) bool {
				if got.Type == warning.TypeCancel {
					m.die()
				}
				return m.frozen
			},
		}},
		"only SBc freezes": {
			traits: traits{fromCBC: func(m *testMME, _ *sbcap.Received, _ []byte) bool { return m.received > 2 }}, fails: "stays-up", finding: "during stop-accepted",
		},
		"hangs up on a torn PDU": {
			traits: faulty("undecodable", func(m *testMME, _ *sbcap.Received, _ []byte) bool { m.cbcs[0].Abort(); return true }),
			fails:  "stays-up", finding: "association has ended",
		},
	}
}

func refusesPeriod4096(_ *testMME, got *sbcap.Received, _ []byte) bool {
	if m, ok := got.Message.(*sbcap.Request); ok && m.Period4096 {
		got.Message, got.Reply = nil, withCause(sbcap.CauseParameterInvalid)(got)
	}
	return false
}

func wrongIndications() map[string]trial {
	firstOnly := func(kind ap.Type) traits {
		return traits{audience: func(m *testMME, message ap.Message) []transport.Conn {
			if message.Type() == kind {
				return m.cbcs[:min(len(m.cbcs), 1)]
			}
			return m.cbcs
		}}
	}
	restarts := 0
	return map[string]trial{
		"32-bit cell ids": {
			traits: traits{toCBC: rewrites(wideCellIDs)}, fails: "warning-indication empty-area-warning sbcap-encoding", finding: "the MME sent a corrupt message",
		},
		"loses an eNB's cells": {fails: "warning-indication", traits: hears(func(_ *testMME, n *testENB, m *warning.Response) bool {
			return n.id.ID == firstID+1 && len(m.Completed.Groups) > 0
		})},
		"loses counts": {fails: "stop-indication", traits: says(func(m *sbcap.StopIndication) {
			for i := range m.EPS.ByCell {
				m.EPS.ByCell[i].Broadcasts = 0
			}
		})},
		"names one empty eNB": {fails: "empty-area", finding: "but not", traits: traits{
			merges: true, toCBC: says(func(m *sbcap.StopIndication) { m.Empty = m.Empty[:min(len(m.Empty), 1)] }).toCBC,
		}},
		"names an eNB with cells": {fails: "empty-area-warning", finding: "which answered with a list", traits: says(func(m *sbcap.Indication) {
			if len(m.Empty) == 0 {
				m.Empty = []cells.NodeID{{PLMN: testPLMN, RAT: cells.EUTRA, ENB: true, Bits: 20, ID: firstID}}
			}
		})},
		"always reports": {traits: routes(func(o *order) { o.SendIndication = true }), fails: "indication-only-if-asked"},
		"always reports Stops": {fails: "indication-only-if-asked", finding: "KillResponse", traits: routes(func(o *order) {
			o.SendIndication = o.SendIndication || o.message.Type() == warning.TypeCancel
		})},
		"one failed cell":       {traits: says(func(m *sbcap.Failure) { m.Failure.Cells = m.Failure.Cells[:1] }), fails: "failure-indication", finding: "with two cells"},
		"drops emergency areas": {traits: says(func(m *sbcap.Restart) { m.Restart.EmergencyAreas = nil }), fails: "restart-indication"},
		"garbles a home id": {fails: "enb-id-kinds", finding: "home-enb", traits: says(func(m *sbcap.Restart) {
			if n := &m.Restart.Node; n.Bits == 28 {
				n.Bits, n.ID = 20, n.ID>>8
			}
		})},
		"reports to the asker": {traits: firstOnly(sbcap.TypeStopIndication), fails: "every-cbc", finding: "the second got no"},
		"restarts to one CBC":  {traits: firstOnly(warning.TypeRestart), fails: "every-cbc"},
		"seldom out of order": {fails: "ie-order", finding: "out of order", traits: traits{toCBC: rewrites(func(_ *sbcap.Restart, pdu []byte) []byte {
			if restarts++; restarts%16 > 0 {
				return pdu
			}
			return withFields(func(f []ap.Field) []ap.Field { return append(f[1:], f[0]) })(pdu)
		})}},
	}
}

func wrongErrors() map[string]trial {
	const unknown, missing, keyless = "IE 65000 not understood (reject)", "Number of Broadcasts Requested missing", "Serial Number missing"
	procedure := func(criticality string, reply func(*sbcap.Received) ap.Message) traits {
		return replies("procedure 200 is not supported ("+criticality, reply)
	}
	onRequests := func(words string, t traits) traits {
		return faulty(words, func(m *testMME, got *sbcap.Received, pdu []byte) bool {
			return got.Type == warning.TypeRequest && t.fromCBC(m, got, pdu)
		})
	}
	return map[string]trial{
		"refuses any unknown IE": {fails: "unknown-ie-ignore unknown-ie-notify", traits: traits{fromCBC: func(_ *testMME, got *sbcap.Received, pdu []byte) bool {
			if got.Message != nil && indexOf(fieldsOf(pdu), unknownIE) >= 0 {
				got.Message, got.Reply = nil, withCause(sbcap.CauseRejectSyntax)(got)
			}
			return false
		}}},
		"never notifies":      {traits: relays(func(o *order) { o.outcome.Diagnostics = nil }), fails: "unknown-ie-notify"},
		"skips any IE":        {traits: onRequests(unknown, mends("", func(f []ap.Field) []ap.Field { return f[:len(f)-1] })), fails: "unknown-ie-reject", finding: "reached"},
		"assumes a number":    {traits: mends(missing, inserting(5, idBroadcasts)), fails: "missing-ie"},
		"objects to an IE":    {traits: replies(missing, objection), fails: "missing-ie", finding: "Error Indication"},
		"accepts and forgets": {traits: replies(missing, withCause(sbcap.CauseAccepted)), fails: "missing-ie"},
		"no diagnostics":      {traits: replies(missing, withCause(sbcap.CauseMissingElement)), fails: "refusal-diagnostics"},
		"takes the first":     {traits: mends("is repeated", func(f []ap.Field) []ap.Field { return slices.Delete(f, 4, 5) }), fails: "falsely-constructed"},
		"wrong order cause":   {traits: replies("out of order", withCause(sbcap.CauseSemantic)), fails: "falsely-constructed", finding: "not cause 18"},
		"answers a zero key":  {traits: replies(keyless, withCause(sbcap.CauseMissingElement)), fails: "missing-key"},
		"invents a key":       {traits: mends(keyless, inserting(1, sbcap.Protocol.Serial)), fails: "only-asked-warnings", finding: "altered"},
		"accepts a torn PDU":  {traits: replies("undecodable", withCause(sbcap.CauseAccepted)), fails: "undecodable"},
		"never rejects":       {traits: procedure("reject", silence), fails: "unknown-procedure"},
		"rejects unnamed":     {traits: procedure("reject", objection), fails: "unknown-procedure", finding: "should say"},
		"never ignores":       {traits: procedure("ignore", objection), fails: "unknown-procedure", finding: "marked ignore"},
		"objects to an error": {traits: replies("Error-Indication", objection), fails: "faulty-error-indication"},
	}
}
