package ngap

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
)

// Upper bounds of the lists in a PWS Restart or Failure Indication.
const (
	MaxNRCells               = 16384
	MaxEUTRACells            = 256
	MaxRestartTAIs           = 2048
	MaxRestartEmergencyAreas = 256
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
var unassigned = field{id: 65535, criticality: Ignore, value: []byte{0}}

var (
	areaSyntax           = syntax[cells.Area]{(*reader).area, (*writer).area}
	nodeCellsSyntax      = syntax[[]cells.CGI]{(*reader).nodeCells, (*writer).nodeCells}
	restartedTAIsSyntax  = taisSyntax(MaxRestartTAIs)
	restartedAreasSyntax = emergencyAreasSyntax(MaxRestartEmergencyAreas)
	warningTAIsSyntax    = taisSyntax(cells.MaxAreaItems)
	warningAreasSyntax   = emergencyAreasSyntax(cells.MaxAreaItems)
)

func listSyntax[T any](what string, most int, itemBits uint, read func(*reader) T, write func(*writer, T)) syntax[[]T] {
	what = "the number of " + what
	return syntax[[]T]{
		func(r *reader) []T { return readList(r, most, itemBits, read) },
		func(w *writer, list []T) { writeList(w, what, list, most, write) },
	}
}

func taisSyntax(most int) syntax[[]cells.TAI] {
	return listSyntax("TAIs", most, taiBits, (*reader).tai, (*writer).tai)
}

func emergencyAreasSyntax(most int) syntax[[]cells.EmergencyAreaID] {
	return listSyntax("emergency areas", most, codeBits, (*reader).emergencyArea, (*writer).emergencyArea)
}

func (r *reader) area() cells.Area {
	switch r.number(0, areaExtension) {
	case areaEUTRA:
		return cells.Area{Form: cells.ByCell, Cells: r.cgis(cells.EUTRA, cells.MaxAreaItems)}
	case areaNR:
		return cells.Area{Form: cells.ByCell, Cells: r.cgis(cells.NR, cells.MaxAreaItems)}
	case areaTAIs:
		return cells.Area{Form: cells.ByTAI, TAIs: warningTAIsSyntax.read(r)}
	case areaEmergencyAreas:
		return cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: warningAreasSyntax.read(r)}
	}
	r.skipExtension()
	return cells.Area{Form: cells.Unknown}
}

func (w *writer) area(a cells.Area) {
	choose := func(choice int) { w.number("the form", choice, 0, areaExtension) }
	switch a.Form {
	case cells.ByCell:
		rat, choice := cellsChoice(a.Cells)
		choose(choice)
		w.cgis(a.Cells, rat, cells.MaxAreaItems)
	case cells.ByTAI:
		choose(areaTAIs)
		warningTAIsSyntax.write(w, a.TAIs)
	case cells.ByEmergencyArea:
		choose(areaEmergencyAreas)
		warningAreasSyntax.write(w, a.EmergencyAreas)
	case cells.Unknown:
		choose(areaExtension)
		w.field(unassigned)
	default:
		w.fail(fmt.Errorf("%d is not a form of area", a.Form))
	}
}

// cellsChoice picks a list's alternative by its first cell.
func cellsChoice(list []cells.CGI) (cells.RAT, int) {
	if len(list) > 0 && list[0].RAT == cells.EUTRA {
		return cells.EUTRA, areaEUTRA
	}
	return cells.NR, areaNR
}

func (r *reader) nodeCells() []cells.CGI {
	switch r.number(0, nodeCellsExtension) {
	case areaEUTRA:
		return r.cgis(cells.EUTRA, MaxEUTRACells)
	case areaNR:
		return r.cgis(cells.NR, MaxNRCells)
	}
	r.fail(errNotUnderstood)
	return nil
}

func (w *writer) nodeCells(list []cells.CGI) {
	rat, choice := cellsChoice(list)
	w.number("the form", choice, 0, nodeCellsExtension)
	if rat == cells.EUTRA {
		w.cgis(list, rat, MaxEUTRACells)
	} else {
		w.cgis(list, rat, MaxNRCells)
	}
}
