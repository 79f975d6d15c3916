package s1ap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

var (
	taiCoding    = ap.TAICoding{TACBits: ap.EPSTACBits}
	periodSyntax = ap.ShortPeriodSyntax(ap.MaxShortPeriod)
)

var warningIEs = &ap.WarningIEs{
	MessageID: idMessageID, Serial: idSerial, Broadcasts: idBroadcasts, WarningType: idWarningType, Security: idSecurity,
	DCS: idDCS, Content: idContent, Coordinates: idCoordinates, RestartedAreas: idRestartedAreas, Diagnostics: idDiagnostics,

	Area:           ap.IE[cells.Area]{ID: idArea, Syntax: ap.EPSAreaSyntax(taiCoding)},
	Concurrent:     ap.IE[bool]{ID: idConcurrent, Syntax: ap.FlagSyntax},
	CancelAll:      ap.IE[bool]{ID: idKillAll, Syntax: ap.FlagSyntax},
	Completed:      ap.IE[cells.Report]{ID: idCompleted, Syntax: reportSyntax(false)},
	Cancelled:      ap.IE[cells.Report]{ID: idCancelled, Syntax: reportSyntax(true)},
	RestartedCells: ap.IE[[]cells.CGI]{ID: idRestartedCells, Syntax: ap.ENBCellsSyntax},
	FailedCells:    ap.IE[[]cells.CGI]{ID: idFailedCells, Syntax: ap.ENBCellsSyntax},
	Node:           ap.IE[cells.NodeID]{ID: idNode, Syntax: ap.ENBSyntax},
	RestartedTAIs:  ap.IE[[]cells.TAI]{ID: idRestartedTAIs, Syntax: taiCoding.List(ap.MaxRestartTAIs)},
	Period:         periodIEs,
}

// periodIEs sends the longest Repetition Period beside an extended one: the eNB
// ignores it then, but it stays mandatory (TS 36.413 8.12.1.2).
func periodIEs(c ap.Container, period *uint32) {
	short := min(*period, ap.MaxShortPeriod)
	ap.Mandatory(c, idPeriod, ap.Reject, &short, periodSyntax)
	if !ap.Optional(c, idExtendedPeriod, ap.Reject, period, ap.ExtendedPeriodSyntax, *period > short) && c.Reading() {
		*period = short
	}
}

// reportSyntax is a Broadcast Completed Area List or, if counted, a Cancelled one
// (TS 36.413 9.2.1.54, 9.2.1.70).
func reportSyntax(counted bool) ap.Syntax[cells.Report] {
	const root = len(ap.ReportForms)
	coding := ap.ReportCoding{TAI: taiCoding, RAT: cells.EUTRA, Counted: counted}
	return ap.Syntax[cells.Report]{
		Read: func(r *ap.Reader) cells.Report {
			if choice := r.Enumerated(root); choice < root {
				return coding.Read(r, ap.ReportForms[choice])
			}
			r.Open()
			return cells.Report{Form: cells.Unknown}
		},
		Write: func(w *ap.Writer, report cells.Report) {
			if report.Form == cells.Unknown {
				w.UnknownAlternative(root)
			} else if choice, ok := w.ReportChoice(report.Form); ok {
				w.Enumerated("the form", choice, root)
				coding.Write(w, report)
			}
		},
	}
}
