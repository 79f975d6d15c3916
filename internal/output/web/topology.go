package web

import (
	"slices"
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// topology is what never changes in a fleet. The page fetches it once, and then
// knows a cell by its index: its position among the cells of all nodes.
type topology struct {
	// Run differs from fleet to fleet.
	Run   string         `json:"run"`
	AMFs  []string       `json:"amfs"`
	Nodes []topologyNode `json:"nodes"`

	cells  int
	byName map[string]*topologyNode
	plmns  []cells.PLMN
}

type topologyNode struct {
	Name  string      `json:"name"`
	Cells []cells.ID  `json:"cells"`
	TACs  []cells.TAC `json:"tacs"`
	// Positions is latitude and longitude, or null, by cell; absent if all are null.
	Positions []*[2]float64 `json:"positions,omitempty"`

	id    cells.NodeID
	first int // the index of its first cell
}

func topologyOf(fleet *ran.Fleet) *topology {
	t := &topology{Run: strconv.FormatInt(fleet.Epoch().UnixNano(), 36), AMFs: []string{}, byName: map[string]*topologyNode{}}
	for _, a := range fleet.Counters().AMFs() {
		t.AMFs = append(t.AMFs, a.AMF)
	}
	fleet.Each(func(n *ran.Node) {
		node := topologyNode{Name: n.Name(), id: n.ID(), first: t.cells}
		for c := range n.Cells() {
			var position *[2]float64
			if c.Position != nil {
				position = &[2]float64{c.Position.Lat, c.Position.Lon}
			}
			node.Cells, node.TACs, node.Positions = append(node.Cells, c.ID), append(node.TACs, c.TAC), append(node.Positions, position)
		}
		if !slices.ContainsFunc(node.Positions, func(p *[2]float64) bool { return p != nil }) {
			node.Positions = nil
		}
		if !slices.Contains(t.plmns, node.id.PLMN) {
			t.plmns = append(t.plmns, node.id.PLMN)
		}
		t.Nodes, t.cells = append(t.Nodes, node), t.cells+len(node.Cells)
	})
	for i := range t.Nodes {
		t.byName[t.Nodes[i].Name] = &t.Nodes[i]
	}
	return t
}

func (n *topologyNode) index(id cells.ID) (int, bool) {
	i, found := slices.BinarySearch(n.Cells, id)
	return n.first + i, found
}
