package ngap

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Upper bounds of the lists in a PWS Restart or Failure Indication.
const (
	MaxNRCells     = 16384
	MaxEUTRACells  = ap.MaxENBCells
	MaxRestartTAIs = ap.MaxRestartTAIs
)

// The alternatives of a Warning Area List (TS 38.413 9.3.1.37). The cell lists
// of the two indications have the first two, then choice-Extensions.
const (
	areaEUTRA = iota
	areaNR
	areaTAIs
	areaEmergencyAreas
	areaExtension

	nodeCellsExtension = areaNR + 1
)

// unassigned is what cells.Unknown is sent as: a choice extension that no
// release defines.
var unassigned = ap.Field{ID: 65535, Criticality: ap.Ignore, Value: []byte{0}}

var (
	areaSyntax        = ap.Syntax[cells.Area]{Read: readArea, Write: writeArea}
	nodeCellsSyntax   = ap.Syntax[[]cells.CGI]{Read: readNodeCells, Write: writeNodeCells}
	warningTAIsSyntax = taiCoding.List(cells.MaxAreaItems)
)

func readArea(r *ap.Reader) cells.Area {
	switch r.Number(0, areaExtension) {
	case areaEUTRA:
		return cells.Area{Form: cells.ByCell, Cells: r.CGIs(cells.EUTRA, cells.MaxAreaItems)}
	case areaNR:
		return cells.Area{Form: cells.ByCell, Cells: r.CGIs(cells.NR, cells.MaxAreaItems)}
	case areaTAIs:
		return cells.Area{Form: cells.ByTAI, TAIs: warningTAIsSyntax.Read(r)}
	case areaEmergencyAreas:
		return cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: ap.WarningAreasSyntax.Read(r)}
	}
	r.SkipExtension()
	return cells.Area{Form: cells.Unknown}
}

func writeArea(w *ap.Writer, a cells.Area) {
	choose := func(choice int) { w.Number("the form", choice, 0, areaExtension) }
	switch a.Form {
	case cells.ByCell:
		rat, choice := cellsChoice(a.Cells)
		choose(choice)
		w.CGIs(a.Cells, rat, cells.MaxAreaItems)
	case cells.ByTAI:
		choose(areaTAIs)
		warningTAIsSyntax.Write(w, a.TAIs)
	case cells.ByEmergencyArea:
		choose(areaEmergencyAreas)
		ap.WarningAreasSyntax.Write(w, a.EmergencyAreas)
	case cells.Unknown:
		choose(areaExtension)
		w.Field(unassigned)
	default:
		w.Fail(fmt.Errorf("%d is not a form of area", a.Form))
	}
}

// cellsChoice picks a list's alternative by its first cell.
func cellsChoice(list []cells.CGI) (cells.RAT, int) {
	if len(list) > 0 && list[0].RAT == cells.EUTRA {
		return cells.EUTRA, areaEUTRA
	}
	return cells.NR, areaNR
}

func readNodeCells(r *ap.Reader) []cells.CGI {
	switch r.Number(0, nodeCellsExtension) {
	case areaEUTRA:
		return r.CGIs(cells.EUTRA, MaxEUTRACells)
	case areaNR:
		return r.CGIs(cells.NR, MaxNRCells)
	}
	r.Fail(ap.ErrNotUnderstood)
	return nil
}

func writeNodeCells(w *ap.Writer, list []cells.CGI) {
	rat, choice := cellsChoice(list)
	w.Number("the form", choice, 0, nodeCellsExtension)
	if rat == cells.EUTRA {
		w.CGIs(list, rat, MaxEUTRACells)
	} else {
		w.CGIs(list, rat, MaxNRCells)
	}
}
