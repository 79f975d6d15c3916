package timeline

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// place is the nodes and cells that a line is about.
type place struct {
	nodes map[string][]cells.ID
	cells int
	// sealed stands for a place of many nodes once no more can join it.
	sealed string
}

func (p *place) add(e *ran.Event) {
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

// has reports whether a line that names its cells has passed this one already: a
// node tells of its cells in ascending order.
func (p *place) has(e *ran.Event) bool {
	ids, known := p.nodes[e.Node]
	return known && len(p.nodes) <= text.MaxNodes && (len(ids) == 0 || e.Cell <= ids[len(ids)-1])
}

func (p *place) seal() {
	if len(p.nodes) > text.MaxNodes {
		p.sealed, p.nodes = p.String(), nil
	}
}

func (p *place) String() string {
	switch {
	case p.sealed != "":
		return p.sealed
	case len(p.nodes) <= text.MaxNodes:
		return text.Cells(p.nodes)
	case p.cells > 0:
		return text.Count(p.cells, "cell") + ", " + text.Count(len(p.nodes), "node")
	}
	return text.Count(len(p.nodes), "node")
}

// Places is text.Cells.
func Places(nodes map[string][]cells.ID) string { return text.Cells(nodes) }
