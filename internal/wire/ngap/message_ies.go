package ngap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The IEs of each message, as TS 38.413 V19.4.0 9.4.4 orders them. Those that are
// not listed are handled by their criticality.

var periodSyntax = ap.Syntax[uint32]{
	Read:  func(r *ap.Reader) uint32 { return uint32(r.WideNumber(warning.MaxPeriod)) },
	Write: func(w *ap.Writer, v uint32) { w.WideNumber("the period in seconds", int64(v), warning.MaxPeriod) },
}

var warningIEs = &ap.WarningIEs{
	MessageID: idMessageID, Serial: idSerial, Broadcasts: idBroadcasts, WarningType: idWarningType,
	DCS: idDCS, Content: idContent, Coordinates: idCoordinates, RestartedAreas: idRestartedAreas, Diagnostics: idDiagnostics,
	// Nodes ignore this IE since V15.7.0.
	Security: idSecurity, DropsSecurity: true,

	Area:           ap.IE[cells.Area]{ID: idArea, Syntax: areaSyntax},
	Concurrent:     ap.IE[bool]{ID: idConcurrent, Syntax: ap.IndicatorSyntax},
	CancelAll:      ap.IE[bool]{ID: idCancelAll, Syntax: ap.IndicatorSyntax},
	Completed:      ap.IE[cells.Report]{ID: idCompleted, Syntax: reportSyntax(false)},
	Cancelled:      ap.IE[cells.Report]{ID: idCancelled, Syntax: reportSyntax(true)},
	RestartedCells: ap.IE[[]cells.CGI]{ID: idRestartedCells, Syntax: nodeCellsSyntax},
	FailedCells:    ap.IE[[]cells.CGI]{ID: idFailedCells, Syntax: nodeCellsSyntax},
	Node:           ap.IE[cells.NodeID]{ID: idNode, Syntax: nodeSyntax},
	RestartedTAIs:  ap.IE[[]cells.TAI]{ID: idRestartedTAIs, Syntax: taiCoding.List(MaxRestartTAIs)},
	Period:         func(c ap.Container, period *uint32) { ap.Mandatory(c, idPeriod, ap.Reject, period, periodSyntax) },
}

var managementIEs = &ap.ManagementIEs{
	TimeToWait: idTimeToWait, Diagnostics: idDiagnostics, CoreUEID: idAMFUEID, NodeUEID: idRANUEID, TMSI: idTMSI,

	Cause:       ap.IE[ap.Cause]{ID: idCause, Syntax: causeSyntax},
	ResetType:   ap.IE[[]ap.UEConnection]{ID: idResetType, Syntax: resetTypeSyntax},
	Connections: ap.IE[[]ap.UEConnection]{ID: idConnections, Syntax: connectionsSyntax},
}

func setupRequestIEs(c ap.Container, m *ap.SetupRequest) {
	ap.Mandatory(c, idNode, ap.Reject, &m.Node, nodeSyntax)
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	ap.Mandatory(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax)
	ap.Mandatory(c, idPagingDRX, ap.Ignore, &m.PagingDRX, ap.PagingDRXSyntax)
	c.Unused(idUERetention, idNBIoTPagingDRX, idExtendedNodeName, idAIoTSupport, idAdditionalULI)
}

func setupResponseIEs(c ap.Container, m *ap.SetupResponse) {
	ap.Mandatory(c, idAMFName, ap.Reject, &m.Name, ap.NameSyntax)
	ap.Mandatory(c, idServedGUAMIs, ap.Reject, &m.GUAMIs, servedGUAMIsSyntax)
	ap.Mandatory(c, idCapacity, ap.Ignore, &m.Capacity, ap.OctetSyntax)
	ap.Mandatory(c, idPLMNs, ap.Reject, &m.PLMNs, plmnSupportSyntax)
	ap.DiagnosticsIE(c, idDiagnostics, &m.Diagnostics)
	c.Unused(idUERetention, idIAB, idExtendedAMFName, idMobileIAB, idAIOTFIdentifier, idAIOTFName)
}

func ranConfigUpdateIEs(c ap.Container, m *ap.RANConfigUpdate) {
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	ap.Optional(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax, len(m.TAs) > 0)
	ap.Optional(c, idPagingDRX, ap.Ignore, &m.PagingDRX, ap.PagingDRXSyntax, m.PagingDRX != 0)
	ap.Optional(c, idNode, ap.Ignore, &m.Node, ap.PointerTo(nodeSyntax), m.Node != nil)
	c.Unused(idRemoveRANTNL, idNBIoTPagingDRX, idExtendedNodeName, idAdditionalULI, idAIoTSupport)
}

func amfConfigUpdateIEs(c ap.Container, m *ap.AMFConfigUpdate) {
	ap.Optional(c, idAMFName, ap.Reject, &m.Name, ap.NameSyntax, m.Name != "")
	ap.Optional(c, idServedGUAMIs, ap.Reject, &m.GUAMIs, servedGUAMIsSyntax, len(m.GUAMIs) > 0)
	ap.Optional(c, idCapacity, ap.Ignore, &m.Capacity, ap.OptionalOctetSyntax, m.Capacity != nil)
	ap.Optional(c, idPLMNs, ap.Reject, &m.PLMNs, plmnSupportSyntax, len(m.PLMNs) > 0)
	ap.Optional(c, idAddTNL, ap.Ignore, &m.AddTNL, addTNLSyntax, len(m.AddTNL) > 0)
	c.Unused(idRemoveTNL, idUpdateTNL, idExtendedAMFName)
}

func amfConfigAckIEs(c ap.Container, m *ap.AMFConfigAck) {
	c.Unused(idSetupTNL)
	ap.Optional(c, idFailedTNL, ap.Ignore, &m.FailedTNL, failedTNLSyntax, len(m.FailedTNL) > 0)
	ap.DiagnosticsIE(c, idDiagnostics, &m.Diagnostics)
}

func amfStatusIndicationIEs(c ap.Container, m *ap.AMFStatusIndication) {
	ap.Mandatory(c, idUnavailableGUAMIs, ap.Reject, &m.Unavailable, unavailableGUAMIsSyntax)
}

func overloadStartIEs(c ap.Container, _ *ap.OverloadStart) {
	c.Unused(idOverloadResponse, idLoadReduction, idOverloadSlices, idGUAMIs)
}

func overloadStopIEs(c ap.Container, _ *ap.OverloadStop) { c.Unused(idGUAMIs) }
