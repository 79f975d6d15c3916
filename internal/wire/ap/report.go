package ap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// ReportForms are the forms of a Broadcast Completed or Cancelled Area List, in
// the order that all three protocols give them.
var ReportForms = [...]cells.Form{cells.ByCell, cells.ByTAI, cells.ByEmergencyArea}

// ReportCoding reads and writes such a list once its form is known.
type ReportCoding struct {
	TAI TAICoding
	RAT cells.RAT
	// Counted is set for a Cancelled list, whose cells have a Number of Broadcasts.
	Counted bool
}

// Read reads a list of that form.
func (c ReportCoding) Read(r *Reader, form cells.Form) cells.Report {
	if form == cells.ByCell {
		return cells.Report{Form: form, Groups: []cells.Group{{Cells: r.Reported(nil, c.RAT, c.Counted)}}}
	}
	groups := make([]cells.Group, r.Count(cells.MaxAreaItems, CodeBits+CGIBits(c.RAT)))
	// All groups share one array, as long as the remaining input could fill.
	spare := make([]cells.Reported, 0, r.Left()/CGIBits(c.RAT))
	for i := range groups {
		g := &groups[i]
		p := r.Sequence(0)
		if form == cells.ByTAI {
			g.TAI = c.TAI.Read(r)
		} else {
			g.EmergencyArea = r.EmergencyArea()
		}
		list := r.Reported(spare, c.RAT, c.Counted)
		g.Cells, spare = slices.Clip(list), list[len(list):]
		r.EndSequence(p)
	}
	return cells.Report{Form: form, Groups: groups}
}

// Write writes a list that has at least one group.
func (c ReportCoding) Write(w *Writer, report cells.Report) {
	if report.Form == cells.ByCell {
		w.Within("the number of groups in a list by cell", len(report.Groups), 1, 1)
		w.Reported(report.Groups[0].Cells, c.RAT, c.Counted)
		return
	}
	w.Number("the number of groups", len(report.Groups), 1, cells.MaxAreaItems)
	for _, g := range report.Groups {
		w.Sequence()
		if report.Form == cells.ByTAI {
			c.TAI.Write(w, g.TAI)
		} else {
			w.EmergencyArea(g.EmergencyArea)
		}
		w.Reported(g.Cells, c.RAT, c.Counted)
	}
}

// ReportChoice gives the position of a form in ReportForms, and fails if it has none.
func (w *Writer) ReportChoice(form cells.Form) (choice int, ok bool) {
	if choice = slices.Index(ReportForms[:], form); choice < 0 {
		w.Fail(fmt.Errorf("%d is not a form of report", form))
	}
	return choice, choice >= 0
}
