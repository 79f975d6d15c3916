package web

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/compose"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// area is compose.Area in JSON, where a cell is written NODE/CELL.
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

func (a area) resolve(t *topology) (cells.Area, error) {
	typed := compose.Area{TACs: a.TACs, EmergencyAreas: a.EmergencyAreas}
	if a.Cells != nil {
		typed.Cells = []cells.CGI{}
	}
	for _, name := range a.Cells {
		cgi, found := t.cgi(name)
		if !found {
			return cells.Area{}, fmt.Errorf("area: there is no cell %s; write NODE/CELL", input.Quote(name))
		}
		typed.Cells = append(typed.Cells, cgi)
	}
	list, err := typed.Resolve(t.plmns...)
	return list, input.About("area", err)
}

func (t *topology) cgi(name string) (cells.CGI, bool) {
	slash := strings.LastIndexByte(name, '/')
	node := t.byName[name[:max(slash, 0)]]
	id, err := input.ParseUint(name[slash+1:], 0, math.MaxUint16)
	if node == nil || err != nil {
		return cells.CGI{}, false
	}
	i, found := node.index(cells.ID(id))
	if !found {
		return cells.CGI{}, false
	}
	return node.cgis[i-node.first], true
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
