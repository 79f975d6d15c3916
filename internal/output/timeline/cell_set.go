package timeline

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// cellSet is the nodes and cells that a line is about.
type cellSet struct {
	nodes map[string][]cells.ID
	cells int
	// summary replaces the names of many nodes once the line is complete.
	summary string
}

func (p *cellSet) add(e *ran.Event) {
	if p.nodes == nil {
		p.nodes = map[string][]cells.ID{}
	}
	ids := e.Cells
	if e.HasCell {
		ids = []cells.ID{e.Cell}
	}
	p.cells += len(ids)
	if len(p.nodes) > text.MaxNodes {
		ids = nil
	}
	p.nodes[e.Node] = append(p.nodes[e.Node], ids...)
}

// has reports whether the event repeats one in the set, and so needs a new line. A node
// reports its cells in ascending order, so comparing with the last id is enough.
func (p *cellSet) has(e *ran.Event) bool {
	ids, known := p.nodes[e.Node]
	return known && len(p.nodes) <= text.MaxNodes && (len(ids) == 0 || e.Cell <= ids[len(ids)-1])
}

func (p *cellSet) summarize() {
	if len(p.nodes) > text.MaxNodes {
		p.summary, p.nodes = p.String(), nil
	}
}

// String counts from its own total, as the set keeps no ids for a large fleet, and uses
// a shorter form than text.Cells so as to fit the column.
func (p *cellSet) String() string {
	switch {
	case p.summary != "":
		return p.summary
	case len(p.nodes) <= text.MaxNodes:
		return text.Cells(p.nodes)
	case p.cells > 0:
		return text.Count(p.cells, "cell") + ", " + text.Count(len(p.nodes), "node")
	}
	return text.Count(len(p.nodes), "node")
}
