package report

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pwsim/pwsim/internal/base/text"
)

// WriteText writes the summary for a terminal.
func (r *Report) WriteText(w io.Writer) error { return r.summary().writeText(w) }

func (s summary) writeText(w io.Writer) error {
	lines := slices.Concat([]string{s.Title}, s.About, []string{""})
	for _, t := range s.Tables {
		if !t.Detail {
			lines = slices.Concat(lines, t.lines(), t.Notes, []string{""})
		}
	}
	lines = slices.Concat(lines, prefixed("Finding: ", s.Notes), s.Own, []string{s.Outcome},
		prefixed("  ", s.Verdict.Failures), prefixed("  in doubt: ", s.Verdict.Doubts))
	for i, line := range lines {
		lines[i] = text.Printable(line) // findings quote the AMF, and a file may hold anything
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// widestColumn keeps one long name in a file from being paid for in every row.
const widestColumn = 200

// lines aligns words left and numbers right, which tabwriter cannot mix.
func (t table) lines() (lines []string) {
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(utf8.RuneCountInString(cell), widestColumn))
		}
	}
	for _, row := range rows {
		var line strings.Builder
		for i, cell := range row {
			width := widths[i]
			if i < t.Labels {
				width = -width
			}
			fmt.Fprintf(&line, "%*s  ", width, cell)
		}
		lines = append(lines, strings.TrimRight(line.String(), " "))
	}
	return lines
}
