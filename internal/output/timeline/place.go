package timeline

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// Beyond this many nodes or runs of cells, a line gives numbers instead of names.
const maxNamed, maxRuns = 3, 4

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
	if len(p.nodes) > maxNamed {
		ids = nil
	}
	p.nodes[e.Node] = append(p.nodes[e.Node], ids...)
}

// has reports whether a line that names its cells has passed this one already: a
// node tells of its cells in ascending order.
func (p *place) has(e *ran.Event) bool {
	ids, known := p.nodes[e.Node]
	return known && len(p.nodes) <= maxNamed && (len(ids) == 0 || e.Cell <= ids[len(ids)-1])
}

func (p *place) seal() {
	if len(p.nodes) > maxNamed {
		p.sealed, p.nodes = p.String(), nil
	}
}

func (p *place) String() string {
	switch {
	case p.sealed != "":
		return p.sealed
	case len(p.nodes) <= maxNamed:
		return Places(p.nodes)
	case p.cells > 0:
		return text.Count(p.cells, "cell") + ", " + text.Count(len(p.nodes), "node")
	}
	return text.Count(len(p.nodes), "node")
}

// Places writes cells by node, as in "harbour/1-3,5 ridge/2".
func Places(nodes map[string][]cells.ID) string {
	var parts []string
	for _, node := range slices.Sorted(maps.Keys(nodes)) {
		parts = append(parts, node+runs(nodes[node]))
	}
	return strings.Join(parts, " ")
}

func runs(ids []cells.ID) string {
	if len(ids) == 0 {
		return ""
	}
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	var parts []string
	for from, i := 0, 1; i <= len(ids); i++ {
		if i == len(ids) || ids[i] != ids[i-1]+1 {
			part := strconv.Itoa(int(ids[from]))
			if i-1 > from {
				part += "-" + strconv.Itoa(int(ids[i-1]))
			}
			parts, from = append(parts, part), i
		}
	}
	if len(parts) > maxRuns {
		return fmt.Sprintf(" (%s)", text.Count(len(ids), "cell"))
	}
	return "/" + strings.Join(parts, ",")
}
