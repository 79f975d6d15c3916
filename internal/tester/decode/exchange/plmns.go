package exchange

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// maxPLMNsInTA is maxnoofBPLMNs of TS 38.413.
const maxPLMNsInTA = 12

// serve notes that a node broadcasts some tracking areas. In a shared RAN, it may
// tell each operator's core of that operator's only.
func (n *Node) serve(tais ...cells.TAI) {
	if n.broadcast == nil {
		n.broadcast = map[cells.TAC][]cells.PLMN{}
	}
	for _, tai := range tais {
		if list := n.broadcast[tai.TAC]; len(list) < maxPLMNsInTA {
			n.broadcast[tai.TAC] = lists.AppendNew(list, tai.PLMN)
		}
	}
}

func (n *Node) serveTAs(tas []ap.SupportedTA) {
	for _, ta := range tas {
		for _, p := range ta.PLMNs {
			n.serve(cells.TAI{PLMN: p.PLMN, TAC: ta.TAC})
		}
	}
}

func (n *Node) broadcasts(plmn cells.PLMN) bool {
	for _, list := range n.broadcast {
		if slices.Contains(list, plmn) {
			return true
		}
	}
	return false
}

// cellID reports whether a cell's identity starts with the node's id. The PLMNs
// need not be the same (TS 38.300 8.2).
func (n *Node) cellID(cgi cells.CGI) (cells.ID, bool) {
	cgi.PLMN = n.ID.PLMN
	return n.ID.Cell(cgi)
}

// assumedCGI is for the cell that is assumed in each of the node's tracking areas, in
// their order. It has the node's own PLMN, unless the area does not broadcast that.
func (n *Node) assumedCGI(id cells.ID) cells.CGI {
	cgi := n.ID.CGI(id)
	if tacs := n.ServedTACs(); len(n.byID) < len(tacs) {
		if list := n.broadcast[tacs[len(n.byID)]]; list != nil && !slices.Contains(list, cgi.PLMN) {
			cgi.PLMN = list[0]
		}
	}
	return cgi
}

// settlePLMNs adds those of the cell's tracking area to the ones in its CGIs.
func (c *Cell) settlePLMNs() {
	if c.PLMNs = lists.Distinct(append(c.PLMNs, c.Node.broadcast[c.TAC]...)); slices.Equal(c.PLMNs, []cells.PLMN{c.Node.ID.PLMN}) {
		c.PLMNs = nil
	}
}
