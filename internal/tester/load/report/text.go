package report

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/pwsim/pwsim/internal/base/text"
)

// WriteText writes the summary for a terminal.
func (r *Report) WriteText(w io.Writer) error {
	s := r.summary()
	lines := []string{s.Title, s.Settings, ""}
	for _, t := range s.Tables {
		lines = append(append(lines, t.lines()...), "")
	}
	list := func(prefix string, items []string) {
		for _, item := range items {
			lines = append(lines, prefix+item)
		}
	}
	list("Finding: ", s.Notes)
	list("pwsim fell behind: ", s.Verdict.Behind)
	if len(s.Verdict.Behind) == 0 {
		lines = append(lines, "pwsim kept up.")
	}
	lines = append(lines, s.Outcome)
	list("  ", s.Verdict.Failures)
	for i, line := range lines {
		lines[i] = text.Printable(line) // findings quote the AMF, and a file may hold anything
	}
	_, err := fmt.Fprintln(w, strings.Join(lines, "\n"))
	return err
}

// lines aligns words left and numbers right, which tabwriter cannot mix.
func (t table) lines() (lines []string) {
	rows := append([][]string{t.Head}, t.Rows...)
	widths := make([]int, len(t.Head))
	for _, row := range rows {
		for i, cell := range row {
			widths[i] = max(widths[i], utf8.RuneCountInString(cell))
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
