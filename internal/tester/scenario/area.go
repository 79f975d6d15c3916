package scenario

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/compose"
)

// namedArea is a step's area as the file names it. It has at most one list.
type namedArea struct {
	input.Value
	cells          []Cell
	tacs           []cells.TAC
	emergencyAreas []cells.EmergencyAreaID
}

func (r *reader) readArea(v input.Value) namedArea {
	m := v.Map("cells", "tacs", "emergency_areas")
	if v.Present() && len(v.Entries()) != 1 {
		v.Check(compose.ErrOneList)
	}
	area := namedArea{Value: v, cells: r.cells(some(m.Get("cells"))...), emergencyAreas: readEmergencyAreas(some(m.Get("emergency_areas")))}
	for _, item := range some(m.Get("tacs")) {
		area.tacs = append(area.tacs, r.tac(item))
	}
	return area
}

// areaIn keeps what a core can have of an area, and reports false if that is nothing.
func (r *reader) areaIn(c core, area namedArea) (typed compose.Area, ok bool) {
	typed.EmergencyAreas = area.emergencyAreas
	for _, cell := range area.cells {
		if c.has(r.nodes[cell.Node]) {
			typed.Cells = append(typed.Cells, r.cgi(cell))
		}
	}
	for _, tac := range area.tacs {
		if tac <= (cells.NodeID{ENB: c.mme}).MaxTAC() {
			typed.TACs = append(typed.TACs, tac)
		}
	}
	return typed, len(area.cells)+len(area.tacs) == 0 || len(typed.Cells)+len(typed.TACs) > 0
}

func (r *reader) resolve(v input.Value, typed compose.Area) cells.Area {
	area, err := typed.Resolve(r.plmns...)
	v.Check(err)
	r.mention(v, len(area.Cells)+len(area.TAIs)+len(area.EmergencyAreas))
	return area
}

func (r *reader) cgi(cell Cell) cells.CGI {
	if cgi, shared := r.sharedCells[cell]; shared {
		return cgi
	}
	return r.nodes[cell.Node].ID.CGI(cell.ID)
}

// indexPLMNs finds the PLMNs that the cells broadcast, and the cells that have their own.
func (r *reader) indexPLMNs() {
	seen := map[cells.PLMN]bool{}
	r.sharedCells = map[Cell]cells.CGI{}
	for _, node := range r.Network.Nodes {
		for _, c := range node.Cells {
			plmns := []cells.PLMN{node.ID.PLMN}
			if len(c.PLMNs) > 0 {
				plmns, r.sharedCells[Cell{node.Name, c.ID}] = c.PLMNs, node.ID.CGIOf(c)
			}
			for _, plmn := range plmns {
				if !seen[plmn] {
					seen[plmn], r.plmns = true, append(r.plmns, plmn)
				}
			}
		}
	}
}
