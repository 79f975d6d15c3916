package load

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/ran"
)

// place is one item of a Warning Area List or, without a list, one node. Only
// the field of the plan's Area is set.
type place struct {
	cell      cells.CGI
	tai       cells.TAI
	emergency cells.EmergencyAreaID
	node      int32
}

// areas gives each warning the next places of the network, round and round.
type areas struct {
	form cells.Form
	size int
	// pools has one entry, except that a list of cells cannot mix NR and E-UTRA.
	pools [][]place
	// nodes is who has cells in each place.
	nodes map[place][]int32
}

func newAreas(nodes []ran.NodeConfig, form Area, size int) (*areas, error) {
	a := &areas{size: size, pools: make([][]place, 2), nodes: map[place][]int32{}}
	add := func(pool cells.RAT, p place, node int) {
		in := a.nodes[p]
		if in == nil {
			a.pools[pool] = append(a.pools[pool], p)
		}
		if in == nil || in[len(in)-1] != int32(node) {
			a.nodes[p] = append(in, int32(node))
		}
	}
	a.form = map[Area]cells.Form{AreaCells: cells.ByCell, AreaTAIs: cells.ByTAI, AreaEmergency: cells.ByEmergencyArea}[form]
	for i, node := range nodes {
		for _, c := range node.Cells {
			switch form {
			case AreaNodes:
				add(0, place{node: int32(i)}, i)
			case AreaCells:
				add(node.ID.RAT, place{cell: node.ID.CGI(c.ID)}, i)
			case AreaTAIs:
				add(0, place{tai: cells.TAI{PLMN: node.ID.PLMN, TAC: c.TAC}}, i)
			case AreaEmergency:
				for _, id := range c.EmergencyAreas {
					add(0, place{emergency: id}, i)
				}
			}
		}
	}
	a.pools = slices.DeleteFunc(a.pools, func(pool []place) bool { return pool == nil })
	most := 0
	for _, pool := range a.pools {
		most = max(most, len(pool))
	}
	if form != AreaNodes {
		most = min(most, cells.MaxAreaItems)
	}
	switch {
	case most == 0:
		return nil, input.Mistake("--area "+string(form)+": no cell is in one", "give cells emergency_areas in the network file")
	case size > most:
		return nil, input.Mistake(fmt.Sprintf("--area-size: a warning can name at most %d %s here, not %d", most, form, size), "lower it, or leave it out for all")
	case size == 0:
		a.size = most
	}
	return a, nil
}

// of returns the area of the i-th warning, and its nodes in ascending order.
func (a *areas) of(i int) (area cells.Area, nodes []int32) {
	area.Form = a.form
	pool := a.pools[i%len(a.pools)]
	size := min(a.size, len(pool))
	first := i / len(a.pools) % len(pool) * size
	for j := range size {
		p := pool[(first+j)%len(pool)]
		nodes = append(nodes, a.nodes[p]...)
		switch a.form {
		case cells.ByCell:
			area.Cells = append(area.Cells, p.cell)
		case cells.ByTAI:
			area.TAIs = append(area.TAIs, p.tai)
		case cells.ByEmergencyArea:
			area.EmergencyAreas = append(area.EmergencyAreas, p.emergency)
		}
	}
	slices.Sort(nodes)
	return area, slices.Compact(nodes)
}

// prepare returns the nodes as the plan needs them, leaving the given ones alone.
func prepare(nodes []ran.NodeConfig, p *Plan) []ran.NodeConfig {
	nodes = slices.Clone(nodes)
	hasEmergencyAreas := slices.ContainsFunc(nodes, func(n ran.NodeConfig) bool {
		return slices.ContainsFunc(n.Cells, func(c cells.Cell) bool { return len(c.EmergencyAreas) > 0 })
	})
	quiet := map[*ran.Settings]*ran.Settings{}
	for i := range nodes {
		node := &nodes[i]
		switch {
		case p.Workload == Restart || p.Workload == Failure:
			// Its notification could not be told from that of the storm's first.
			s := settingsOf(node)
			if quiet[s] == nil {
				quiet[s] = new(*s)
				quiet[s].RestartAtStart = false
			}
			node.Settings = quiet[s]
		case p.Area == AreaEmergency && !hasEmergencyAreas:
			node.Cells = slices.Clone(node.Cells)
			for j, c := range node.Cells {
				node.Cells[j].EmergencyAreas = []cells.EmergencyAreaID{cells.EmergencyAreaID(c.TAC)}
			}
		}
	}
	return nodes
}
