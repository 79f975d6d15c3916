package load

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

// roster numbers a shard's nodes and AMFs by their place in its network. It never changes.
type roster struct {
	nodes     []ran.NodeConfig
	amfs      []string
	byName    map[string]int32
	byID      map[cells.NodeID]int32
	amfByName map[string]int
	// served is the nodes of each AMF, ascending.
	served [][]int32
	// widths is the lengths that the nodes' ids have.
	widths []uint8
}

func newRoster(network ran.Network) (*roster, error) {
	r := &roster{
		nodes: network.Nodes, served: make([][]int32, len(network.AMFs)),
		byName: map[string]int32{}, byID: map[cells.NodeID]int32{}, amfByName: map[string]int{},
	}
	for i, amf := range network.AMFs {
		r.amfs, r.amfByName[amf.Name] = append(r.amfs, amf.Name), i
	}
	for i := range network.Nodes {
		node := &network.Nodes[i]
		names, err := network.AMFsOf(node)
		if err != nil {
			return nil, err
		}
		for _, name := range names {
			amf := r.amfByName[name]
			r.served[amf] = append(r.served[amf], int32(i))
		}
		r.byName[node.Name], r.byID[node.ID] = int32(i), int32(i)
		if !slices.Contains(r.widths, node.ID.Bits) {
			r.widths = append(r.widths, node.ID.Bits)
		}
	}
	return r, nil
}

func (r *roster) serves(amf int, node int32) bool {
	_, found := slices.BinarySearch(r.served[amf], node)
	return found
}

// through returns those of the nodes that have a link to the AMF.
func (r *roster) through(amf int, nodes []int32) []int32 {
	if len(r.served[amf]) == len(r.nodes) {
		return nodes
	}
	return slices.DeleteFunc(slices.Clone(nodes), func(node int32) bool { return !r.serves(amf, node) })
}

func (r *roster) ids(nodes []int32) []cells.NodeID {
	ids := make([]cells.NodeID, len(nodes))
	for i, node := range nodes {
		ids[i] = r.nodes[node].ID
	}
	return ids
}

// senders returns those of our nodes whose messages a notification carries. An
// AMF that merges responses names no node, but their cells give them away.
func (r *roster) senders(n namf.Notification) (nodes []int32) {
	add := func(id cells.NodeID) {
		if node, ours := r.byID[id]; ours {
			nodes = append(nodes, node)
		}
	}
	if n.Node != nil {
		add(*n.Node)
		return nodes
	}
	var area cells.Report
	switch m := ngap.Receive(n.PDU).Message.(type) {
	case *warning.Response:
		area = m.Completed
	case *warning.CancelResponse:
		area = m.Cancelled
	case *warning.Restart:
		add(m.Node)
	case *warning.Failure:
		add(m.Node)
	}
	for _, id := range n.EmptyNodes {
		add(id)
	}
	for _, cell := range namf.Listed(area) {
		c := cell.CGI
		for _, bits := range r.widths {
			add(cells.NodeID{PLMN: c.PLMN, RAT: c.RAT, Bits: bits, ID: uint32(c.Identity >> (c.RAT.IdentityBits() - bits))})
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes)
}

// digest tells networks apart, and counts their cells.
func digest(network ran.Network) (sum string, cellCount int) {
	h := sha256.New()
	for _, node := range network.Nodes {
		fmt.Fprintln(h, node.ID, node.AMFs)
		for _, c := range node.Cells {
			fmt.Fprintln(h, uint16(c.ID), uint32(c.TAC), c.EmergencyAreas)
		}
		cellCount += len(node.Cells)
	}
	return fmt.Sprintf("%x", h.Sum(nil)[:8]), cellCount
}

func settingsOf(node *ran.NodeConfig) *ran.Settings {
	if node.Settings == nil {
		return defaultSettings
	}
	return node.Settings
}

var defaultSettings = ran.DefaultSettings()
