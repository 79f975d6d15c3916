package ngap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// The IEs of each message, as TS 38.413 9.4.4 orders them. Those that are not
// listed, such as the IEs of later releases, are handled by their criticality.

func (c container) key(k *dedupe.Key) {
	mandatory(c, idMessageID, Reject, &k.MessageID, messageIDSyntax)
	mandatory(c, idSerial, Reject, &k.Serial, serialSyntax)
}

func (c container) area(a *cells.Area) {
	optional(c, idArea, Ignore, a, areaSyntax, a.Form != cells.Everywhere)
}

func (c container) report(id ieID, r *cells.Report, s syntax[cells.Report]) {
	optional(c, id, Ignore, r, s, len(r.Groups) > 0 || r.Form == cells.Unknown)
}

func (c container) diagnostics(d **Diagnostics) {
	optional(c, idDiagnostics, Ignore, d, diagnosticsSyntax, *d != nil)
}

func (m *WriteReplaceRequest) ies(c container) {
	c.key(&m.Key)
	c.area(&m.Area)
	mandatory(c, idPeriod, Reject, &m.Period, periodSyntax)
	mandatory(c, idBroadcasts, Reject, &m.Broadcasts, broadcastsSyntax)
	optional(c, idWarningType, Ignore, &m.WarningType, warningTypeSyntax, m.WarningType != nil)
	optional(c, idSecurity, Ignore, new([]byte), securitySyntax, false)
	optional(c, idDCS, Ignore, &m.DCS, optionalOctetSyntax, m.DCS != nil)
	optional(c, idContent, Ignore, &m.Content, contentSyntax, len(m.Content) > 0)
	optional(c, idConcurrent, Reject, &m.Concurrent, indicatorSyntax, m.Concurrent)
	optional(c, idCoordinates, Ignore, &m.Coordinates, coordinatesSyntax, len(m.Coordinates) > 0)
}

func (m *WriteReplaceResponse) ies(c container) {
	c.key(&m.Key)
	c.report(idCompleted, &m.Completed, completedSyntax)
	c.diagnostics(&m.Diagnostics)
}

func (m *CancelRequest) ies(c container) {
	c.key(&m.Key)
	c.area(&m.Area)
	optional(c, idCancelAll, Reject, &m.All, indicatorSyntax, m.All)
}

func (m *CancelResponse) ies(c container) {
	c.key(&m.Key)
	c.report(idCancelled, &m.Cancelled, cancelledSyntax)
	c.diagnostics(&m.Diagnostics)
}

func (m *RestartIndication) ies(c container) {
	mandatory(c, idRestartedCells, Reject, &m.Cells, nodeCellsSyntax)
	mandatory(c, idNode, Reject, &m.Node, nodeSyntax)
	mandatory(c, idRestartedTAIs, Reject, &m.TAIs, restartedTAIsSyntax)
	optional(c, idRestartedAreas, Reject, &m.EmergencyAreas, restartedAreasSyntax, len(m.EmergencyAreas) > 0)
}

func (m *FailureIndication) ies(c container) {
	mandatory(c, idFailedCells, Reject, &m.Cells, nodeCellsSyntax)
	mandatory(c, idNode, Reject, &m.Node, nodeSyntax)
}

func (m *SetupRequest) ies(c container) {
	mandatory(c, idNode, Reject, &m.Node, nodeSyntax)
	optional(c, idNodeName, Ignore, &m.Name, nameSyntax, m.Name != "")
	mandatory(c, idTAs, Reject, &m.TAs, supportedTAsSyntax)
	mandatory(c, idPagingDRX, Ignore, &m.PagingDRX, pagingDRXSyntax)
}

func (m *SetupResponse) ies(c container) {
	mandatory(c, idAMFName, Reject, &m.Name, nameSyntax)
	mandatory(c, idServedGUAMIs, Reject, &m.GUAMIs, servedGUAMIsSyntax)
	mandatory(c, idCapacity, Ignore, &m.Capacity, octetSyntax)
	mandatory(c, idPLMNs, Reject, &m.PLMNs, plmnSupportSyntax)
	c.diagnostics(&m.Diagnostics)
}

func (m *Refusal) ies(c container) {
	mandatory(c, idCause, Ignore, &m.Cause, causeSyntax)
	optional(c, idTimeToWait, Ignore, &m.TimeToWait, timeToWaitSyntax, m.TimeToWait != 0)
	c.diagnostics(&m.Diagnostics)
}

func (m *RANConfigUpdate) ies(c container) {
	optional(c, idNodeName, Ignore, &m.Name, nameSyntax, m.Name != "")
	optional(c, idTAs, Reject, &m.TAs, supportedTAsSyntax, len(m.TAs) > 0)
	optional(c, idPagingDRX, Ignore, &m.PagingDRX, pagingDRXSyntax, m.PagingDRX != 0)
	optional(c, idNode, Ignore, &m.Node, pointerTo(nodeSyntax), m.Node != nil)
	c.unused(idRemoveRANTNL)
}

func (m *RANConfigAck) ies(c container) { c.diagnostics(&m.Diagnostics) }

func (m *AMFConfigUpdate) ies(c container) {
	optional(c, idAMFName, Reject, &m.Name, nameSyntax, m.Name != "")
	optional(c, idServedGUAMIs, Reject, &m.GUAMIs, servedGUAMIsSyntax, len(m.GUAMIs) > 0)
	optional(c, idCapacity, Ignore, &m.Capacity, optionalOctetSyntax, m.Capacity != nil)
	optional(c, idPLMNs, Reject, &m.PLMNs, plmnSupportSyntax, len(m.PLMNs) > 0)
	optional(c, idAddTNL, Ignore, &m.AddTNL, addTNLSyntax, len(m.AddTNL) > 0)
	c.unused(idRemoveTNL, idUpdateTNL)
}

func (m *AMFConfigAck) ies(c container) {
	c.unused(idSetupTNL)
	optional(c, idFailedTNL, Ignore, &m.FailedTNL, failedTNLSyntax, len(m.FailedTNL) > 0)
	c.diagnostics(&m.Diagnostics)
}

func (m *Reset) ies(c container) {
	mandatory(c, idCause, Ignore, &m.Cause, causeSyntax)
	mandatory(c, idResetType, Reject, &m.Connections, resetTypeSyntax)
}

func (m *ResetAck) ies(c container) {
	optional(c, idConnections, Ignore, &m.Connections, connectionsSyntax, len(m.Connections) > 0)
	c.diagnostics(&m.Diagnostics)
}

func (m *ErrorIndication) ies(c container) {
	c.unused(idAMFUEID, idRANUEID)
	optional(c, idCause, Ignore, &m.Cause, pointerTo(causeSyntax), m.Cause != nil)
	c.diagnostics(&m.Diagnostics)
}

func (m *AMFStatusIndication) ies(c container) {
	mandatory(c, idUnavailableGUAMIs, Reject, &m.Unavailable, unavailableGUAMIsSyntax)
}

func (*OverloadStart) ies(c container) {
	c.unused(idOverloadResponse, idLoadReduction, idOverloadSlices)
}

func (*OverloadStop) ies(container) {}
