package sbcap

import (
	"errors"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The IEs of the requests and their answers, as TS 29.168 4.4.4 orders them.

var warningIEs = &ap.WarningIEs{
	MessageID: idMessageID, Serial: idSerial, Broadcasts: idBroadcasts, WarningType: idWarningType,
	Security: idSecurity, DCS: idDCS, Content: idContent, Coordinates: idCoordinates,
	Area: ap.IE[cells.Area]{ID: idArea, Syntax: ap.EPSAreaSyntax(taiCoding)},
}

const legacyPeriod = ap.MaxShortPeriod + 1

var (
	periodSyntax      = ap.ShortPeriodSyntax(legacyPeriod)
	omcIDSyntax       = ap.OctetString(MaxOMCID)
	causeSyntax       = ap.Unsigned[Cause](8)
	diagnosticsSyntax = ap.DiagnosticsUpTo(warning.Outcome)
)

func requestIEs(c ap.Container, m *Request) {
	warningIEs.Key(c, &m.Warning.Key)
	scopeIEs(c, &m.EPS)
	periodIEs(c, m)
	warningIEs.Broadcast(c, &m.Warning)
	ap.Optional(c, idOMCID, ap.Ignore, &m.OMCID, omcIDSyntax, len(m.OMCID) > 0)
	flagIE(c, idConcurrent, ap.Reject, &m.Warning.Concurrent)
	flagIE(c, idSendIndication, ap.Ignore, &m.SendIndication)
	ap.Optional(c, idENB, ap.Ignore, &m.EPS.Node, ap.PointerTo(ap.ENBSyntax), m.EPS.Node != nil)
	warningIEs.AreaCoordinates(c, &m.Warning)

	c = c.Extensions()
	scope5GSIEs(c, &m.FiveGS)
	ap.Optional(c, idNode5GS, ap.Ignore, &m.FiveGS.Node, ap.PointerTo(node5GSSyntax), m.FiveGS.Node != nil)
	flagIE(c, idRATSelector, ap.Ignore, &m.NR)
	flagIE(c, idTestFlag, ap.Reject, &m.Test)
	// A Global gNB ID looks like a target, but is none.
	c.Forbidden(idGNB)
	m.guardArea(c, &m.Warning.Area)
}

func stopIEs(c ap.Container, m *Stop) {
	warningIEs.Key(c, &m.Cancel.Key)
	scopeIEs(c, &m.EPS)
	ap.Optional(c, idOMCID, ap.Ignore, &m.OMCID, omcIDSyntax, len(m.OMCID) > 0)
	flagIE(c, idSendStopIndication, ap.Ignore, &m.SendIndication)
	flagIE(c, idStopAll, ap.Reject, &m.Cancel.All)

	c = c.Extensions()
	scope5GSIEs(c, &m.FiveGS)
	flagIE(c, idRATSelector, ap.Ignore, &m.NR)
	c.Forbidden(idENB, idNode5GS, idGNB, idTestFlag)
	if m.EPS.Node != nil || m.FiveGS.Node != nil || m.Test {
		c.Fail(errors.New("it can have neither a node nor the Test Flag"))
	}
	m.guardArea(c, &m.Cancel.Area)
}

// guardArea keeps the area inside a warning from saying "every cell" when the
// envelope does not, and from being left out when a sender has set it.
func (e *Envelope) guardArea(c ap.Container, inner *cells.Area) {
	named := e.EPS.Area.Form != cells.Everywhere || e.FiveGS.Area.Form != cells.Everywhere
	switch {
	case c.Reading() && named:
		inner.Form = cells.Unknown
	case inner.Form == cells.Everywhere, inner.Form == cells.Unknown && named:
	default:
		c.Fail(errors.New("its area belongs in a scope of the envelope"))
	}
}

func scopeIEs(c ap.Container, s *Scope) {
	ap.Optional(c, idTAIs, ap.Reject, &s.TAIs, taisSyntax, s.TAIs != nil)
	warningIEs.WarningArea(c, &s.Area)
}

func scope5GSIEs(c ap.Container, s *Scope) {
	ap.Optional(c, idTAIs5GS, ap.Ignore, &s.TAIs, tais5GSSyntax, s.TAIs != nil)
	ap.Optional(c, idArea5GS, ap.Ignore, &s.Area, area5GSSyntax, s.Area.Form != cells.Everywhere)
}

func flagIE(c ap.Container, id ap.IEID, criticality ap.Criticality, flag *bool) {
	ap.Optional(c, id, criticality, flag, ap.FlagSyntax, *flag)
}

func periodIEs(c ap.Container, m *Request) {
	period := &m.Warning.Period
	short := min(*period, ap.MaxShortPeriod)
	if m.Period4096 && *period == ap.MaxShortPeriod {
		short = legacyPeriod
	}
	ap.Mandatory(c, idPeriod, ap.Reject, &short, periodSyntax)
	if ap.Optional(c, idExtendedPeriod, ap.Reject, period, ap.ExtendedPeriodSyntax, *period > short) || !c.Reading() {
		return
	}
	if *period, m.Period4096 = min(short, ap.MaxShortPeriod), short == legacyPeriod; m.Period4096 {
		c.Depart("the Repetition Period 4096 is read as 4095")
	}
}

func responseIEs(c ap.Container, m *Response) { outcomeIEs(c, &m.Outcome) }

func stopResponseIEs(c ap.Container, m *StopResponse) { outcomeIEs(c, &m.Outcome) }

func outcomeIEs(c ap.Container, m *Outcome) {
	warningIEs.Key(c, &m.Key)
	ap.Mandatory(c, idCause, ap.Reject, &m.Cause, causeSyntax)
	ap.Optional(c, idDiagnostics, ap.Ignore, &m.Diagnostics, diagnosticsSyntax, m.Diagnostics != nil)
	ap.Optional(c, idUnknownTAIs, ap.Ignore, &m.UnknownTAIs, taisSyntax, len(m.UnknownTAIs) > 0)
	ap.Optional(c.Extensions(), idUnknownTAIs5GS, ap.Ignore, &m.UnknownTAIs5GS, tais5GSSyntax, len(m.UnknownTAIs5GS) > 0)
	if m.Cause != CauseAccepted && len(m.UnknownTAIs)+len(m.UnknownTAIs5GS) > 0 {
		c.Depart("a refusal lists unknown tracking areas")
	}
}

func errorIndicationIEs(c ap.Container, m *ErrorIndication) {
	ap.Optional(c, idCause, ap.Ignore, &m.Cause, ap.PointerTo(causeSyntax), m.Cause != nil)
	ap.Optional(c, idDiagnostics, ap.Ignore, &m.Diagnostics, diagnosticsSyntax, m.Diagnostics != nil)
	if m.Cause == nil && m.Diagnostics == nil {
		c.Fail(ap.ErrEmptyIndication)
	}
}
