package ngap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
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
func reportSyntax(counted bool) syntax[cells.Report] {
	return syntax[cells.Report]{
		func(r *reader) cells.Report { return r.report(counted) },
		func(w *writer, report cells.Report) { w.report(report, counted) },
	}
}

func (r *reader) report(counted bool) cells.Report {
	choice := r.number(0, reportExtension)
	if choice == reportExtension {
		r.skipExtension()
		return cells.Report{Form: cells.Unknown}
	}
	form, rat := reportForms[choice%len(reportForms)], cells.EUTRA
	if choice >= len(reportForms) {
		rat = cells.NR
	}
	if form == cells.ByCell {
		return cells.Report{Form: form, Groups: []cells.Group{{Cells: r.reported(nil, rat, counted)}}}
	}
	groups := make([]cells.Group, r.count(cells.MaxAreaItems, codeBits+cgiBits(rat)))
	// All groups share one array, as long as the remaining input could fill.
	spare := make([]cells.Reported, 0, r.left()/cgiBits(rat))
	for i := range groups {
		g := &groups[i]
		p := r.sequence(0)
		if form == cells.ByTAI {
			g.TAI = r.tai()
		} else {
			g.EmergencyArea = r.emergencyArea()
		}
		list := r.reported(spare, rat, counted)
		g.Cells, spare = slices.Clip(list), list[len(list):]
		r.endSequence(p)
	}
	return cells.Report{Form: form, Groups: groups}
}

func (w *writer) report(report cells.Report, counted bool) {
	if report.Form == cells.Unknown {
		w.number("the form", reportExtension, 0, reportExtension)
		w.field(unassigned)
		return
	}
	choice, rat := slices.Index(reportForms[:], report.Form), cells.EUTRA
	if choice < 0 {
		w.fail(fmt.Errorf("%d is not a form of report", report.Form))
		return
	}
	first := report.Groups[0].Cells
	if len(first) == 0 || first[0].CGI.RAT != cells.EUTRA {
		choice, rat = choice+len(reportForms), cells.NR
	}
	w.number("the form", choice, 0, reportExtension)
	if report.Form == cells.ByCell {
		w.within("the number of groups in a list by cell", len(report.Groups), 1, 1)
		w.reported(first, rat, counted)
		return
	}
	w.number("the number of groups", len(report.Groups), 1, cells.MaxAreaItems)
	for _, g := range report.Groups {
		w.sequence()
		if report.Form == cells.ByTAI {
			w.tai(g.TAI)
		} else {
			w.emergencyArea(g.EmergencyArea)
		}
		w.reported(g.Cells, rat, counted)
	}
}
