package send

import (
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
