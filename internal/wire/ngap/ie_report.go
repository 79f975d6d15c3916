package ngap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// A Broadcast Completed or Cancelled Area List (TS 38.413 9.3.1.43, 9.3.1.44) has
// ap.ReportForms for E-UTRA, the same for NR, and then choice-Extensions.
const (
	reportsPerRAT   = len(ap.ReportForms)
	reportExtension = 2 * reportsPerRAT
)

// reportSyntax serves both lists. In a counted one, each cell has a Number of Broadcasts.
func reportSyntax(counted bool) ap.Syntax[cells.Report] {
	return ap.Syntax[cells.Report]{
		Read:  func(r *ap.Reader) cells.Report { return readReport(r, counted) },
		Write: func(w *ap.Writer, report cells.Report) { writeReport(w, report, counted) },
	}
}

func readReport(r *ap.Reader, counted bool) cells.Report {
	choice := r.Number(0, reportExtension)
	if choice == reportExtension {
		r.SkipExtension()
		return cells.Report{Form: cells.Unknown}
	}
	coding := ap.ReportCoding{TAI: taiCoding, RAT: cells.EUTRA, Counted: counted}
	if choice >= reportsPerRAT {
		coding.RAT = cells.NR
	}
	return coding.Read(r, ap.ReportForms[choice%reportsPerRAT])
}

func writeReport(w *ap.Writer, report cells.Report, counted bool) {
	if report.Form == cells.Unknown {
		w.Number("the form", reportExtension, 0, reportExtension)
		w.Field(unassigned)
		return
	}
	choice, ok := w.ReportChoice(report.Form)
	if !ok {
		return
	}
	coding := ap.ReportCoding{TAI: taiCoding, RAT: cells.EUTRA, Counted: counted}
	if first := report.Groups[0].Cells; len(first) == 0 || first[0].CGI.RAT != cells.EUTRA {
		choice, coding.RAT = choice+reportsPerRAT, cells.NR
	}
	w.Number("the form", choice, 0, reportExtension)
	coding.Write(w, report)
}
