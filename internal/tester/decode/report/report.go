// Package report writes an exchange and its verdicts for people to read.
package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
)

// maxRows is how many rows of a table a report shows.
const maxRows = 20

type reporter struct {
	*exchange.Exchange
	describe.Describer
	findings map[*exchange.Record][]verdict.Finding
	out      *bufio.Writer
	byCell   map[cells.CGI]*exchange.Cell
}

// Write explains the capture: who is in it, what they said, and what came of each warning.
func Write(w io.Writer, x *exchange.Exchange, verdicts *verdict.Result) error {
	p := &reporter{Exchange: x, findings: verdicts.Findings, out: bufio.NewWriter(w), byCell: map[cells.CGI]*exchange.Cell{}}
	p.Describer = describe.Describer{Protocol: x.Protocol, MaxItems: describe.MaxItems, NameCells: p.nameCells}
	for _, n := range x.Nodes {
		for _, cell := range n.Cells {
			if !n.AssumedCells {
				p.byCell[cell.CGI()] = cell
			}
		}
	}
	fmt.Fprintf(p.out, "%s: %s, %s", x.File, text.Count(x.Stats.Frames, "frame"), text.Count(x.Messages, x.Protocol.Name+" message"))
	if x.SIBs > 0 {
		fmt.Fprint(p.out, ", ", text.Count(x.SIBs, "SIB"))
	}
	if x.Messages+x.SIBs > 0 {
		fmt.Fprintf(p.out, "\nTimes count from the first message, at %s.", x.StartText())
	}
	fmt.Fprintln(p.out)
	p.table("AMFs", len(x.AMFs), func(i int) string {
		a := x.AMFs[i]
		return fmt.Sprintf("%s\t%s\t%s", a.Name, a.Address, text.Count(a.NodeCount, "node"))
	})
	p.table("Nodes", len(x.Nodes), func(i int) string { return nodeRow(x.Nodes[i]) })
	p.story()
	p.section("Other "+x.Protocol.Name+" messages", lists.Map(slices.Sorted(maps.Keys(x.Others)), func(name string) string {
		return fmt.Sprintf("%7d  %s", x.Others[name], name)
	}))
	p.section("Passed over", x.Gaps(true))
	p.section("Assumed", p.assumptions())
	p.summary()
	return p.out.Flush()
}

func (p *reporter) section(title string, lines []string) {
	if len(lines) > 0 {
		fmt.Fprintf(p.out, "\n%s\n  %s\n", title, strings.Join(lines, "\n  "))
	}
}

func (p *reporter) table(title string, rows int, row func(int) string) {
	var table strings.Builder
	columns := tabwriter.NewWriter(&table, 0, 0, 2, ' ', 0)
	for i := range min(rows, maxRows) {
		fmt.Fprintln(columns, row(i))
	}
	if rows > maxRows {
		fmt.Fprintln(columns, "and", rows-maxRows, "more")
	}
	_ = columns.Flush() // a Builder cannot fail
	p.section(title, strings.FieldsFunc(table.String(), func(r rune) bool { return r == '\n' }))
}

func nodeRow(n *exchange.Node) string {
	id, serves := n.ID.String(), "no NG Setup in the capture"
	if n.AssumedID {
		id = "id unknown"
	}
	if n.Setup != nil {
		serves = "TAC " + text.List(n.ServedTACs(), describe.MaxItems, lists.Sprint)
	}
	if !n.AssumedCells {
		serves += "; " + text.Count(len(n.Cells), "cell") + " seen"
	}
	if n.Setup != nil && n.AMFs == nil {
		serves += "; accepted by no AMF"
	}
	return fmt.Sprintf("%s\t%s\t%s\t%s", n.Name, n.Address.Addr(), id, serves)
}

// nameCells writes cells by their node's name if the node gave its id, and otherwise by CGI.
func (p *reporter) nameCells(list []cells.CGI) string {
	var known []*exchange.Cell
	var unknown []cells.CGI
	for _, cgi := range lists.Distinct(list) {
		if c := p.byCell[cgi]; c != nil && !c.Node.AssumedID {
			known = append(known, c)
		} else {
			unknown = append(unknown, cgi)
		}
	}
	parts := []string{describe.Cells(known), describe.CGIs(describe.MaxItems)(unknown)}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}
