package sbcap

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

// Report is the body of both indications: what one or more nodes have answered.
type Report struct {
	Key dedupe.Key
	// EPS has E-UTRA cells. FiveGS has NR cells by cell and by TAI, and E-UTRA cells
	// by emergency area.
	EPS, FiveGS Lists
	// Empty has up to MaxEmpty eNBs that answered without a list, and Empty5GS such
	// gNBs and ng-eNBs.
	Empty, Empty5GS []cells.NodeID
}

// Lists is a Broadcast Scheduled or Cancelled Area List. Unlike a node's, it can
// have all three forms at once.
type Lists struct {
	ByCell                 []cells.Reported
	ByTAI, ByEmergencyArea []cells.Group
}

func (l *Lists) present() bool { return len(l.ByCell)+len(l.ByTAI)+len(l.ByEmergencyArea) > 0 }

func (l *Lists) add(list cells.Report) {
	switch list.Form {
	case cells.ByTAI:
		l.ByTAI = append(l.ByTAI, list.Groups...)
	case cells.ByEmergencyArea:
		l.ByEmergencyArea = append(l.ByEmergencyArea, list.Groups...)
	default:
		l.ByCell = append(l.ByCell, warning.Listed(list)...)
	}
}

// AddEPS adds the list of an eNB's response.
func (r *Report) AddEPS(list cells.Report) { r.EPS.add(list) }

// Add5GS adds the list of a gNB's or an ng-eNB's response. The three forms that
// SBc-AP has no place for go into a list by cell: NR cells by emergency area into
// that of FiveGS, and E-UTRA cells by cell or by TAI into that of EPS.
func (r *Report) Add5GS(list cells.Report) {
	if len(list.Groups) == 0 || len(list.Groups[0].Cells) == 0 {
		return
	}
	nr, byArea := list.Groups[0].Cells[0].CGI.RAT == cells.NR, list.Form == cells.ByEmergencyArea
	switch {
	case nr != byArea:
		r.FiveGS.add(list)
	case nr:
		r.FiveGS.ByCell = append(r.FiveGS.ByCell, warning.Listed(list)...)
	default:
		r.EPS.ByCell = append(r.EPS.ByCell, warning.Listed(list)...)
	}
}

// Cells returns the cells of all the lists, each once. It may share their memory.
func (r *Report) Cells() []cells.Reported {
	return warning.Listed(cells.Report{Groups: slices.Concat(
		[]cells.Group{{Cells: r.EPS.ByCell}, {Cells: r.FiveGS.ByCell}},
		r.EPS.ByTAI, r.FiveGS.ByTAI, r.EPS.ByEmergencyArea, r.FiveGS.ByEmergencyArea)})
}
