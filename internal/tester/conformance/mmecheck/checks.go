package mmecheck

import (
	"slices"

	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

const (
	associated    suite.Ability = "there is no SBc-AP association"
	accepts       suite.Ability = "the MME accepts no warning"
	keepsWarnings suite.Ability = "a plain warning does not arrive unchanged"
	stops         suite.Ability = "the MME accepts no Stop"
	deliversStops suite.Ability = "no Stop reaches an eNB"
	keepsStops    suite.Ability = "a Stop does not arrive unchanged"
	restarts      suite.Ability = "no Restart Indication reaches the CBC"
	failures      suite.Ability = "no Failure Indication reaches the CBC"
)

const (
	clauseSetup          = "TS 36.413 8.7.3"
	clauseWarning        = "TS 29.168 4.3.3.2"
	clauseStop           = "TS 29.168 4.3.3A.2"
	clauseIndication     = "TS 29.168 4.3.3C"
	clauseStopIndication = "TS 29.168 4.3.3D"
	clauseRestart        = "TS 29.168 4.3.3E"
	clauseUnknownTAIs    = "TS 29.168 4.3.4.3.6"
	clauseIEs            = "TS 29.168 4.3.4.2.1"
	clauseUnknownIE      = "TS 29.168 4.5.3.4.3"
	clauseMissingIE      = "TS 29.168 4.5.3.5"
	clauseOrder          = "TS 29.168 4.5.3.6"

	required, optional = suite.Required, suite.Optional
)

type needs = []suite.Ability

// checks puts the checks of SBc-AP, if any, between those that need only S1. The
// versions here and below are those of TS 29.168.
func checks(t *suite.Testbed, ofSBc []suite.Check) []suite.Check {
	linked := needs{suite.Linked}
	return slices.Concat([]suite.Check{
		{Name: "s1-setup", Clause: clauseSetup, Level: required, Run: t.CheckSetup},
		{Name: "home-enb-setup", Clause: clauseSetup, Level: optional, Needs: linked, Run: t.CheckAccepts(homeENB)},
		{Name: "short-macro-setup", Clause: "TS 36.413 9.2.1.37", Level: suite.Since("V14.2.0"), Needs: linked, Run: t.CheckAccepts(shortENB)},
		{Name: "long-macro-setup", Clause: "TS 36.413 9.2.1.37", Level: suite.Since("V14.2.0"), Needs: linked, Run: t.CheckAccepts(longENB)},
		{Name: "indications-accepted", Clause: "TS 36.413 8.12.3, 8.12.4", Level: suite.Since("V13.2.0"), Needs: linked, Run: t.CheckIndicationsAccepted, BySilence: true},
		{Name: "enb-configuration-update", Clause: "TS 36.413 8.7.4", Level: required, Needs: linked, Run: t.CheckConfigurationUpdate},
		{Name: "s1-reset", Clause: "TS 36.413 8.7.1", Level: required, Needs: linked, Run: t.CheckReset},
		{Name: "unknown-plmn", Clause: "TS 36.413 8.7.3.4", Level: required, Needs: linked, Run: t.CheckUnknownPLMN},
	}, ofSBc, []suite.Check{
		{Name: "s1ap-encoding", Clause: "TS 36.413 9.3", Level: required, Needs: linked, Run: t.CheckMessages, Passive: true},
	})
}

// checks has the faulty requests last, so that an MME which dies of one has had
// the other checks.
func (c *cbc) checks() []suite.Check {
	linked, delivers, keeps := needs{suite.Linked, associated}, needs{accepts, suite.Delivers}, needs{keepsWarnings}
	missing := ap.IEDiagnostic{ID: uint16(idBroadcasts), Criticality: ap.Reject, Missing: true}
	unknown := ap.IEDiagnostic{ID: uint16(unknownIE), Criticality: ap.Reject}
	return []suite.Check{
		{Name: "sbc-association", Clause: "TS 29.168 4.1.3", Level: required, Run: c.checkAssociation},
		// No warning is sent unless eNBs can see what the MME makes of it.
		{Name: "warning-accepted", Clause: clauseWarning, Level: required, Needs: linked, Run: c.checkResponse},
		{Name: "warning-unchanged", Clause: clauseWarning, Level: required, Needs: needs{accepts}, Run: c.checkWarningUnchanged},
		{Name: "stop-accepted", Clause: clauseStop, Level: required, Needs: delivers, Run: c.checkStopResponse},
		{Name: "stop-unchanged", Clause: clauseStop, Level: required, Needs: needs{stops}, Run: c.checkStopUnchanged},
		{Name: "extended-period", Clause: clauseIEs, Level: suite.Since("V11.1.0"), Needs: keeps, Run: c.checkExtendedPeriod},
		{Name: "coordinates", Clause: clauseIEs, Level: suite.Since("V15.1.0"), Needs: keeps, Run: c.checkCoordinates},
		{Name: "route-by-tai", Clause: clauseWarning, Level: required, Needs: delivers, Run: c.CheckRouteByTAI},
		{Name: "stop-by-tai", Clause: clauseStop, Level: required, Needs: needs{deliversStops}, Run: c.CheckCancelByTAI},
		{Name: "route-by-enb", Clause: clauseWarning, Level: optional, Needs: delivers, Run: c.CheckRouteByNode(suite.NotSupported)},
		{Name: "unknown-enb", Clause: clauseWarning, Level: required, Needs: needs{suite.RoutesByNode}, Run: c.checkUnknownENB},
		{Name: "unknown-tai", Clause: clauseUnknownTAIs, Level: optional, Needs: delivers, Run: c.checkUnknownTAI},
		{Name: "only-unknown-tais", Clause: clauseUnknownTAIs, Level: optional, Needs: delivers, Run: c.checkOnlyUnknownTAIs},
		{Name: "warning-indication", Clause: clauseIndication, Level: optional, Needs: delivers, Run: c.CheckWarningReport},
		{Name: "stop-indication", Clause: clauseStopIndication, Level: optional, Needs: needs{deliversStops}, Run: c.CheckCancelReport},
		{Name: "empty-area", Clause: clauseStopIndication, Level: required, Needs: needs{suite.ReportsCancels}, Run: c.CheckEmptyAreaOfCancel},
		{Name: "empty-area-warning", Clause: clauseIndication, Level: suite.Since("V17.0.0"), Needs: needs{suite.ReportsWarnings}, Run: c.CheckEmptyAreaOfWarning},
		{Name: "indication-only-if-asked", Clause: clauseIndication, Level: required, Needs: needs{suite.ReportsWarnings}, Run: c.CheckUnasked},
		{Name: "stop-all", Clause: "TS 29.168 4.3.4.3.8", Level: suite.Since("V12.3.0"), Needs: needs{keepsStops, suite.RoutesCancels, suite.ReportsCancels}, Run: c.checkStopAll},
		{Name: "failure-indication", Clause: "TS 29.168 4.3.3F", Level: suite.Since("V13.2.0"), Needs: linked, Run: c.checkIndication(ran.Fail, failures)},
		{Name: "restart-indication", Clause: clauseRestart, Level: suite.Since("V12.5.0"), Needs: linked, Run: c.checkIndication(ran.Restart, restarts)},
		// An MME that forwards a Restart must route by the eNB's id (TS 29.168 4.3.3.2).
		{Name: "reload-one-enb", Clause: clauseRestart, Level: required, Needs: needs{accepts, suite.Delivers, restarts}, Run: c.CheckReload},
		{Name: "enb-id-kinds", Clause: "TS 29.168 4.4.5", Level: required, Needs: linked, Run: c.checkIDKinds},
		{Name: "every-cbc", Clause: "TS 23.041 6", Level: required, Needs: needs{accepts}, Run: c.checkEveryCBC},
		{Name: "response-at-once", Clause: clauseWarning, Level: required, Needs: delivers, Run: c.checkAtOnce},
		{Name: "ie-order", Clause: clauseOrder, Level: required, Needs: needs{accepts}, Run: c.checkOrder},
		{Name: "period-4096", Clause: "TS 29.168 4.4.5", Level: required, Needs: keeps, Run: c.checkPeriod4096},
		{Name: "unknown-ie-ignore", Clause: clauseUnknownIE, Level: required, Needs: keeps, Run: c.checkTolerates(ap.Ignore)},
		{Name: "unknown-ie-notify", Clause: clauseUnknownIE, Level: required, Needs: keeps, Run: c.checkTolerates(ap.Notify)},
		{Name: "unknown-ie-reject", Clause: clauseUnknownIE, Level: required, Needs: keeps, Run: c.checkRefusesIE(withUnknownIE(ap.Reject), unknown)},
		{Name: "missing-ie", Clause: clauseMissingIE, Level: required, Needs: keeps, Run: c.checkRefusesIE(without(idBroadcasts), missing)},
		{Name: "refusal-diagnostics", Clause: clauseMissingIE, Level: required, Needs: keeps, Run: c.checkDiagnostics},
		{Name: "falsely-constructed", Clause: clauseOrder, Level: required, Needs: keeps, Run: c.checkFalselyConstructed},
		{Name: "missing-key", Clause: clauseMissingIE, Level: required, Needs: keeps, Run: c.checkMissingKey},
		{Name: "undecodable", Clause: "TS 29.168 4.5.2", Level: optional, Needs: keeps, Run: c.checkUndecodable},
		{Name: "unknown-procedure", Clause: "TS 29.168 4.5.3.4.1", Level: required, Needs: needs{accepts}, Run: c.checkUnknownProcedure},
		{Name: "faulty-error-indication", Clause: "TS 29.168 4.5.5", Level: required, Needs: needs{accepts}, Run: c.checkFaultyErrorIndication},
		{Name: "sbcap-encoding", Clause: "TS 29.168 4.4", Level: required, Needs: needs{associated}, Run: c.checkEncoding, Passive: true},
	}
}
