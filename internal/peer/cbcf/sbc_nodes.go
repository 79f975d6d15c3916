package cbcf

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// nodeScopes gives each named node a request of its own. An MME may ignore the
// Global eNB ID (TS 23.041 9.2.16), so the TAIs go along, and an eNB's cells are
// listed where the area would else be every cell.
func nodeScopes(whole sbcap.Scope, nodes []cells.NodeID) (scopes []sbcap.Scope) {
	if whole.TAIs == nil && whole.Area.Form == cells.ByTAI && nodes[0].ENB {
		whole.TAIs = whole.Area.TAIs
	}
	owned := cellsByNode(nodes, whole.Area.Cells)
	for i, node := range nodes {
		s := whole
		s.Node = &node
		switch {
		case s.Area.Form == cells.ByCell && len(owned[i]) > 0:
			s.Area.Cells = owned[i]
		case s.Area.Form == cells.ByCell:
			continue
		case s.Area.Form == cells.Everywhere && node.ENB:
			s.Area = cells.Area{Form: cells.ByCell, Cells: possibleCells(node, s.TAIs)}
		}
		scopes = append(scopes, s)
	}
	return scopes
}

// stopScopes confines a stop to the named nodes by listing their cells, since a Stop
// Warning Request cannot name a node (TS 29.168 4.3.4.2.3).
func stopScopes(whole sbcap.Scope, nodes []cells.NodeID) (scopes []sbcap.Scope, err error) {
	var listed []cells.CGI
	switch whole.Area.Form {
	case cells.ByCell:
		listed = slices.Concat(cellsByNode(nodes, whole.Area.Cells)...)
	case cells.Everywhere:
		for _, node := range nodes {
			if listed = append(listed, possibleCells(node, whole.TAIs)...); len(listed) > maxCells {
				return nil, sbcLimitf("a Stop Warning Request cannot name nodes, and these may have more than %d cells; name the cells or the tracking areas", maxCells)
			}
		}
	default:
		return nil, sbcLimitf("a Stop Warning Request cannot name nodes, so it would stop the warning in the whole area; name the cells, or leave out the nodes")
	}
	for some := range slices.Chunk(listed, cells.MaxAreaItems) {
		scopes = append(scopes, sbcap.Scope{TAIs: whole.TAIs, Area: cells.Area{Form: cells.ByCell, Cells: some}})
	}
	return scopes, nil
}

// possibleCells is every cell that a node's id leaves room for, in its own PLMN
// and in those of the TAIs.
func possibleCells(node cells.NodeID, tais []cells.TAI) (all []cells.CGI) {
	plmns := []cells.PLMN{node.PLMN}
	for _, tai := range tais {
		if !slices.Contains(plmns, tai.PLMN) {
			plmns = append(plmns, tai.PLMN)
		}
	}
	for _, node.PLMN = range plmns {
		for id := range int(node.MaxCell()) + 1 {
			all = append(all, node.CGI(cells.ID(id)))
		}
	}
	return all
}

// cellsByNode gives, for each node, those of the cells that are its own.
func cellsByNode(nodes []cells.NodeID, list []cells.CGI) [][]cells.CGI {
	owners, owned := newCellOwners(nodes), make([][]cells.CGI, len(nodes))
	for _, cell := range list {
		for _, i := range owners.of(cell) {
			owned[i] = append(owned[i], cell)
		}
	}
	return owned
}

// cellOwners finds nodes by the leading bits of a cell's identity. It ignores the
// PLMN, which in a shared RAN need not be the node's.
type cellOwners struct {
	// kinds has one node id, with ID 0, for each RAT and length.
	kinds []cells.NodeID
	index map[cells.NodeID][]int
}

func newCellOwners(nodes []cells.NodeID) cellOwners {
	o := cellOwners{index: map[cells.NodeID][]int{}}
	for i, node := range nodes {
		id := cells.NodeID{RAT: node.RAT, Bits: node.Bits}
		if !slices.Contains(o.kinds, id) {
			o.kinds = append(o.kinds, id)
		}
		id.ID = node.ID
		o.index[id] = append(o.index[id], i)
	}
	return o
}

func (o cellOwners) of(cell cells.CGI) (nodes []int) {
	for _, id := range o.kinds {
		if id.RAT == cell.RAT {
			id.ID = uint32(cell.Identity >> (id.RAT.IdentityBits() - id.Bits))
			nodes = append(nodes, o.index[id]...)
		}
	}
	return nodes
}
