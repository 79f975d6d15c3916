package exchange

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// cellPlan is a node's cells, as far as the capture shows them: a setup names only tracking
// areas, so the cells come from indications and area lists.
type cellPlan struct {
	// Cells ascends by id, as the table does, once inferCells is done.
	Cells []*Cell
	Table *cells.Table
	// TableErr says why there is no Table.
	TableErr error
	byID     map[cells.ID]*Cell
	// broadcast has the PLMNs of each tracking area, as far as they are known.
	broadcast map[cells.TAC][]cells.PLMN
	// assumedTACs stands in for the setup of a node that Behind has assumed.
	assumedTACs []cells.TAC
	// served is ServedTACs, which the cells share until they are narrowed.
	served []cells.TAC
	// AssumedCells is set if no message names a cell, so that one per tracking area is assumed.
	AssumedCells bool
	// ForeignCell is a cell that the node listed, though its id does not cover it.
	ForeignCell *cells.CGI
}

// Cell is a cell of a captured node.
type Cell struct {
	cells.Cell
	// Index is the position in Node.Cells.
	Index int
	Node  *Node
	// tacs is the tracking areas that the cell may be in; nil stands for any.
	tacs                     []cells.TAC
	AssumedTAC, AssumedAreas bool
}

// CGI is the cell's global identity.
func (c *Cell) CGI() cells.CGI { return c.Node.ID.CGIOf(c.Cell) }

// CellOf is nil for a cell that is not in the plan.
func (n *Node) CellOf(cgi cells.CGI) *Cell {
	id, own := n.cellID(cgi)
	if c := n.byID[id]; own && c != nil && (slices.Contains(c.PLMNs, cgi.PLMN) || c.PLMNs == nil && cgi.PLMN == n.ID.PLMN) {
		return c
	}
	return nil
}

// cellFinder is the state of inferCells.
type cellFinder struct {
	taken map[cells.CGI]bool
	// requested is the TACs of each request by TAI, and named is every such TAC.
	requested map[*PDU][]cells.TAC
	named     map[cells.TAC]bool
}

func (x *Exchange) inferCells() {
	p := cellFinder{taken: map[cells.CGI]bool{}, requested: map[*PDU][]cells.TAC{}, named: map[cells.TAC]bool{}}
	hints := map[*Node][]cells.TAC{}
	for _, r := range x.Records {
		if r.Role == RoleResponse || r.Role == RoleIndication {
			p.learnCells(r)
		}
	}
	// Requests say less about a cell than responses do, so they only narrow what is left.
	for _, r := range x.Records {
		if r.Role != RoleRequest {
			continue
		}
		if tacs := p.tacsOf(r.PDU); r.Responded() {
			learnFromOmission(r, tacs)
		} else if tacs != nil {
			hints[r.Node] = tacs[:1]
		}
		if r.Answer == nil {
			for _, cgi := range r.Area().Cells {
				if cgi.PLMN == r.Node.ID.PLMN || r.Node.broadcasts(cgi.PLMN) {
					p.add(r.Node, cgi)
				}
			}
		}
	}
	var spare cells.TAC = 1
	for p.named[spare] {
		spare++
	}
	for _, n := range x.Nodes {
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

func (p *cellFinder) tacsOf(request *PDU) []cells.TAC {
	if tais := request.Area().TAIs; tais != nil && p.requested[request] == nil {
		p.requested[request] = sortedTACs(tais)
		for _, tai := range tais {
			p.named[tai.TAC] = true
		}
	}
	return p.requested[request]
}

// ServedTACs is the TACs of the node's Setup Request, ascending.
func (n *Node) ServedTACs() (tacs []cells.TAC) {
	if n.Setup == nil {
		return slices.Clone(n.assumedTACs)
	}
	for _, ta := range n.Setup.TAs {
		tacs = append(tacs, ta.TAC)
	}
	slices.Sort(tacs)
	return slices.Compact(tacs)
}

// add returns nil for a cell that cannot be the node's. A shared cell may be named
// in several PLMNs.
func (p *cellFinder) add(n *Node, cgi cells.CGI) *Cell {
	if id, own := n.cellID(cgi); own && !p.taken[cgi] {
		if n.byID == nil {
			n.byID = map[cells.ID]*Cell{}
		}
		if n.byID[id] == nil {
			if len(n.byID) == 0 {
				n.served = n.ServedTACs()
			}
			n.byID[id] = &Cell{Cell: cells.Cell{ID: id}, Node: n, tacs: n.served}
		}
		n.byID[id].PLMNs, p.taken[cgi] = append(n.byID[id].PLMNs, cgi.PLMN), true
	}
	return n.CellOf(cgi)
}

func (p *cellFinder) learnCells(r *Record) {
	var tacs []cells.TAC
	var areas []cells.EmergencyAreaID
	restart, _ := r.Message.(*warning.Restart)
	if restart != nil {
		tacs = sortedTACs(restart.TAIs)
		r.Node.serve(restart.TAIs...)
	} else if r.AnswerTo != nil {
		tacs, areas = p.tacsOf(r.AnswerTo.PDU), r.AnswerTo.Area().EmergencyAreas
	}
	report := AreaList(r.Message)
	for reported := range ListedCells(r.Message) {
		c := p.add(r.Node, reported.CGI)
		if c == nil {
			r.Node.ForeignCell = cmp.Or(r.Node.ForeignCell, &reported.CGI)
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
			c.AssumedAreas = c.AssumedAreas || len(areas) > 1
			c.join(areas[0])
		}
	}
	for _, group := range report.Groups {
		for _, reported := range group.Cells {
			switch c := r.Node.CellOf(reported.CGI); {
			case c == nil:
			case report.Form == cells.ByTAI:
				c.tacs = []cells.TAC{group.TAI.TAC}
				r.Node.serve(group.TAI)
			case report.Form == cells.ByEmergencyArea:
				c.join(group.EmergencyArea)
			}
		}
	}
}

func (c *Cell) isIn(area cells.EmergencyAreaID) bool { return slices.Contains(c.EmergencyAreas, area) }

func (c *Cell) join(areas ...cells.EmergencyAreaID) {
	for _, area := range areas {
		if !c.isIn(area) && len(c.EmergencyAreas) < warning.MaxRestartAreas {
			c.EmergencyAreas = append(c.EmergencyAreas, area)
		}
	}
}

// narrow keeps the candidates that are among some sorted TACs, or those that are
// not, unless that would leave none.
func (c *Cell) narrow(tacs []cells.TAC, among bool) {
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

// learnFromOmission assumes that a cell which a response leaves out is outside the
// request's tracking areas. That is a guess, as the cell may have been out of service.
func learnFromOmission(r *Record, tacs []cells.TAC) {
	if m, ok := r.Message.(*warning.Request); !ok || tacs == nil || !m.Airs() {
		return
	}
	answered := r.Node.CellsListedIn(r.Answer)
	for _, c := range r.Node.byID {
		if len(c.tacs) > 1 && !answered[c] {
			c.AssumedTAC = true
			c.narrow(tacs, false)
		}
	}
}

// CellsListedIn is the node's cells that a response or an indication lists.
func (n *Node) CellsListedIn(r *Record) map[*Cell]bool {
	set := map[*Cell]bool{}
	for reported := range ListedCells(r.Message) {
		if c := n.CellOf(reported.CGI); c != nil {
			set[c] = true
		}
	}
	return set
}

// finish gives each cell of a node one TAC, and builds the node's table. fallback is
// the TAC for a cell that no message says anything about.
func (p *cellFinder) finish(n *Node, fallback []cells.TAC) {
	if n.AssumedCells = len(n.byID) == 0; n.AssumedCells {
		// The id of a home eNB leaves room for cell 0 only.
		for id := min(1, n.ID.MaxCell()); id <= n.ID.MaxCell() && len(n.byID) < max(len(n.ServedTACs()), 1); id++ {
			p.add(n, n.assumedCGI(id))
		}
	}
	used := map[cells.TAC]bool{}
	for _, id := range slices.Sorted(maps.Keys(n.byID)) {
		c := n.byID[id]
		c.Index = len(n.Cells)
		if n.Cells = append(n.Cells, c); len(c.tacs) == 1 {
			used[c.tacs[0]] = true
		}
	}
	var list []cells.Cell
	for _, c := range n.Cells {
		if c.AssumedTAC = c.AssumedTAC || len(c.tacs) != 1; c.tacs == nil {
			c.tacs = fallback
		}
		// Every tracking area of the setup has a cell somewhere.
		c.TAC = c.tacs[max(slices.IndexFunc(c.tacs, func(tac cells.TAC) bool { return !used[tac] }), 0)]
		c.settlePLMNs()
		used[c.TAC], list = true, append(list, c.Cell)
	}
	n.Table, n.TableErr = cells.NewTable(n.ID, list) // without one, only the listed cells are judged
}
