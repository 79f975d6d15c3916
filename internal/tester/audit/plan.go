package audit

import (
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
			p.cells[table.CGI(i)] = cellRef{node.Name, i}
		}
	}
	return p, nil
}

// covered lists the cells that an order is meant for, in no order.
func (p *plan) covered(o *cbcf.Order) (list []cells.CGI) {
	nodes := o.Target.Nodes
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
