package cbcf

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// Tally joins the responses to one request as they come through all AMFs. The
// zero value is empty.
type Tally struct {
	counts map[cells.CGI]uint16
	empty  set[cells.NodeID]
}

// Add takes in a Scheduled, Cancelled or Empty event.
func (t *Tally) Add(e Event) {
	if t.counts == nil {
		t.counts, t.empty = map[cells.CGI]uint16{}, set[cells.NodeID]{}
	}
	for _, cell := range e.Cells {
		if _, known := t.counts[cell.CGI]; known || len(t.counts) < maxCells {
			t.counts[cell.CGI] = max(t.counts[cell.CGI], cell.Broadcasts)
		}
	}
	for _, node := range e.Nodes {
		if len(t.empty) < maxCells {
			t.empty[node] = true
		}
	}
}

// Cells returns the listed cells in ascending order.
func (t *Tally) Cells() []cells.Reported {
	listed := make([]cells.Reported, 0, len(t.counts))
	for cgi, count := range t.counts {
		listed = append(listed, cells.Reported{CGI: cgi, Broadcasts: count})
	}
	slices.SortFunc(listed, func(a, b cells.Reported) int { return compareCGIs(a.CGI, b.CGI) })
	return listed
}

// Empty returns the nodes that listed no cell through any AMF, in ascending
// order. A cancel through two AMFs finds nothing to stop the second time, so a
// list wins over an empty answer from the same node.
func (t *Tally) Empty() []cells.NodeID {
	nodes := slices.Collect(maps.Keys(t.empty))
	owners, listed := newCellOwners(nodes), set[cells.NodeID]{}
	for cell := range t.counts {
		for _, i := range owners.of(cell) {
			// In a shared RAN the cell's PLMN may be another than the node's.
			inCellsPLMN := nodes[i]
			inCellsPLMN.PLMN = cell.PLMN
			listed[nodes[i]] = listed[nodes[i]] || nodes[i] == inCellsPLMN || !t.empty[inCellsPLMN]
		}
	}
	nodes = slices.DeleteFunc(nodes, func(node cells.NodeID) bool { return listed[node] })
	slices.SortFunc(nodes, func(a, b cells.NodeID) int {
		return cmp.Or(compareCGIs(a.CGI(0), b.CGI(0)), cmp.Compare(a.Bits, b.Bits))
	})
	return nodes
}

func compareCGIs(a, b cells.CGI) int {
	return cmp.Or(slices.Compare(a.PLMN[:], b.PLMN[:]), cmp.Compare(a.RAT, b.RAT), cmp.Compare(a.Identity, b.Identity))
}
