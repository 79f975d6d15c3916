package web

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/ran"
)

// Print writes the status as a table of links and a table of cells.
func (s Status) Print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(columns ...string) {
		for i := range columns {
			columns[i] = text.Printable(columns[i])
		}
		fmt.Fprintln(table, strings.Join(columns, "\t"))
	}
	row("NODE", s.peerHeading(), "LINK")
	for _, n := range s.Nodes {
		for _, l := range n.Links {
			if l.Trouble != "" {
				l.State += ": " + l.Trouble
			}
			if disturbance := l.disturbance(); disturbance != "" {
				l.State += " (" + disturbance + ")"
			}
			row(n.Name, l.AMF, l.State)
		}
	}
	row()
	row("CELL", "CGI", "STATE", "BROADCASTS")
	for _, n := range s.Nodes {
		for _, c := range n.Cells {
			row(fmt.Sprintf("%s/%d", n.Name, c.Cell), c.CGI, c.State, c.broadcasts())
		}
	}
	return table.Flush()
}

func (s Status) peerHeading() string {
	var amfs, mmes bool
	for _, n := range s.Nodes {
		for _, l := range n.Links {
			amfs, mmes = amfs || !l.MME, mmes || l.MME
		}
	}
	if amfs && mmes {
		return "AMF/MME"
	}
	return ran.AMF{MME: mmes}.Role()
}

func (c CellStatus) broadcasts() string {
	if c.Cause != "" {
		return "none: " + c.Cause
	}
	if c.Count != nil {
		return fmt.Sprint(*c.Count)
	}
	text := fmt.Sprintf("%d in all", c.Broadcasts)
	for _, w := range c.Warnings {
		if w.State == "running" {
			text += fmt.Sprintf(", %d of %s (on air)", w.Count, dedupe.Key{MessageID: w.MessageID, Serial: w.Serial})
		}
	}
	return text
}
