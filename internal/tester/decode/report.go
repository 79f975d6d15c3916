package decode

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
	"github.com/pwsim/pwsim/internal/output/timeline"
)

// How much of a long list a report shows.
const (
	longestList  = 8
	longestTable = 20
)

type reporter struct {
	*Capture
	speaker
	out    *bufio.Writer
	byCell map[cells.CGI]*cell
}

// Report explains the capture: who is in it, what they said, and what came of each warning.
func (c *Capture) Report(w io.Writer) error {
	p := &reporter{Capture: c, out: bufio.NewWriter(w), byCell: map[cells.CGI]*cell{}}
	p.speaker = speaker{longest: longestList, cells: p.cgis}
	for _, n := range c.nodes {
		for _, cell := range n.cells {
			if !n.unseen {
				p.byCell[cell.cgi()] = cell
			}
		}
	}
	fmt.Fprintf(p.out, "%s: %s, %s", c.file, text.Count(c.stats.Frames, "frame"), text.Count(c.ngap, "NGAP message"))
	if c.sibs > 0 {
		fmt.Fprint(p.out, ", ", text.Count(c.sibs, "SIB"))
	}
	if c.ngap+c.sibs > 0 {
		fmt.Fprintf(p.out, "\nTimes count from the first message, at %s.", c.began())
	}
	fmt.Fprintln(p.out)
	p.table("AMFs", len(c.amfs), func(i int) string {
		a := c.amfs[i]
		return fmt.Sprintf("%s\t%s\t%s", a.name, a.address, text.Count(a.nodes, "node"))
	})
	p.table("Nodes", len(c.nodes), func(i int) string { return nodeRow(c.nodes[i]) })
	p.story()
	p.section("Other NGAP messages", mapped(slices.Sorted(maps.Keys(c.others)), func(name string) string {
		return fmt.Sprintf("%7d  %s", c.others[name], name)
	}))
	p.section("Passed over", c.gaps(true))
	p.summary()
	return p.out.Flush()
}

func (c *Capture) began() string { return c.start.UTC().Format("2006-01-02 15:04:05.000 MST") }

func (p *reporter) section(title string, lines []string) {
	if len(lines) > 0 {
		fmt.Fprintf(p.out, "\n%s\n  %s\n", title, strings.Join(lines, "\n  "))
	}
}

func (p *reporter) table(title string, rows int, row func(int) string) {
	var text strings.Builder
	columns := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for i := range min(rows, longestTable) {
		fmt.Fprintln(columns, row(i))
	}
	if rows > longestTable {
		fmt.Fprintln(columns, "and", rows-longestTable, "more")
	}
	_ = columns.Flush() // a Builder cannot fail
	p.section(title, strings.FieldsFunc(text.String(), func(r rune) bool { return r == '\n' }))
}

func nodeRow(n *node) string {
	id, serves := n.id.String(), "no NG Setup in the capture"
	if n.assumedID {
		id = "id unknown"
	}
	if n.setup != nil {
		serves = "TAC " + first(n.servedTACs(), longestList, plain)
	}
	if !n.unseen {
		serves += "; " + text.Count(len(n.cells), "cell") + " seen"
	}
	if n.setup != nil && n.amfs == nil {
		serves += "; accepted by no AMF"
	}
	return fmt.Sprintf("%s\t%s\t%s\t%s", n.name, n.address.Addr(), id, serves)
}

// gaps says what could not be read and, with harmless, what did not need to be.
func (c *Capture) gaps(harmless bool) (lines []string) {
	add := func(n int, thing, why string) {
		if n > 0 {
			lines = append(lines, text.Count(n, thing)+why)
		}
	}
	if harmless {
		add(c.stats.Retransmissions, "SCTP retransmission", ": the same chunk again, which is not a duplicate warning")
	}
	add(c.stats.Cut, "packet", " captured only in part; capture with a larger snap length (tcpdump -s 0)")
	add(c.stats.Malformed, "packet", " with impossible lengths")
	add(c.stats.Incomplete, "message", " with fragments missing")
	add(c.stats.Unsupported, "frame", " of an unknown link type, or with I-DATA chunks")
	add(c.stats.Forgotten, "time", " the table of associations was full, so a retransmission may pass for a duplicate")
	add(c.unreadableSIBs, "SIB", " that could not be decoded")
	if c.damage != nil {
		lines = append(lines, "the rest of the file: "+c.damage.Error())
	}
	return lines
}

// cgis writes cells by their node's name where that is known, and safe to derive.
func (p *reporter) cgis(list []cells.CGI) string {
	var known []*cell
	var unknown []cells.CGI
	for _, cgi := range distinct(list) {
		if c := p.byCell[cgi]; c != nil && !c.node.assumedID {
			known = append(known, c)
		} else {
			unknown = append(unknown, cgi)
		}
	}
	parts := []string{places(known), cgiText(longestList)(unknown)}
	return strings.Join(slices.DeleteFunc(parts, func(s string) bool { return s == "" }), ", ")
}

func places(list []*cell) string {
	byNode := map[string][]cells.ID{}
	for _, c := range list {
		byNode[c.node.name] = append(byNode[c.node.name], c.ID)
	}
	if len(byNode) > longestList {
		return text.Count(len(list), "cell") + " of " + text.Count(len(byNode), "node")
	}
	return timeline.Places(byNode)
}

func nodeNames(nodes []*node) string {
	if len(nodes) > longestList {
		return text.Count(len(nodes), "node")
	}
	return first(nodes, longestList, func(n *node) string { return n.name })
}

func amfNames(amfs []*amf) string {
	return first(amfs, longestList, (*amf).title)
}
