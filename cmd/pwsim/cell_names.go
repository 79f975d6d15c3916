package main

import (
	"context"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/output/web"
)

// nodeCells is a node of a running pwsim, with some of its cells or, for all, none.
type nodeCells struct {
	node  string
	cells []cells.ID
}

// cellsOfNode matches harbour/2 and harbour/1-3,5.
var cellsOfNode = regexp.MustCompile(`^(.+)/(\d[\dA-Fa-fx,-]*)$`)

// findCells reads NODE [CELL...]. Each word may also be NODE/CELL or a CGI.
func findCells(ctx context.Context, client web.Client, words []string) (p nodeCells, err error) {
	var ids []string
	for i, word := range words {
		node, id := p.node, word
		if i == 0 || strings.Contains(word, "/") {
			if node, id, err = splitCellName(ctx, client, word); err != nil {
				return p, err
			}
		}
		if i > 0 && node != p.node {
			return p, usagef("%s is not a cell of %s; name one node at a time", input.Quote(word), p.node)
		}
		if p.node = node; i > 0 || id != "" {
			ids = append(ids, strings.Split(id, ",")...)
		}
	}
	p.cells, err = parseIDs[cells.ID]("cell", ids, math.MaxUint16)
	return p, err
}

// splitCellName asks the running pwsim, which alone knows whose a CGI is and
// whether a node has a slash in its name.
func splitCellName(ctx context.Context, client web.Client, word string) (node, cell string, err error) {
	if !strings.Contains(word, "/") {
		return word, "", nil
	}
	if _, err := client.Status(ctx, word, nil); err == nil {
		return word, "", nil
	}
	cgi, err := network.ParseCGI(word)
	if err != nil {
		if parts := cellsOfNode.FindStringSubmatch(word); parts != nil {
			return parts[1], parts[2], nil
		}
		return word, "", nil
	}
	status, err := client.Status(ctx, "", nil)
	if err != nil {
		return "", "", err
	}
	wanted := cgi.String()
	for _, node := range status.Nodes {
		if i := slices.IndexFunc(node.Cells, func(c web.CellStatus) bool { return c.CGI == wanted }); i >= 0 {
			return node.Name, fmt.Sprint(node.Cells[i].Cell), nil
		}
	}
	return "", "", usagef("no node has the cell %s", cgi)
}

// keepCells leaves in the status of p's node only the cells that p names.
func (p nodeCells) keepCells(status web.Status) error {
	if p.cells == nil {
		return nil
	}
	node := &status.Nodes[0]
	for _, id := range p.cells {
		if !slices.ContainsFunc(node.Cells, func(c web.CellStatus) bool { return c.Cell == id }) {
			return usagef("%s has no cell %d", p.node, id)
		}
	}
	node.Cells = slices.DeleteFunc(node.Cells, func(c web.CellStatus) bool { return !slices.Contains(p.cells, c.Cell) })
	return nil
}
