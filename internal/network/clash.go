package network

import (
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/ran"
)

// Clash is two nodes, by their indexes, that cannot be in one network.
type Clash struct {
	Earlier, Later int
	Cause          string
}

// Clashes yields the nodes that have the same name, the same id or a cell with
// the same CGI.
func Clashes(nodes []ran.NodeConfig) iter.Seq[Clash] {
	return func(yield func(Clash) bool) {
		names := make(map[string]int32, len(nodes))
		ids := make(map[cells.NodeID]int32, len(nodes))
		lengths := map[uint8]bool{}
		for i, node := range nodes {
			if first, twice := names[node.Name]; twice {
				if !yield(Clash{int(first), i, fmt.Sprintf("two nodes are named %q", node.Name)}) {
					return
				}
			} else if first, twice := ids[node.ID]; twice {
				if !yield(Clash{int(first), i, fmt.Sprintf("%q and %q are both %s", nodes[first].Name, node.Name, node.ID)}) {
					return
				}
			} else {
				names[node.Name], ids[node.ID] = int32(i), int32(i)
			}
			lengths[node.ID.Bits] = true
		}
		if idsSeparateCGIs(nodes) {
			findSharedCGIs(nodes, ids, lengths, yield)
		} else {
			compareAllCGIs(nodes, yield)
		}
	}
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

func compareAllCGIs(nodes []ran.NodeConfig, yield func(Clash) bool) {
	owners := map[cells.CGI]int32{}
	for i, node := range nodes {
		for _, cell := range node.Cells {
			cgi := node.ID.CGIOf(cell)
			if first, taken := owners[cgi]; !taken {
				owners[cgi] = int32(i)
			} else if int(first) != i && !yield(sharedCGI(nodes, int(first), i, cgi)) {
				return
			}
		}
	}
}

func sharedCGI(nodes []ran.NodeConfig, i, j int, cgi cells.CGI) Clash {
	earlier, later := min(i, j), max(i, j)
	return Clash{earlier, later, fmt.Sprintf("%q and %q both have a cell with the CGI %s", nodes[earlier].Name, nodes[later].Name, cgi)}
}

// findSharedCGIs compares two nodes only if one's id is a prefix of the other's,
// since no other pair can share a CGI.
func findSharedCGIs(nodes []ran.NodeConfig, ids map[cells.NodeID]int32, lengths map[uint8]bool, yield func(Clash) bool) {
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
				if id, _ := start.Cell(cgi); taken[owned{j, id}] && !yield(sharedCGI(nodes, i, int(j), cgi)) {
					return
				}
			}
		}
	}
}
