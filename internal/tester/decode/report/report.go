// Package report writes an exchange and its verdicts for people to read.
package report

import (
	"bufio"
	"fmt"
	"io"
	"maps"
	"net/netip"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/ran"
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
	p.Describer = describe.Describer{MaxItems: describe.MaxItems, NameCells: p.nameCells}
	for _, n := range x.Nodes {
		for _, cell := range n.Cells {
			if !n.AssumedCells {
				p.byCell[cell.CGI()] = cell
				for _, plmn := range cell.PLMNs {
					p.byCell[cells.CGI{PLMN: plmn, RAT: n.ID.RAT, Identity: cell.CGI().Identity}] = cell
				}
			}
		}
	}
	p.heading()
	p.parties()
	p.story()
	for _, protocol := range exchange.Protocols {
		others := x.Others[protocol]
		p.section("Other "+protocol.Name+" messages", lists.Map(slices.Sorted(maps.Keys(others)), func(name string) string {
			return fmt.Sprintf("%7d  %s", others[name], name)
		}))
	}
	p.section("Faults of the senders", p.faults())
	p.section("Passed over", x.Gaps(true))
	p.section("Assumed", append(x.Assumptions(), p.assumptions()...))
	if !x.Empty() {
		p.summary()
	}
	return p.out.Flush()
}

// about returns a Describer in the words of a record's protocol.
func (p *reporter) about(r *exchange.Record) describe.Describer {
	d := p.Describer
	d.Protocol = r.Protocol
	return d
}

func (p *reporter) heading() {
	counts := []string{text.Count(p.Stats.Frames, "frame")}
	for _, protocol := range exchange.Protocols {
		if n := p.Messages[protocol]; n > 0 {
			counts = append(counts, text.Count(n, protocol.Name+" message"))
		}
	}
	if len(p.Messages) == 0 {
		counts = append(counts, "0 messages")
	}
	if p.SIBs > 0 {
		counts = append(counts, text.Count(p.SIBs, "SIB"))
	}
	fmt.Fprintf(p.out, "%s: %s\n", p.File, strings.Join(counts, ", "))
	if len(p.Messages)+p.SIBs > 0 {
		fmt.Fprintf(p.out, "Times count from the first message, at %s.\n", p.StartText())
	}
}

func (p *reporter) parties() {
	p.table("CBCs", len(p.CBCs), func(i int) string { return orUnknown(p.CBCs[i].Address.Addr()) })
	var byRole lists.Groups[string, *exchange.AMF]
	for _, a := range p.AMFs {
		byRole.Add(a.Role, a)
	}
	for _, role := range byRole.Keys {
		p.table(role+"s", len(byRole.ByKey[role]), func(i int) string {
			a := byRole.ByKey[role][i]
			return fmt.Sprintf("%s\t%s\t%s", a.Name, orUnknown(a.Address), text.Count(a.NodeCount, "node"))
		})
	}
	p.table("Nodes", len(p.Nodes), func(i int) string { return nodeRow(p.Nodes[i]) })
}

func orUnknown[A netip.Addr | netip.AddrPort](address A) string {
	if address == *new(A) {
		return "address unknown"
	}
	return fmt.Sprint(address)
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
	id, serves := n.ID.String(), "no "+n.SetupName()+" in the capture"
	if n.Mixed {
		return n.Name
	}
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
		serves += "; accepted by no " + ran.AMF{MME: n.ID.ENB}.Role()
	}
	return fmt.Sprintf("%s\t%s\t%s\t%s", n.Name, orUnknown(n.Address.Addr()), id, serves)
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
	parts := []string{describe.Cells(lists.Distinct(known)), describe.CGIs(describe.MaxItems)(unknown)}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}
