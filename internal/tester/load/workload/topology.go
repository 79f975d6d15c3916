package workload

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// Topology says which of a shard's nodes has a link to which AMF. It numbers both
// by their position in the network, and never changes.
type Topology struct {
	Nodes      []ran.NodeConfig
	AMFs       []string
	NodeByName map[string]int32
	byID       map[cells.NodeID]int32
	AMFByName  map[string]int
	// Served lists the nodes of each AMF, in ascending order.
	Served [][]int32
	// idLengths lists the lengths of the nodes' ids, in bits.
	idLengths []uint8
}

// NewTopology indexes a network.
func NewTopology(network ran.Network) (*Topology, error) {
	t := &Topology{
		Nodes: network.Nodes, Served: make([][]int32, len(network.AMFs)),
		NodeByName: map[string]int32{}, byID: map[cells.NodeID]int32{}, AMFByName: map[string]int{},
	}
	for i, amf := range network.AMFs {
		t.AMFs, t.AMFByName[amf.Name] = append(t.AMFs, amf.Name), i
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
		}
		t.NodeByName[node.Name], t.byID[node.ID] = int32(i), int32(i)
		if !slices.Contains(t.idLengths, node.ID.Bits) {
			t.idLengths = append(t.idLengths, node.ID.Bits)
		}
	}
	return t, nil
}

// Serves reports whether the node has a link to the AMF.
func (t *Topology) Serves(amf int, node int32) bool {
	_, found := slices.BinarySearch(t.Served[amf], node)
	return found
}

// through returns those of the nodes that have a link to the AMF.
func (t *Topology) through(amf int, nodes []int32) []int32 {
	if len(t.Served[amf]) == len(t.Nodes) {
		return nodes
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(node int32) bool { return !t.Serves(amf, node) })
}

// IDs returns the global ids of nodes.
func (t *Topology) IDs(nodes []int32) []cells.NodeID {
	ids := make([]cells.NodeID, len(nodes))
	for i, node := range nodes {
		ids[i] = t.Nodes[node].ID
	}
	return ids
}

// Find returns, in ascending order, those of our nodes that have one of the ids
// or own one of the cells.
func (t *Topology) Find(ids []cells.NodeID, owned []cells.Reported) (nodes []int32) {
	add := func(id cells.NodeID) {
		if node, ours := t.byID[id]; ours {
			nodes = append(nodes, node)
		}
	}
	for _, id := range ids {
		add(id)
	}
	for _, cell := range owned {
		c := cell.CGI
		for _, bits := range t.idLengths {
			add(cells.NodeID{PLMN: c.PLMN, RAT: c.RAT, Bits: bits, ID: uint32(c.Identity >> (c.RAT.IdentityBits() - bits))})
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}
