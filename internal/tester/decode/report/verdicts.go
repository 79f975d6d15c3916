package report

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

func (p *reporter) isCopy(r *exchange.Record) bool {
	return r.CopyOf != nil || slices.ContainsFunc(p.findings[r], func(f verdict.Finding) bool { return f.Kind.IsCopy() })
}

// verdicts says what a request was to its cells. batchOf gives the first record
// of each earlier batch, whose frame is the one that the reader can find above.
func (p *reporter) verdicts(b exchange.Batch, batchOf map[*exchange.Record]*exchange.Record) (lines []string) {
	type verdictKey struct {
		kind             verdict.Kind
		earlier, endedBy *exchange.Record
	}
	type instance struct {
		*exchange.Record
		*verdict.Finding
	}
	var groups lists.Groups[verdictKey, instance]
	replaced := map[dedupe.Key]*exchange.Record{}
	for _, r := range b {
		if r.CopyOf != nil {
			groups.Add(verdictKey{verdict.Duplicate, batchOf[r.CopyOf], nil}, instance{r, &verdict.Finding{Earlier: r.CopyOf}})
		}
		for i, f := range p.findings[r] {
			s := verdictKey{f.Kind, batchOf[f.Earlier], batchOf[f.EndedBy]}
			if f.Kind == verdict.Replaces {
				// The line names only the replaced key, so it serves for all requests with that key.
				s.earlier = cmp.Or(replaced[f.Earlier.Key()], s.earlier)
				replaced[f.Earlier.Key()] = s.earlier
			}
			groups.Add(s, instance{r, &p.findings[r][i]})
		}
	}
	for _, s := range groups.Keys {
		var inCells []cells.CGI
		var atNodes []*exchange.Node
		var delays []time.Duration
		for _, in := range groups.ByKey[s] {
			if delays = append(delays, in.At-in.Earlier.At); in.Cells == nil || in.Node.AssumedCells {
				atNodes = append(atNodes, in.Node)
			} else {
				inCells = append(inCells, lists.Map(in.Cells, (*exchange.Cell).CGI)...)
			}
		}
		var where []string
		if inCells != nil {
			where = append(where, "in "+p.nameCells(inCells))
		}
		if atNodes != nil {
			where = append(where, "at "+describe.Nodes(lists.Distinct(atNodes)))
		}
		lines = append(lines, verdictText(s.kind, s.earlier, s.endedBy, strings.Join(where, " and "), span(delays...)))
		if (s.kind == verdict.Duplicate || s.kind == verdict.Late) && differs(b[0].Message, s.earlier.Message) {
			lines = append(lines, "  it has the same key but other content or coordinates, which a node ignores")
		}
	}
	return lines
}

func differs(a, b ap.Message) bool {
	x, _ := a.(*warning.Request)
	y, _ := b.(*warning.Request)
	return x != nil && y != nil && (!bytes.Equal(x.Content, y.Content) || !bytes.Equal(x.Coordinates, y.Coordinates))
}

func verdictText(v verdict.Kind, earlier, endedBy *exchange.Record, where, delay string) string {
	original := fmt.Sprintf("of frame %d %s, %s after that came through %s", earlier.Frame, where, delay, earlier.AMF.Title())
	ending := "had finished by its schedule"
	if endedBy != nil && endedBy.Type == warning.TypeCancel {
		ending = fmt.Sprintf("was cancelled in frame %d", endedBy.Frame)
	} else if endedBy != nil {
		ending = fmt.Sprintf("was replaced in frame %d", endedBy.Frame)
	}
	switch v {
	case verdict.Duplicate:
		return "DUPLICATE " + original
	case verdict.Late:
		return fmt.Sprintf("LATE COPY %s; the warning %s", original, ending)
	case verdict.BackOnAir:
		return fmt.Sprintf("LATE COPY %s; the warning %s, and is BACK ON AIR by the response", original, ending)
	case verdict.Reload:
		return fmt.Sprintf("a reload %s, %s after the restart in frame %d", where, delay, earlier.Frame)
	}
	return fmt.Sprintf("replaces %s %s", earlier.Key(), where)
}

// assumptions names the settings that the verdicts on copies rest on, if there are any.
func (p *reporter) assumptions() []string {
	for _, findings := range p.findings {
		if slices.ContainsFunc(findings, func(f verdict.Finding) bool { return f.Kind.IsCopy() && f.EndedBy == nil }) {
			s := ran.DefaultSettings()
			return []string{
				"Whether a warning was still on air depends on settings that a node does not signal.",
				fmt.Sprintf("These are taken to be si_periodicity %s, primary_sends %d, and the largest segment_size", s.SIPeriodicity, s.PrimarySends),
				"unless the capture has smaller SIBs.",
			}
		}
	}
	return nil
}
