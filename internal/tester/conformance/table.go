package conformance

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

// Failed reports whether any check failed.
func Failed(results []Result) bool {
	return slices.ContainsFunc(results, func(r Result) bool { return r.Verdict == Fail })
}

// Print writes a table and a total for each AMF.
func Print(w io.Writer, results []Result) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	totals := map[Verdict]int{}
	for i, r := range results {
		if len(totals) == 0 {
			fmt.Fprintf(table, "AMF %s\nCHECK\tVERDICT\tCLAUSE\tFINDING\n", r.AMF)
		}
		totals[r.Verdict]++
		verdict := string(r.Verdict)
		if r.Verdict == Fail {
			verdict = strings.ToUpper(verdict)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", r.Check, verdict, r.Clause, r.Finding)
		if last := i == len(results)-1; last || results[i+1].AMF != r.AMF {
			fmt.Fprintf(table, "%d passed, %d failed, %d not supported\n", totals[Pass], totals[Fail], totals[NotSupported])
			if clear(totals); !last {
				fmt.Fprintln(table)
			}
		}
	}
	return table.Flush()
}
