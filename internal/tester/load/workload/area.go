package workload

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
	"github.com/pwsim/pwsim/ran"
)

// areaItem is one item of a Warning Area List or, without a list, one node. Only
// the field of the plan's AreaKind is set.
type areaItem struct {
	cell      cells.CGI
	tai       cells.TAI
	emergency cells.EmergencyAreaID
	node      int32
}

// areas gives each warning the next items of the network, and starts again at
// the first when all are used.
type areas struct {
	form cells.Form
	size int
	// pools has one entry, except that a list of cells cannot mix NR and E-UTRA.
	pools [][]areaItem
	// nodes lists the nodes that have cells in each item.
	nodes map[areaItem][]int32
	// whole is set if the items are nodes, and the list has all their cells.
	whole []ran.NodeConfig
}

// listLimit is how many items one request's list can hold on all the roads.
func listLimit(form AreaKind, roads []Road) int {
	// These are the bounds of the 5GS Warning Area List in the ASN.1 of TS 29.168.
	switch iwf := slices.Contains(roads, ByIWF); {
	case iwf && form == AreaTAIs:
		return 1
	case iwf && form == AreaCells:
		return sbcap.MaxNRCells
	}
	return cells.MaxAreaItems
}

func newAreas(nodes []ran.NodeConfig, form AreaKind, size, limit int) (*areas, error) {
	a := &areas{size: size, pools: make([][]areaItem, 2), nodes: map[areaItem][]int32{}}
	add := func(pool cells.RAT, p areaItem, node int) {
		in := a.nodes[p]
		if in == nil {
			a.pools[pool] = append(a.pools[pool], p)
		}
		if in == nil || in[len(in)-1] != int32(node) {
			a.nodes[p] = append(in, int32(node))
		}
	}
	a.form = map[AreaKind]cells.Form{AreaCells: cells.ByCell, AreaTAIs: cells.ByTAI, AreaEmergency: cells.ByEmergencyArea}[form]
	for i, node := range nodes {
		for _, c := range node.Cells {
			switch form {
			case AreaNodes:
				add(0, areaItem{node: int32(i)}, i)
			case AreaCells:
				add(node.ID.RAT, areaItem{cell: node.ID.CGIOf(c)}, i)
			case AreaTAIs:
				for _, tai := range node.ID.TAIsOf(c) {
					add(0, areaItem{tai: tai}, i)
				}
			case AreaEmergency:
				for _, id := range c.EmergencyAreas {
					add(0, areaItem{emergency: id}, i)
				}
			}
		}
	}
	a.pools = slices.DeleteFunc(a.pools, func(pool []areaItem) bool { return pool == nil })
	most := 0
	for _, pool := range a.pools {
		most = max(most, len(pool))
	}
	if form != AreaNodes {
		most = min(most, limit)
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

func mostCells(nodes []ran.NodeConfig) int {
	most := 1
	for i := range nodes {
		most = max(most, len(nodes[i].Cells))
	}
	return most
}

// listCells turns areas of nodes without a list into lists of the cells of at most fit nodes.
func (a *areas) listCells(nodes []ran.NodeConfig, fit int) {
	pools := make([][]areaItem, 2)
	for i, node := range nodes {
		pools[node.ID.RAT] = append(pools[node.ID.RAT], areaItem{node: int32(i)})
	}
	a.pools = slices.DeleteFunc(pools, func(pool []areaItem) bool { return pool == nil })
	a.form, a.whole, a.size = cells.ByCell, nodes, min(a.size, fit)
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
		if a.whole != nil {
			for _, c := range a.whole[p.node].Cells {
				area.Cells = append(area.Cells, a.whole[p.node].ID.CGIOf(c))
			}
			continue
		}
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

// Coverage finds the nodes that have a cell in an area.
type Coverage struct {
	nodes map[cells.Form]map[areaItem][]int32
}

// NewCoverage indexes the nodes for each form of list.
func NewCoverage(nodes []ran.NodeConfig) Coverage {
	c := Coverage{map[cells.Form]map[areaItem][]int32{}}
	for _, kind := range []AreaKind{AreaCells, AreaTAIs, AreaEmergency} {
		// The only error is that no cell is in an emergency area.
		if a, err := newAreas(nodes, kind, 0, cells.MaxAreaItems); err == nil {
			c.nodes[a.form] = a.nodes
		}
	}
	return c
}

// Of returns the nodes for an area's list, some of them more than once.
func (c Coverage) Of(area cells.Area) (nodes []int32) {
	index := c.nodes[area.Form]
	for _, cell := range area.Cells {
		nodes = append(nodes, index[areaItem{cell: cell}]...)
	}
	for _, tai := range area.TAIs {
		nodes = append(nodes, index[areaItem{tai: tai}]...)
	}
	for _, id := range area.EmergencyAreas {
		nodes = append(nodes, index[areaItem{emergency: id}]...)
	}
	return nodes
}
