package describe

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
)

// MaxItems is how many items of a list a report shows.
const MaxItems = 8

// Cells names cells by their nodes, or counts them if the nodes are many.
func Cells(list []*exchange.Cell) string {
	byNode := map[string][]cells.ID{}
	for _, c := range list {
		byNode[c.Node.Name] = append(byNode[c.Node.Name], c.ID)
	}
	return text.Cells(byNode)
}

// Nodes names nodes, or counts them if they are many.
func Nodes(nodes []*exchange.Node) string {
	if len(nodes) > MaxItems {
		return text.Count(len(nodes), "node")
	}
	return text.List(nodes, MaxItems, func(n *exchange.Node) string { return n.Name })
}

// Clients names the nodes or the CBC of some records.
func Clients(records []*exchange.Record) string {
	if cbc := records[0].CBC; cbc != nil {
		return cbc.Title()
	}
	return Nodes(exchange.NodesOf(records))
}

// AMFs names cores.
func AMFs(amfs []*exchange.AMF) string {
	return text.List(amfs, MaxItems, (*exchange.AMF).Title)
}

// CGIs returns a function that names up to maxItems cells by their CGIs.
func CGIs(maxItems int) func([]cells.CGI) string {
	return func(list []cells.CGI) string {
		return text.List(list, maxItems, func(c cells.CGI) string { return fmt.Sprintf("%s cell %s", c.RAT, c) })
	}
}
