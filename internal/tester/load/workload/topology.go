package workload

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// Topology says which of a shard's nodes has a link to which AMF. It numbers both
// by their position in the network, and never changes. As in ran.Network, the MMEs
// are among the AMFs.
type Topology struct {
	Nodes      []ran.NodeConfig
	AMFs       []ran.AMF
	NodeByName map[string]int32
	AMFByName  map[string]int
	// Served lists the nodes of each AMF, in ascending order.
	Served [][]int32
	// An eNB and an ng-eNB may have one id, so each kind of core has its own index.
	inEPS, in5GS nodeIndex
}

type nodeIndex struct {
	byID   map[cells.NodeID]int32
	byCell map[cells.CGI]int32
}

// NewTopology indexes a network.
func NewTopology(network ran.Network) (*Topology, error) {
	t := &Topology{
		Nodes: network.Nodes, AMFs: network.AMFs, Served: make([][]int32, len(network.AMFs)),
		NodeByName: map[string]int32{}, AMFByName: map[string]int{},
		inEPS: nodeIndex{map[cells.NodeID]int32{}, map[cells.CGI]int32{}}, in5GS: nodeIndex{map[cells.NodeID]int32{}, map[cells.CGI]int32{}},
	}
	for i, amf := range network.AMFs {
		t.AMFByName[amf.Name] = i
	}
	for i := range network.Nodes {
		node := &network.Nodes[i]
		names, err := network.AMFsOf(node)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			amf := t.AMFByName[name]
			t.Served[amf] = append(t.Served[amf], int32(i))
			t.index(amf).byID[t.ID(amf, int32(i))] = int32(i)
			for _, c := range node.Cells {
				t.index(amf).byCell[node.ID.CGIOf(c)] = int32(i)
			}
		}
		t.NodeByName[node.Name] = int32(i)
	}
	return t, nil
}

func (t *Topology) index(amf int) nodeIndex {
	if t.AMFs[amf].MME {
		return t.inEPS
	}
	return t.in5GS
}

// Serves reports whether the node has a link to the AMF.
func (t *Topology) Serves(amf int, node int32) bool {
	_, found := slices.BinarySearch(t.Served[amf], node)
	return found
}

// SharesCore reports whether the node has a link to a peer of the same kind as the
// one given: to any MME, or to any AMF.
func (t *Topology) SharesCore(amf int, node int32) bool {
	found, ok := t.index(amf).byID[t.ID(amf, node)]
	return ok && found == node
}

// through returns those of the nodes that have a link to the AMF.
func (t *Topology) through(amf int, nodes []int32) []int32 {
	if len(t.Served[amf]) == len(t.Nodes) {
		return nodes
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(node int32) bool { return !t.Serves(amf, node) })
}

// ID returns the global id by which an AMF knows a node. To an MME, an ng-eNB is an eNB.
func (t *Topology) ID(amf int, node int32) cells.NodeID {
	id := t.Nodes[node].ID
	id.ENB = t.AMFs[amf].MME
	return id
}

// IDs returns the ID of each node.
func (t *Topology) IDs(amf int, nodes []int32) []cells.NodeID {
	ids := make([]cells.NodeID, len(nodes))
	for i, node := range nodes {
		ids[i] = t.ID(amf, node)
	}
	return ids
}

// TAIs returns each tracking area of the nodes once.
func (t *Topology) TAIs(nodes ...int32) (tais []cells.TAI) {
	seen := map[cells.TAI]bool{}
	for _, i := range nodes {
		node := &t.Nodes[i]
		for _, c := range node.Cells {
			for _, tai := range node.ID.TAIsOf(c) {
				if !seen[tai] {
					seen[tai], tais = true, append(tais, tai)
				}
			}
		}
	}
	return tais
}

// Find returns, in ascending order, those of our nodes that an AMF means by one of the
// ids or cells. It also reports whether any of the cells is not ours.
func (t *Topology) Find(amf int, ids []cells.NodeID, listed []cells.CGI) (nodes []int32, foreignCell bool) {
	index := t.index(amf)
	for _, id := range ids {
		if node, ours := index.byID[id]; ours {
			nodes = append(nodes, node)
		}
	}
	for _, cell := range listed {
		if node, ours := index.byCell[cell]; ours {
			nodes = append(nodes, node)
		} else {
			foreignCell = true
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes), foreignCell
}
