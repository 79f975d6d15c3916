package ngap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The IEs of each message, as TS 38.413 9.4.4 orders them. Those that are not
// listed, such as the IEs of later releases, are handled by their criticality.

func keyIEs(c ap.Container, k *dedupe.Key) {
	ap.Mandatory(c, idMessageID, ap.Reject, &k.MessageID, messageIDSyntax)
	ap.Mandatory(c, idSerial, ap.Reject, &k.Serial, serialSyntax)
}

func areaIE(c ap.Container, a *cells.Area) {
	ap.Optional(c, idArea, ap.Ignore, a, areaSyntax, a.Form != cells.Everywhere)
}

func reportIE(c ap.Container, id ap.IEID, r *cells.Report, s ap.Syntax[cells.Report]) {
	ap.Optional(c, id, ap.Ignore, r, s, len(r.Groups) > 0 || r.Form == cells.Unknown)
}

func diagnosticsIE(c ap.Container, d **ap.Diagnostics) {
	ap.Optional(c, idDiagnostics, ap.Ignore, d, ap.DiagnosticsSyntax, *d != nil)
}

func requestIEs(c ap.Container, m *warning.Request) {
	keyIEs(c, &m.Key)
	areaIE(c, &m.Area)
	ap.Mandatory(c, idPeriod, ap.Reject, &m.Period, periodSyntax)
	ap.Mandatory(c, idBroadcasts, ap.Reject, &m.Broadcasts, broadcastsSyntax)
	ap.Optional(c, idWarningType, ap.Ignore, &m.WarningType, warningTypeSyntax, m.WarningType != nil)
	ap.Optional(c, idSecurity, ap.Ignore, new([]byte), securitySyntax, false)
	ap.Optional(c, idDCS, ap.Ignore, &m.DCS, optionalOctetSyntax, m.DCS != nil)
	ap.Optional(c, idContent, ap.Ignore, &m.Content, contentSyntax, len(m.Content) > 0)
	ap.Optional(c, idConcurrent, ap.Reject, &m.Concurrent, indicatorSyntax, m.Concurrent)
	ap.Optional(c, idCoordinates, ap.Ignore, &m.Coordinates, coordinatesSyntax, len(m.Coordinates) > 0)
}

func responseIEs(c ap.Container, m *warning.Response) {
	keyIEs(c, &m.Key)
	reportIE(c, idCompleted, &m.Completed, completedSyntax)
	diagnosticsIE(c, &m.Diagnostics)
}

func cancelIEs(c ap.Container, m *warning.Cancel) {
	keyIEs(c, &m.Key)
	areaIE(c, &m.Area)
	ap.Optional(c, idCancelAll, ap.Reject, &m.All, indicatorSyntax, m.All)
}

func cancelResponseIEs(c ap.Container, m *warning.CancelResponse) {
	keyIEs(c, &m.Key)
	reportIE(c, idCancelled, &m.Cancelled, cancelledSyntax)
	diagnosticsIE(c, &m.Diagnostics)
}

func restartIEs(c ap.Container, m *warning.Restart) {
	ap.Mandatory(c, idRestartedCells, ap.Reject, &m.Cells, nodeCellsSyntax)
	ap.Mandatory(c, idNode, ap.Reject, &m.Node, nodeSyntax)
	ap.Mandatory(c, idRestartedTAIs, ap.Reject, &m.TAIs, restartedTAIsSyntax)
	ap.Optional(c, idRestartedAreas, ap.Reject, &m.EmergencyAreas, restartedAreasSyntax, len(m.EmergencyAreas) > 0)
}

func failureIEs(c ap.Container, m *warning.Failure) {
	ap.Mandatory(c, idFailedCells, ap.Reject, &m.Cells, nodeCellsSyntax)
	ap.Mandatory(c, idNode, ap.Reject, &m.Node, nodeSyntax)
}

func setupRequestIEs(c ap.Container, m *ap.SetupRequest) {
	ap.Mandatory(c, idNode, ap.Reject, &m.Node, nodeSyntax)
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, nameSyntax, m.Name != "")
	ap.Mandatory(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax)
	ap.Mandatory(c, idPagingDRX, ap.Ignore, &m.PagingDRX, pagingDRXSyntax)
}

func setupResponseIEs(c ap.Container, m *ap.SetupResponse) {
	ap.Mandatory(c, idAMFName, ap.Reject, &m.Name, nameSyntax)
	ap.Mandatory(c, idServedGUAMIs, ap.Reject, &m.GUAMIs, servedGUAMIsSyntax)
	ap.Mandatory(c, idCapacity, ap.Ignore, &m.Capacity, octetSyntax)
	ap.Mandatory(c, idPLMNs, ap.Reject, &m.PLMNs, plmnSupportSyntax)
	diagnosticsIE(c, &m.Diagnostics)
}

func refusalIEs(c ap.Container, m *ap.Refusal) {
	ap.Mandatory(c, idCause, ap.Ignore, &m.Cause, causeSyntax)
	ap.Optional(c, idTimeToWait, ap.Ignore, &m.TimeToWait, timeToWaitSyntax, m.TimeToWait != 0)
	diagnosticsIE(c, &m.Diagnostics)
}

func ranConfigUpdateIEs(c ap.Container, m *ap.RANConfigUpdate) {
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, nameSyntax, m.Name != "")
	ap.Optional(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax, len(m.TAs) > 0)
	ap.Optional(c, idPagingDRX, ap.Ignore, &m.PagingDRX, pagingDRXSyntax, m.PagingDRX != 0)
	ap.Optional(c, idNode, ap.Ignore, &m.Node, ap.PointerTo(nodeSyntax), m.Node != nil)
	c.Unused(idRemoveRANTNL)
}

func ranConfigAckIEs(c ap.Container, m *ap.RANConfigAck) { diagnosticsIE(c, &m.Diagnostics) }

func amfConfigUpdateIEs(c ap.Container, m *ap.AMFConfigUpdate) {
	ap.Optional(c, idAMFName, ap.Reject, &m.Name, nameSyntax, m.Name != "")
	ap.Optional(c, idServedGUAMIs, ap.Reject, &m.GUAMIs, servedGUAMIsSyntax, len(m.GUAMIs) > 0)
	ap.Optional(c, idCapacity, ap.Ignore, &m.Capacity, optionalOctetSyntax, m.Capacity != nil)
	ap.Optional(c, idPLMNs, ap.Reject, &m.PLMNs, plmnSupportSyntax, len(m.PLMNs) > 0)
	ap.Optional(c, idAddTNL, ap.Ignore, &m.AddTNL, addTNLSyntax, len(m.AddTNL) > 0)
	c.Unused(idRemoveTNL, idUpdateTNL)
}

func amfConfigAckIEs(c ap.Container, m *ap.AMFConfigAck) {
	c.Unused(idSetupTNL)
	ap.Optional(c, idFailedTNL, ap.Ignore, &m.FailedTNL, failedTNLSyntax, len(m.FailedTNL) > 0)
	diagnosticsIE(c, &m.Diagnostics)
}

func resetIEs(c ap.Container, m *ap.Reset) {
	ap.Mandatory(c, idCause, ap.Ignore, &m.Cause, causeSyntax)
	ap.Mandatory(c, idResetType, ap.Reject, &m.Connections, resetTypeSyntax)
}

func resetAckIEs(c ap.Container, m *ap.ResetAck) {
	ap.Optional(c, idConnections, ap.Ignore, &m.Connections, connectionsSyntax, len(m.Connections) > 0)
	diagnosticsIE(c, &m.Diagnostics)
}

func errorIndicationIEs(c ap.Container, m *ap.ErrorIndication) {
	c.Unused(idAMFUEID, idRANUEID)
	ap.Optional(c, idCause, ap.Ignore, &m.Cause, ap.PointerTo(causeSyntax), m.Cause != nil)
	diagnosticsIE(c, &m.Diagnostics)
}

func amfStatusIndicationIEs(c ap.Container, m *ap.AMFStatusIndication) {
	ap.Mandatory(c, idUnavailableGUAMIs, ap.Reject, &m.Unavailable, unavailableGUAMIsSyntax)
}

func overloadStartIEs(c ap.Container, _ *ap.OverloadStart) {
	c.Unused(idOverloadResponse, idLoadReduction, idOverloadSlices)
}

func overloadStopIEs(_ ap.Container, _ *ap.OverloadStop) {}
