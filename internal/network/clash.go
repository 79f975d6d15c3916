package network

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// FindClash returns the indexes of two nodes that have the same name, the same
// id or a cell with the same CGI, and an error that says which.
func FindClash(nodes []ran.NodeConfig) (earlier, later int, err error) {
	names := make(map[string]int32, len(nodes))
	ids := make(map[cells.NodeID]int32, len(nodes))
	lengths := map[uint8]bool{}
	for i, node := range nodes {
		if first, twice := names[node.Name]; twice {
			return int(first), i, fmt.Errorf("two nodes are named %q", node.Name)
		}
		if first, twice := ids[node.ID]; twice {
			return int(first), i, fmt.Errorf("%q and %q are both %s", nodes[first].Name, node.Name, node.ID)
		}
		names[node.Name], ids[node.ID], lengths[node.ID.Bits] = int32(i), int32(i), true
	}
	if idsSeparateCGIs(nodes) {
		return findSharedCGI(nodes, ids, lengths)
	}
	return compareAllCGIs(nodes)
}

// idsSeparateCGIs reports whether nodes with unrelated ids must have different CGIs.
// That is not so if cells have their own PLMNs, or between eNBs and ng-eNBs.
func idsSeparateCGIs(nodes []ran.NodeConfig) bool {
	var eNBs, ngENBs bool
	for _, node := range nodes {
		eNBs, ngENBs = eNBs || node.ID.ENB, ngENBs || node.ID.RAT == cells.EUTRA && !node.ID.ENB
		if slices.ContainsFunc(node.Cells, func(c cells.Cell) bool { return len(c.PLMNs) > 0 }) {
			return false
		}
	}
	return !eNBs || !ngENBs
}

func compareAllCGIs(nodes []ran.NodeConfig) (earlier, later int, err error) {
	owners := map[cells.CGI]int32{}
	for i, node := range nodes {
		for _, cell := range node.Cells {
			cgi := node.ID.CGIOf(cell)
			if first, taken := owners[cgi]; taken && int(first) != i {
				return sharedCGI(nodes, int(first), i, cgi)
			}
			owners[cgi] = int32(i)
		}
	}
	return 0, 0, nil
}

func sharedCGI(nodes []ran.NodeConfig, i, j int, cgi cells.CGI) (earlier, later int, err error) {
	earlier, later = min(i, j), max(i, j)
	return earlier, later, fmt.Errorf("%q and %q both have a cell with the CGI %s", nodes[earlier].Name, nodes[later].Name, cgi)
}

// findSharedCGI compares two nodes only if one's id is a prefix of the other's,
// since no other pair can share a CGI.
func findSharedCGI(nodes []ran.NodeConfig, ids map[cells.NodeID]int32, lengths map[uint8]bool) (earlier, later int, err error) {
	type owned struct {
		node int32
		cell cells.ID
	}
	indexed, taken := map[int32]bool{}, map[owned]bool{}
	shortestFirst := slices.Sorted(maps.Keys(lengths))
	for i, node := range nodes {
		for _, bits := range shortestFirst[:slices.Index(shortestFirst, node.ID.Bits)] {
			start := node.ID
			start.Bits, start.ID = bits, node.ID.ID>>(node.ID.Bits-bits)
			j, found := ids[start]
			if !found {
				continue
			}
			if !indexed[j] {
				indexed[j] = true
				for _, cell := range nodes[j].Cells {
					taken[owned{j, cell.ID}] = true
				}
			}
			for _, cell := range node.Cells {
				cgi := node.ID.CGI(cell.ID)
				if id, _ := start.Cell(cgi); taken[owned{j, id}] {
					return sharedCGI(nodes, i, int(j), cgi)
				}
			}
		}
	}
	return 0, 0, nil
}
