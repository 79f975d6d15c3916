package web

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// area is a Warning Area List in the fleet's own terms. With no list it is every cell.
type area struct {
	TACs           []cells.TAC             `json:"tacs"`
	EmergencyAreas []cells.EmergencyAreaID `json:"emergency_areas"`
	Cells          []string                `json:"cells"`
}

type circle struct {
	Lat    float64 `json:"lat"`
	Lon    float64 `json:"lon"`
	Radius float64 `json:"radius_metres"`
}

func (a area) resolve(t *topology) (list cells.Area, err error) {
	forms := 0
	for form, given := range map[cells.Form]bool{cells.ByTAI: a.TACs != nil, cells.ByEmergencyArea: a.EmergencyAreas != nil, cells.ByCell: a.Cells != nil} {
		if given {
			list.Form, forms = form, forms+1
		}
	}
	switch items := len(a.TACs) + len(a.EmergencyAreas) + len(a.Cells); {
	case forms > 1:
		return list, errors.New("area: give one of tacs, emergency_areas and cells")
	case forms == 1 && items == 0:
		// Taking it for "everywhere" would widen a warning by accident.
		return list, errors.New("area: the list is empty; leave the area out to name every cell")
	}
	list.EmergencyAreas = a.EmergencyAreas
	for _, id := range a.EmergencyAreas {
		if id > cells.MaxEmergencyAreaID {
			return list, fmt.Errorf("area: emergency area %d is above %d", id, cells.MaxEmergencyAreaID)
		}
	}
	for _, tac := range a.TACs {
		if tac > cells.MaxTAC {
			return list, fmt.Errorf("area: TAC %d is above %d", tac, cells.MaxTAC)
		}
		for _, plmn := range t.plmns {
			list.TAIs = append(list.TAIs, cells.TAI{PLMN: plmn, TAC: tac})
		}
	}
	for _, name := range a.Cells {
		cgi, found := t.cgi(name)
		if !found {
			return list, fmt.Errorf("area: there is no cell %s; write NODE/CELL", input.Quote(name))
		}
		if list.Cells = append(list.Cells, cgi); cgi.RAT != list.Cells[0].RAT {
			return list, errors.New("area: one list cannot hold both NR and E-UTRA cells (TS 38.413 9.3.1.37); send two requests")
		}
	}
	return list, nil
}

func (t *topology) cgi(name string) (cells.CGI, bool) {
	slash := strings.LastIndexByte(name, '/')
	node := t.byName[name[:max(slash, 0)]]
	id, err := input.ParseUint(name[slash+1:], 0, math.MaxUint16)
	if node == nil || err != nil {
		return cells.CGI{}, false
	}
	_, found := node.index(cells.ID(id))
	return node.id.CGI(cells.ID(id)), found
}

func coordinatesOf(circles []circle, polygons [][][]float64) (c cbs.Coordinates, err error) {
	for _, given := range circles {
		c.Circles = append(c.Circles, cbs.Circle{Centre: cells.Position{Lat: given.Lat, Lon: given.Lon}, Radius: given.Radius})
	}
	for _, corners := range polygons {
		var polygon cbs.Polygon
		for _, corner := range corners {
			if len(corner) != 2 {
				return c, errors.New("polygons: a corner is [latitude, longitude]")
			}
			polygon = append(polygon, cells.Position{Lat: corner[0], Lon: corner[1]})
		}
		c.Polygons = append(c.Polygons, polygon)
	}
	return c, nil
}
