package s1ap

import "github.com/pwsim/pwsim/internal/wire/ap"

// The IEs of each management message, as TS 36.413 V19.2.0 9.3.3 orders them.
// Those that are not listed are handled by their criticality.

var managementIEs = &ap.ManagementIEs{
	TimeToWait: idTimeToWait, Diagnostics: idDiagnostics, CoreUEID: idMMEUEID, NodeUEID: idENBUEID, TMSI: idTMSI,

	Cause:       ap.IE[ap.Cause]{ID: idCause, Syntax: causeSyntax},
	ResetType:   ap.IE[[]ap.UEConnection]{ID: idResetType, Syntax: resetTypeSyntax},
	Connections: ap.IE[[]ap.UEConnection]{ID: idConnections, Syntax: connectionsSyntax(ap.Ignore)},
}

func setupRequestIEs(c ap.Container, m *ap.SetupRequest) {
	ap.Mandatory(c, idNode, ap.Reject, &m.Node, ap.ENBSyntax)
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	ap.Mandatory(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax)
	ap.Mandatory(c, idPagingDRX, ap.Ignore, &m.PagingDRX, ap.PagingDRXSyntax)
	c.Unused(idCSGs, idUERetention, idNBIoTPagingDRX, idEnGNBs)
}

func setupResponseIEs(c ap.Container, m *ap.SetupResponse) {
	ap.Optional(c, idMMEName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	gummeis := gummeisOrMapped(m.GUMMEIs, m.GUAMIs)
	if ap.Mandatory(c, idServedGUMMEIs, ap.Reject, &gummeis, servedGUMMEIsSyntax); c.Reading() {
		m.GUMMEIs, m.PLMNs = gummeis, servedPLMNs(gummeis)
	}
	ap.Mandatory(c, idCapacity, ap.Ignore, &m.Capacity, ap.OctetSyntax)
	c.Unused(idRelaySupport)
	ap.DiagnosticsIE(c, idDiagnostics, &m.Diagnostics)
	c.Unused(idUERetention, idServedDCNs, idIAB)
}

func enbConfigUpdateIEs(c ap.Container, m *ap.RANConfigUpdate) {
	ap.Optional(c, idNodeName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	ap.Optional(c, idTAs, ap.Reject, &m.TAs, supportedTAsSyntax, len(m.TAs) > 0)
	c.Unused(idCSGs)
	ap.Optional(c, idPagingDRX, ap.Ignore, &m.PagingDRX, ap.PagingDRXSyntax, m.PagingDRX != 0)
	c.Unused(idNBIoTPagingDRX, idAddEnGNBs, idRemoveEnGNBs)
}

func mmeConfigUpdateIEs(c ap.Container, m *ap.AMFConfigUpdate) {
	ap.Optional(c, idMMEName, ap.Ignore, &m.Name, ap.NameSyntax, m.Name != "")
	gummeis := gummeisOrMapped(m.GUMMEIs, m.GUAMIs)
	if ap.Optional(c, idServedGUMMEIs, ap.Reject, &gummeis, servedGUMMEIsSyntax, len(gummeis) > 0) && c.Reading() {
		m.GUMMEIs, m.PLMNs = gummeis, servedPLMNs(gummeis)
	}
	ap.Optional(c, idCapacity, ap.Reject, &m.Capacity, ap.OptionalOctetSyntax, m.Capacity != nil)
	c.Unused(idServedDCNs)
}

func mmeConfigAckIEs(c ap.Container, m *ap.AMFConfigAck) {
	ap.DiagnosticsIE(c, idDiagnostics, &m.Diagnostics)
}

// overloadResponseSyntax reads any action, since none concerns warnings, and
// writes the first: to reject data transfers that are not for an emergency.
var overloadResponseSyntax = ap.Syntax[struct{}]{
	Read: func(r *ap.Reader) (_ struct{}) {
		r.Octets(max(1, int(r.Left()/8)))
		return
	},
	Write: func(w *ap.Writer, _ struct{}) { w.Bits(0, 8) },
}

func overloadStartIEs(c ap.Container, _ *ap.OverloadStart) {
	ap.Mandatory(c, idOverloadResponse, ap.Reject, new(struct{}), overloadResponseSyntax)
	c.Unused(idGUMMEIs, idLoadReduction)
}

func overloadStopIEs(c ap.Container, _ *ap.OverloadStop) { c.Unused(idGUMMEIs) }
