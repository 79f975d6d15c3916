package ngap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// reportForms gives the alternatives of a Broadcast Completed or Cancelled Area
// List (TS 38.413 9.3.1.43, 9.3.1.44): these for E-UTRA, the same for NR, and
// then choice-Extensions.
var reportForms = [...]cells.Form{cells.ByCell, cells.ByTAI, cells.ByEmergencyArea}

const reportExtension = 2 * len(reportForms)

var (
	completedSyntax = reportSyntax(false)
	cancelledSyntax = reportSyntax(true)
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
	form, rat := reportForms[choice%len(reportForms)], cells.EUTRA
	if choice >= len(reportForms) {
		rat = cells.NR
	}
	if form == cells.ByCell {
		return cells.Report{Form: form, Groups: []cells.Group{{Cells: r.Reported(nil, rat, counted)}}}
	}
	groups := make([]cells.Group, r.Count(cells.MaxAreaItems, ap.CodeBits+ap.CGIBits(rat)))
	// All groups share one array, as long as the remaining input could fill.
	spare := make([]cells.Reported, 0, r.Left()/ap.CGIBits(rat))
	for i := range groups {
		g := &groups[i]
		p := r.Sequence(0)
		if form == cells.ByTAI {
			g.TAI = readTAI(r)
		} else {
			g.EmergencyArea = r.EmergencyArea()
		}
		list := r.Reported(spare, rat, counted)
		g.Cells, spare = slices.Clip(list), list[len(list):]
		r.EndSequence(p)
	}
	return cells.Report{Form: form, Groups: groups}
}

func writeReport(w *ap.Writer, report cells.Report, counted bool) {
	if report.Form == cells.Unknown {
		w.Number("the form", reportExtension, 0, reportExtension)
		w.Field(unassigned)
		return
	}
	choice, rat := slices.Index(reportForms[:], report.Form), cells.EUTRA
	if choice < 0 {
		w.Fail(fmt.Errorf("%d is not a form of report", report.Form))
		return
	}
	first := report.Groups[0].Cells
	if len(first) == 0 || first[0].CGI.RAT != cells.EUTRA {
		choice, rat = choice+len(reportForms), cells.NR
	}
	w.Number("the form", choice, 0, reportExtension)
	if report.Form == cells.ByCell {
		w.Within("the number of groups in a list by cell", len(report.Groups), 1, 1)
		w.Reported(first, rat, counted)
		return
	}
	w.Number("the number of groups", len(report.Groups), 1, cells.MaxAreaItems)
	for _, g := range report.Groups {
		w.Sequence()
		if report.Form == cells.ByTAI {
			writeTAI(w, g.TAI)
		} else {
			w.EmergencyArea(g.EmergencyArea)
		}
		w.Reported(g.Cells, rat, counted)
	}
}
