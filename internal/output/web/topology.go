package web

import (
	"slices"
	"strconv"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// topology is what changes only when nodes are added. The page fetches it once, and
// then knows a cell by its index: its position among the cells of all nodes.
type topology struct {
	// Run differs from one topology to the next, and Epoch from fleet to fleet.
	Epoch string   `json:"epoch"`
	Run   string   `json:"run"`
	AMFs  []string `json:"amfs"`
	// Roles is "AMF" or "MME" for each of AMFs.
	Roles []string       `json:"roles"`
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

	cgis  []cells.CGI
	first int // the index of its first cell
}

func topologyOf(fleet *ran.Fleet) *topology {
	t := &topology{Epoch: strconv.FormatInt(fleet.Epoch().UnixNano(), 36), AMFs: []string{}, byName: map[string]*topologyNode{}}
	for _, a := range fleet.Counters().AMFs() {
		t.AMFs, t.Roles = append(t.AMFs, a.AMF), append(t.Roles, ran.AMF{MME: a.MME}.Role())
	}
	fleet.Each(func(n *ran.Node) {
		node := topologyNode{Name: n.Name(), first: t.cells}
		for c := range n.Cells() {
			var position *[2]float64
			if c.Position != nil {
				position = &[2]float64{c.Position.Lat, c.Position.Lon}
			}
			node.Cells, node.TACs, node.Positions = append(node.Cells, c.ID), append(node.TACs, c.TAC), append(node.Positions, position)
			node.cgis = append(node.cgis, c.CGI)
			for _, tai := range n.ID().TAIsOf(c.Cell) {
				if !slices.Contains(t.plmns, tai.PLMN) {
					t.plmns = append(t.plmns, tai.PLMN)
				}
			}
		}
		if !slices.ContainsFunc(node.Positions, func(p *[2]float64) bool { return p != nil }) {
			node.Positions = nil
		}
		t.Nodes, t.cells = append(t.Nodes, node), t.cells+len(node.Cells)
	})
	t.Run = t.Epoch + "-" + strconv.Itoa(len(t.Nodes))
	for i := range t.Nodes {
		t.byName[t.Nodes[i].Name] = &t.Nodes[i]
	}
	return t
}

func (t *topology) isMME(peer string) bool {
	i := slices.Index(t.AMFs, peer)
	return i >= 0 && t.Roles[i] == ran.AMF{MME: true}.Role()
}

func (n *topologyNode) index(id cells.ID) (int, bool) {
	i, found := slices.BinarySearch(n.Cells, id)
	return n.first + i, found
}
