package mmecheck

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/testenv"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

const withoutIndications = "empty-area empty-area-warning indication-only-if-asked stop-all"

func rightMMEs() map[string]trial {
	onlyRootIDs := refusesSetup(func(m *ap.SetupRequest) bool { return m.Node.Bits != 20 && m.Node.Bits != 28 })
	return map[string]trial{
		"plain":   {finding: "49 passed, 0 failed, 0 not supported\n"},
		"merging": {traits: traits{merges: true}, finding: "came in 1 indication"},
		"one TAC": {oneTAC: true, finding: "no node in a second TAC"},
		"only macro eNBs": {
			traits:      refusesSetup(func(m *ap.SetupRequest) bool { return m.Node.Bits != 20 }),
			unsupported: "home-enb-setup short-macro-setup long-macro-setup", notRun: "enb-id-kinds",
		},
		"sends no reports": {
			traits: routes(func(o *order) { o.SendIndication = false }), unsupported: "warning-indication stop-indication", notRun: withoutIndications,
		},
		"Release 10": {
			unsupported: "short-macro-setup long-macro-setup extended-period coordinates route-by-enb unknown-tai only-unknown-tais " +
				"warning-indication stop-indication failure-indication restart-indication",
			notRun: "unknown-enb reload-one-enb enb-id-kinds every-cbc " + withoutIndications,
			traits: traits{
				fromENB: func(m *testMME, n *testENB, message ap.Message) bool {
					return message.Type() == warning.TypeRestart || message.Type() == warning.TypeFailure || onlyRootIDs.fromENB(m, n, message)
				},
				route: func(o *order) {
					o.SendIndication, o.EPS.Node = false, nil
					refuses(sbcap.CauseRejectSyntax, longPeriod).route(o)
				},
				relay: func(o *order) {
					alters(func(w *warning.Request) { w.Coordinates = nil }).relay(o)
					if o.outcome.UnknownTAIs = nil; o.outcome.Cause == sbcap.CauseTrackingAreaNotValid {
						o.outcome.Cause = sbcap.CauseAccepted
					}
				},
			},
		},
		"Release 16": {traits: says(func(m *sbcap.Indication) { m.Empty = nil }), unsupported: "empty-area-warning"},
		"objects to a Failure": {unsupported: "failure-indication indications-accepted", traits: hears(func(m *testMME, n *testENB, _ *warning.Failure) bool {
			m.tell(n, &ap.ErrorIndication{Cause: &ap.CauseSemantic})
			return true
		})},
		"Empty list among the IEs": {traits: traits{toCBC: rewrites(func(m *sbcap.Indication, pdu []byte) []byte {
			if len(m.Empty) > 0 {
				pdu = testenv.Must(sbcap.Encode(&sbcap.StopIndication{Report: m.Report}))
				pdu[1] = 3
			}
			return pdu
		})}},
		"reports by TAI": {traits: says(func(m *sbcap.StopIndication) {
			if len(m.EPS.ByCell) > 0 {
				m.EPS = sbcap.Lists{ByTAI: []cells.Group{{TAI: cells.TAI{PLMN: testPLMN, TAC: 7}, Cells: m.EPS.ByCell}}}
			}
		})},
		"refuses Stop-All":      {traits: refuses(sbcap.CauseRejectSyntax, stopsAll), unsupported: "stop-all"},
		"shares a TAI":          {traits: traits{neighbour: 8}, notRun: "stop-all", finding: "Stop-All is not sent"},
		"shares its only TAI":   {traits: traits{neighbour: 7, merges: true}, oneTAC: true, notRun: "stop-all"},
		"shares another TAI":    {traits: traits{neighbour: 7}},
		"discards what is torn": {traits: replies("undecodable", silence), unsupported: "undecodable"},
		"another cause for a missing IE": {traits: says(func(m *sbcap.Response) {
			if m.Cause == sbcap.CauseRejectSyntax {
				m.Cause = sbcap.CauseMissingElement
			}
		})},
		"keeps the first CBC": {notRun: "every-cbc", traits: traits{admit: func(m *testMME, conn transport.Conn) bool {
			if len(m.cbcs) > 0 {
				conn.Abort()
			}
			return len(m.cbcs) > 0
		}}},
		"answers the last CBC": {notRun: "every-cbc", traits: traits{answersLast: true}},
		"keeps the last CBC": {notRun: "every-cbc", traits: traits{admit: func(m *testMME, _ transport.Conn) bool {
			for _, old := range m.cbcs {
				old.Abort()
			}
			return false
		}}},
	}
}

// unableMMEs do nothing wrong that the suite can see, and still do not pass.
func unableMMEs() map[string]trial {
	return map[string]trial{
		"no --sbc":       {noSBc: true, finding: "10 passed, 0 failed, 0 not supported, 1 not run"},
		"no warnings":    {traits: refuses(sbcap.CauseNotSupported, always[*warning.Request]), unsupported: "warning-accepted"},
		"out of service": {traits: refuses(sbcap.CauseNotOperational, always[*warning.Request]), unclear: "warning-accepted"},
		"no Empty list":  {traits: says(func(m *sbcap.StopIndication) { m.Empty = nil }), unsupported: "empty-area", finding: "Stop-All is not sent"},
		"admits no CBC": {
			traits: traits{admit: func(_ *testMME, conn transport.Conn) bool { conn.Abort(); return true }}, unclear: "sbc-association", finding: "admits a CBC",
		},
		"reloads a real warning": {unclear: "only-asked-warnings", finding: "another sender's", traits: hears(func(_ *testMME, n *testENB, _ *warning.Restart) bool {
			_ = n.conn.Send(earthquakePDU) // the suite reports a loss
			return true
		})},
	}
}
