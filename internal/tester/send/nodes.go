package send

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/ran"
)

// NodesOf gives a network as the cell plan of a CBCF.
func NodesOf(network ran.Network) []alert.Node {
	nodes := make([]alert.Node, len(network.Nodes))
	for i, n := range network.Nodes {
		nodes[i] = alert.Node{Name: n.Name, ID: n.ID, Cells: n.Cells}
	}
	return nodes
}

// PLMNsOf lists the PLMNs of some nodes and their cells, each once.
func PLMNsOf(nodes []alert.Node) (plmns []cells.PLMN) {
	add := func(plmn cells.PLMN) {
		if !slices.Contains(plmns, plmn) {
			plmns = append(plmns, plmn)
		}
	}
	for _, n := range nodes {
		add(n.ID.PLMN)
		for _, c := range n.Cells {
			for _, plmn := range c.PLMNs {
				add(plmn)
			}
		}
	}
	return plmns
}
