package ap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

const securityOctets = 50

var (
	// OctetSyntax is any IE of one octet.
	OctetSyntax = Unsigned[uint8](8)
	// OptionalOctetSyntax is such an IE that may be absent.
	OptionalOctetSyntax = PointerTo(OctetSyntax)
	// RestartedAreasSyntax is the emergency areas of a PWS Restart Indication.
	RestartedAreasSyntax = EmergencyAreas(warning.MaxRestartAreas)
	// WarningAreasSyntax is the emergency areas of a Warning Area List.
	WarningAreasSyntax = EmergencyAreas(cells.MaxAreaItems)

	messageIDSyntax   = Unsigned[dedupe.MessageID](16)
	serialSyntax      = Unsigned[dedupe.Serial](16)
	broadcastsSyntax  = Unsigned[uint16](16)
	warningTypeSyntax = PointerTo(Unsigned[uint16](16))
	contentSyntax     = OctetString(warning.MaxContent)
	coordinatesSyntax = OctetString(warning.MaxCoordinates)
	securitySyntax    = Syntax[[]byte]{
		Read: func(r *Reader) []byte { return r.Octets(securityOctets) },
		Write: func(w *Writer, v []byte) {
			w.Within("the number of octets", len(v), securityOctets, securityOctets)
			w.Octets(v)
		},
	}
)

// IE is the id and the encoding that a protocol gives an IE.
type IE[T any] struct {
	ID     IEID
	Syntax Syntax[T]
}

// WarningIEs is how a protocol numbers and encodes the IEs of the six warning
// messages. Its methods list them in the order and with the criticalities that
// NGAP (TS 38.413 9.2.8) and S1AP (TS 36.413 9.1.13) share. SBc-AP puts IEs of its
// own between them, and so uses only the parts.
type WarningIEs struct {
	MessageID, Serial                      IEID
	Broadcasts, WarningType, Security, DCS IEID
	Content, Coordinates                   IEID
	RestartedAreas, Diagnostics            IEID
	Area                                   IE[cells.Area]
	Concurrent, CancelAll                  IE[bool]
	Completed, Cancelled                   IE[cells.Report]
	RestartedCells, FailedCells            IE[[]cells.CGI]
	Node                                   IE[cells.NodeID]
	RestartedTAIs                          IE[[]cells.TAI]
	// Period lists the one or two IEs of the Repetition Period.
	Period func(Container, *uint32)
	// DropsSecurity keeps Warning Security Information out of a Request, both ways.
	DropsSecurity bool
}

// Key lists the Message Identifier and the Serial Number.
func (ies *WarningIEs) Key(c Container, k *dedupe.Key) {
	Mandatory(c, ies.MessageID, Reject, &k.MessageID, messageIDSyntax)
	Mandatory(c, ies.Serial, Reject, &k.Serial, serialSyntax)
}

// WarningArea lists the Warning Area List.
func (ies *WarningIEs) WarningArea(c Container, a *cells.Area) {
	Optional(c, ies.Area.ID, Ignore, a, ies.Area.Syntax, a.Form != cells.Everywhere)
}

// Broadcast lists a request's IEs from the number of broadcasts to the content.
func (ies *WarningIEs) Broadcast(c Container, m *warning.Request) {
	Mandatory(c, ies.Broadcasts, Reject, &m.Broadcasts, broadcastsSyntax)
	Optional(c, ies.WarningType, Ignore, &m.WarningType, warningTypeSyntax, m.WarningType != nil)
	if ies.DropsSecurity {
		Optional(c, ies.Security, Ignore, new([]byte), securitySyntax, false)
	} else {
		Optional(c, ies.Security, Ignore, &m.Security, securitySyntax, len(m.Security) > 0)
	}
	Optional(c, ies.DCS, Ignore, &m.DCS, OptionalOctetSyntax, m.DCS != nil)
	Optional(c, ies.Content, Ignore, &m.Content, contentSyntax, len(m.Content) > 0)
}

// AreaCoordinates lists the Warning Area Coordinates.
func (ies *WarningIEs) AreaCoordinates(c Container, m *warning.Request) {
	Optional(c, ies.Coordinates, Ignore, &m.Coordinates, coordinatesSyntax, len(m.Coordinates) > 0)
}

// Request lists the IEs of a Write-Replace Warning Request.
func (ies *WarningIEs) Request(c Container, m *warning.Request) {
	ies.Key(c, &m.Key)
	ies.WarningArea(c, &m.Area)
	ies.Period(c, &m.Period)
	ies.Broadcast(c, m)
	Optional(c, ies.Concurrent.ID, Reject, &m.Concurrent, ies.Concurrent.Syntax, m.Concurrent)
	ies.AreaCoordinates(c, m)
}

// Response lists the IEs of a Write-Replace Warning Response.
func (ies *WarningIEs) Response(c Container, m *warning.Response) {
	ies.Key(c, &m.Key)
	reportIE(c, ies.Completed, &m.Completed)
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
}

// Cancel lists the IEs of a PWS Cancel or Kill Request.
func (ies *WarningIEs) Cancel(c Container, m *warning.Cancel) {
	ies.Key(c, &m.Key)
	ies.WarningArea(c, &m.Area)
	Optional(c, ies.CancelAll.ID, Reject, &m.All, ies.CancelAll.Syntax, m.All)
}

// CancelResponse lists the IEs of a PWS Cancel or Kill Response.
func (ies *WarningIEs) CancelResponse(c Container, m *warning.CancelResponse) {
	ies.Key(c, &m.Key)
	reportIE(c, ies.Cancelled, &m.Cancelled)
	DiagnosticsIE(c, ies.Diagnostics, &m.Diagnostics)
}

// Restart lists the IEs of a PWS Restart Indication.
func (ies *WarningIEs) Restart(c Container, m *warning.Restart) {
	Mandatory(c, ies.RestartedCells.ID, Reject, &m.Cells, ies.RestartedCells.Syntax)
	Mandatory(c, ies.Node.ID, Reject, &m.Node, ies.Node.Syntax)
	Mandatory(c, ies.RestartedTAIs.ID, Reject, &m.TAIs, ies.RestartedTAIs.Syntax)
	Optional(c, ies.RestartedAreas, Reject, &m.EmergencyAreas, RestartedAreasSyntax, len(m.EmergencyAreas) > 0)
}

// Failure lists the IEs of a PWS Failure Indication.
func (ies *WarningIEs) Failure(c Container, m *warning.Failure) {
	Mandatory(c, ies.FailedCells.ID, Reject, &m.Cells, ies.FailedCells.Syntax)
	Mandatory(c, ies.Node.ID, Reject, &m.Node, ies.Node.Syntax)
}

func reportIE(c Container, ie IE[cells.Report], r *cells.Report) {
	Optional(c, ie.ID, Ignore, r, ie.Syntax, len(r.Groups) > 0 || r.Form == cells.Unknown)
}
