package decode

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// plan is a node's cells, as far as N2 shows them: NG Setup names only tracking
// areas, so they come from indications and area lists.
type plan struct {
	// cells ascends by id, as the table does, once inferCells is done.
	cells []*cell
	table *cells.Table
	byID  map[cells.ID]*cell
	// unseen is set if no message names a cell, so that they are all made up.
	unseen bool
	// foreign is a cell that the node listed, though its id does not cover it.
	foreign *cells.CGI
}

type cell struct {
	cells.Cell
	node *node
	// tacs is those that the cell may be in; nil stands for any.
	tacs                     []cells.TAC
	assumedTAC, assumedAreas bool
	state
}

func (c *cell) cgi() cells.CGI { return c.node.id.CGI(c.ID) }

// cellOf is nil for a cell that is not in the plan.
func (n *node) cellOf(cgi cells.CGI) *cell {
	if id, own := n.id.Cell(cgi); own {
		return n.byID[id]
	}
	return nil
}

// planner is the state of inferCells.
type planner struct {
	taken map[cells.CGI]bool
	// requested is the TACs of each request by TAI, and named all of those.
	requested map[*pdu][]cells.TAC
	named     map[cells.TAC]bool
}

func (c *Capture) inferCells() {
	p := planner{taken: map[cells.CGI]bool{}, requested: map[*pdu][]cells.TAC{}, named: map[cells.TAC]bool{}}
	hints := map[*node][]cells.TAC{}
	for _, r := range c.records {
		if r.role == response || r.role == indication {
			p.learnCells(r)
		}
	}
	// Weaker evidence comes second, so that it cannot overrule the other.
	for _, r := range c.records {
		if r.role != request {
			continue
		}
		if tacs := p.tacsOf(r.pdu); r.responded() {
			learnFromSilence(r, tacs)
		} else if tacs != nil {
			hints[r.node] = tacs[:1]
		}
		if r.answer == nil {
			for _, cgi := range r.area().Cells {
				p.add(r.node, cgi)
			}
		}
	}
	var spare cells.TAC = 1
	for p.named[spare] {
		spare++
	}
	for _, n := range c.nodes {
		if hints[n] == nil {
			hints[n] = []cells.TAC{spare}
		}
		p.finish(n, hints[n])
	}
}

func sortedTACs(tais []cells.TAI) (tacs []cells.TAC) {
	for _, tai := range tais {
		tacs = append(tacs, tai.TAC)
	}
	slices.Sort(tacs)
	return slices.Compact(tacs)
}

func (p *planner) tacsOf(request *pdu) []cells.TAC {
	if tais := request.area().TAIs; tais != nil && p.requested[request] == nil {
		p.requested[request] = sortedTACs(tais)
		for _, tai := range tais {
			p.named[tai.TAC] = true
		}
	}
	return p.requested[request]
}

func (n *node) servedTACs() (tacs []cells.TAC) {
	if n.setup != nil {
		for _, ta := range n.setup.TAs {
			tacs = append(tacs, ta.TAC)
		}
	}
	slices.Sort(tacs)
	return slices.Compact(tacs)
}

// add returns nil for a cell that cannot be the node's.
func (p *planner) add(n *node, cgi cells.CGI) *cell {
	if id, own := n.id.Cell(cgi); own && !p.taken[cgi] {
		if n.byID == nil {
			n.byID = map[cells.ID]*cell{}
		}
		n.byID[id], p.taken[cgi] = &cell{Cell: cells.Cell{ID: id}, node: n, tacs: n.servedTACs()}, true
	}
	return n.cellOf(cgi)
}

func (p *planner) learnCells(r *record) {
	var tacs []cells.TAC
	var areas []cells.EmergencyAreaID
	restart, _ := r.message.(*warning.Restart)
	if restart != nil {
		tacs = sortedTACs(restart.TAIs)
	} else if r.answers != nil {
		tacs, areas = p.tacsOf(r.answers.pdu), r.answers.area().EmergencyAreas
	}
	report := reportIn(r.message)
	for reported := range listed(r.message) {
		c := p.add(r.node, reported.CGI)
		if c == nil {
			r.node.foreign = cmp.Or(r.node.foreign, &reported.CGI)
			continue
		}
		if c.tacs == nil {
			c.tacs = tacs
		}
		c.narrow(tacs, true)
		if restart != nil && len(restart.Cells) == 1 {
			c.join(restart.EmergencyAreas...)
		}
		if areas != nil && report.Form != cells.ByEmergencyArea && !slices.ContainsFunc(areas, c.isIn) {
			c.assumedAreas = c.assumedAreas || len(areas) > 1
			c.join(areas[0])
		}
	}
	for _, group := range report.Groups {
		for _, reported := range group.Cells {
			switch c := r.node.cellOf(reported.CGI); {
			case c == nil:
			case report.Form == cells.ByTAI:
				c.tacs = []cells.TAC{group.TAI.TAC}
			case report.Form == cells.ByEmergencyArea:
				c.join(group.EmergencyArea)
			}
		}
	}
}

func (c *cell) isIn(area cells.EmergencyAreaID) bool { return slices.Contains(c.EmergencyAreas, area) }

func (c *cell) join(areas ...cells.EmergencyAreaID) {
	for _, area := range areas {
		if !c.isIn(area) && len(c.EmergencyAreas) < ngap.MaxRestartEmergencyAreas {
			c.EmergencyAreas = append(c.EmergencyAreas, area)
		}
	}
}

// narrow keeps the candidates that are among some sorted TACs, or those that are
// not, unless that would leave none.
func (c *cell) narrow(tacs []cells.TAC, among bool) {
	if len(c.tacs) < 2 || tacs == nil {
		return
	}
	kept := slices.DeleteFunc(slices.Clone(c.tacs), func(tac cells.TAC) bool {
		_, found := slices.BinarySearch(tacs, tac)
		return found != among
	})
	if len(kept) > 0 {
		c.tacs = kept
	}
}

// learnFromSilence takes a cell that a response leaves out to be outside the
// request's tracking areas. It may only have been out of order.
func learnFromSilence(r *record, tacs []cells.TAC) {
	if m, ok := r.message.(*warning.Request); !ok || tacs == nil || !m.Airs() {
		return
	}
	answered := r.node.listedIn(r.answer)
	for _, c := range r.node.byID {
		if len(c.tacs) > 1 && !answered[c] {
			c.assumedTAC = true
			c.narrow(tacs, false)
		}
	}
}

func (n *node) listedIn(r *record) map[*cell]bool {
	set := map[*cell]bool{}
	for reported := range listed(r.message) {
		if c := n.cellOf(reported.CGI); c != nil {
			set[c] = true
		}
	}
	return set
}

// finish settles what is still open. fallback is the TAC to use if nothing hints at one.
func (p *planner) finish(n *node, fallback []cells.TAC) {
	if n.unseen = len(n.byID) == 0; n.unseen {
		for id := cells.ID(1); id <= n.id.MaxCell() && len(n.byID) < max(len(n.servedTACs()), 1); id++ {
			p.add(n, n.id.CGI(id))
		}
	}
	used := map[cells.TAC]bool{}
	for _, id := range slices.Sorted(maps.Keys(n.byID)) {
		c := n.byID[id]
		if n.cells = append(n.cells, c); len(c.tacs) == 1 {
			used[c.tacs[0]] = true
		}
	}
	var list []cells.Cell
	for _, c := range n.cells {
		if c.assumedTAC = c.assumedTAC || len(c.tacs) != 1; c.tacs == nil {
			c.tacs = fallback
		}
		// Every tracking area of NG Setup has a cell somewhere.
		c.TAC = c.tacs[max(slices.IndexFunc(c.tacs, func(tac cells.TAC) bool { return !used[tac] }), 0)]
		used[c.TAC], list = true, append(list, c.Cell)
	}
	n.table, _ = cells.NewTable(n.id, list) // without one, only the listed cells are judged
}
