package alert

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// partCells is the most cells of one request. Every target node gets the whole
// list, and from about 2,000 cells it needs the length fragments of X.691, which
// some decoders lack.
const partCells = 1000

// Part is the share of one request: cells in nodes of one type.
type Part struct {
	Cells []cells.CGI
	Nodes []cells.NodeID
	// TAIs has a tracking area of each cell.
	TAIs []cells.TAI
}

func (p Part) area() cells.Area { return cells.Area{Form: cells.ByCell, Cells: p.Cells} }

// split divides the chosen cells into parts. It keeps a node's cells together,
// because a node may drop a second request with the same key (TS 23.041 9.1.3.5.2).
func split(nodes []Node, choose func(Node) []cells.Cell) (parts []Part) {
	open := map[string]int{} // by type of node
	for _, n := range nodes {
		chosen := choose(n)
		if len(chosen) == 0 {
			continue
		}
		i, started := open[n.ID.Type()]
		if !started || len(parts[i].Cells)+len(chosen) > partCells {
			i, open[n.ID.Type()], parts = len(parts), len(parts), append(parts, Part{})
		}
		p := &parts[i]
		p.Nodes = append(p.Nodes, n.ID)
		for _, c := range chosen {
			cgi := n.ID.CGIOf(c)
			p.Cells = append(p.Cells, cgi)
			if tai := (cells.TAI{PLMN: cgi.PLMN, TAC: c.TAC}); len(p.TAIs) == 0 || p.TAIs[len(p.TAIs)-1] != tai && !slices.Contains(p.TAIs, tai) {
				p.TAIs = append(p.TAIs, tai)
			}
		}
	}
	return parts
}

// Count adds up the cells and the nodes of some parts.
func Count(parts []Part) (cellCount, nodeCount int) {
	for _, p := range parts {
		cellCount, nodeCount = cellCount+len(p.Cells), nodeCount+len(p.Nodes)
	}
	return cellCount, nodeCount
}

// Orders sends a warning to each part, whose area and target it takes.
func Orders(w cbcf.Warning, parts []Part) ([]cbcf.Order, error) {
	orders := make([]cbcf.Order, len(parts))
	for i, part := range parts {
		w.Area, w.Target.Nodes, w.Target.TAIs = part.area(), part.Nodes, nil
		// An MME may ignore the Global eNB ID, and would then send to every eNB.
		if part.Nodes[0].ENB {
			w.Target.TAIs = part.TAIs
		}
		var err error
		if orders[i], err = w.Order(); err != nil {
			return nil, err
		}
	}
	return orders, nil
}

// Cancels is Orders for a cancel. A stop names no node in TS 23.041, so each has
// the tracking areas too, by which a core may route it.
func Cancels(c cbcf.Cancel, parts []Part) []cbcf.Cancel {
	cancels := make([]cbcf.Cancel, len(parts))
	for i, part := range parts {
		c.Area, c.Target.Nodes, c.Target.TAIs = part.area(), part.Nodes, part.TAIs
		cancels[i] = c
	}
	return cancels
}
