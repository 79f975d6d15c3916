package audit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// plan is the network as it was configured. Like a real cell plan, it hears of
// no later change.
type plan struct {
	byName map[string]*cells.Table
	names  map[cells.NodeID]string
	cells  map[cells.CGI]cellRef
}

type cellRef struct {
	node  string
	table *cells.Table
	index int
}

func newPlan(network *ran.Network) (*plan, error) {
	p := &plan{byName: map[string]*cells.Table{}, names: map[cells.NodeID]string{}, cells: map[cells.CGI]cellRef{}}
	for _, node := range network.Nodes {
		table, err := cells.NewTable(node.ID, node.Cells)
		if err != nil {
			return nil, err
		}
		p.byName[node.Name], p.names[node.ID] = table, node.Name
		for i := range table.Cells() {
			p.cells[table.CGI(i)] = cellRef{node.Name, table, i}
		}
	}
	return p, nil
}

// covered lists the cells that an order is meant for, in no order.
func (p *plan) covered(o *cbcf.Order) (list []cells.CGI) {
	nodes := o.Target.Nodes
	if area := o.Area(); area.Form == cells.ByCell {
		return p.listed(area.Cells, nodes)
	}
	if len(nodes) == 0 {
		nodes = slices.Collect(maps.Keys(p.names))
	}
	for _, node := range nodes {
		table := p.byName[p.names[node]]
		if table == nil {
			continue // another node behind an outside AMF
		}
		for _, i := range table.Match(o.Area()).Cells {
			list = append(list, table.CGI(i))
		}
	}
	return list
}

// listed is covered for a cell list, without matching it against each node in turn.
func (p *plan) listed(list []cells.CGI, nodes []cells.NodeID) []cells.CGI {
	targeted := make(map[cells.NodeID]bool, len(nodes))
	for _, node := range nodes {
		targeted[node] = true
	}
	return slices.DeleteFunc(slices.Clone(list), func(cell cells.CGI) bool {
		table := p.cells[cell].table
		return table == nil || len(nodes) > 0 && !targeted[table.Node()]
	})
}

// cgi gives the identity of a named node's cell, which in a shared RAN has its own PLMN.
func (p *plan) cgi(node string, id cells.ID) cells.CGI {
	table := p.byName[node]
	if i, found := slices.BinarySearchFunc(table.Cells(), id, func(c cells.Cell, id cells.ID) int { return cmp.Compare(c.ID, id) }); found {
		return table.CGI(i)
	}
	return table.Node().CGI(id)
}
