// Package compose turns what a user wrote into the parts of a warning or a
// cancel. The command line, the HTTP API and scenario files each have their own
// syntax, and share the rules that are here.
package compose

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// ErrOneList is the error of an area that is not given by exactly one list.
var ErrOneList = errors.New("give one of cells, tacs and emergency_areas, or leave the area out for every cell")

// Area is an area as a user gives it. A list that was left out is nil, and an
// area without any list is every cell.
type Area struct {
	Cells          []cells.CGI
	TACs           []cells.TAC
	EmergencyAreas []cells.EmergencyAreaID
}

// Resolve returns the Warning Area List (TS 38.413 9.3.1.37). Each TAC stands
// for a tracking area in every one of the PLMNs.
func (a Area) Resolve(plmns ...cells.PLMN) (cells.Area, error) {
	form, lists := cells.Everywhere, 0
	for f, given := range map[cells.Form]bool{cells.ByCell: a.Cells != nil, cells.ByTAI: a.TACs != nil, cells.ByEmergencyArea: a.EmergencyAreas != nil} {
		if given {
			form, lists = f, lists+1
		}
	}
	var err error
	switch items := len(a.Cells) + len(a.TACs)*len(plmns) + len(a.EmergencyAreas); {
	case lists > 1:
		err = ErrOneList
	case lists == 1 && items == 0:
		// Reading an empty list as every cell would widen a warning by accident.
		err = errors.New("the list is empty; leave the area out for every cell")
	case items > cells.MaxAreaItems:
		err = fmt.Errorf("an area has at most %d items, not %d", cells.MaxAreaItems, items)
	case len(a.TACs) > 0 && slices.Max(a.TACs) > cells.MaxTAC:
		err = fmt.Errorf("TAC %d is above %d", slices.Max(a.TACs), cells.MaxTAC)
	case len(a.EmergencyAreas) > 0 && slices.Max(a.EmergencyAreas) > cells.MaxEmergencyAreaID:
		err = fmt.Errorf("emergency area %d is above %d", slices.Max(a.EmergencyAreas), cells.MaxEmergencyAreaID)
	case slices.ContainsFunc(a.Cells, func(c cells.CGI) bool { return c.RAT != a.Cells[0].RAT }):
		err = errors.New("one list cannot hold both NR and E-UTRA cells; to reach both gNBs and ng-eNBs, send two requests or use tacs")
	default:
		return cells.Area{Form: form, Cells: a.Cells, TAIs: TAIs(a.TACs, plmns...), EmergencyAreas: a.EmergencyAreas}, nil
	}
	return cells.Area{}, err
}

// TAIs pairs each TAC with each PLMN.
func TAIs(tacs []cells.TAC, plmns ...cells.PLMN) (tais []cells.TAI) {
	for _, tac := range tacs {
		for _, plmn := range plmns {
			tais = append(tais, cells.TAI{PLMN: plmn, TAC: tac})
		}
	}
	return tais
}
