package decode

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// summary says what came of each warning.
func (p *reporter) summary() {
	var byKey grouped[dedupe.Key, *record]
	all := func(r *record) bool { m, ok := r.message.(*warning.Cancel); return ok && m.All }
	for _, r := range p.records {
		// The key of a Cancel-All names no warning.
		if r.role == aside || r.role == indication || r.fault != nil || all(r) || r.answers != nil && all(r.answers) {
			continue
		}
		byKey.add(r.key(), r)
	}
	var lines []string
	for _, key := range byKey.keys {
		lines = append(lines, fmt.Sprintf("%s, %s", key, cbs.Describe(key.MessageID)))
		for _, line := range p.outcome(byKey.lists[key]) {
			lines = append(lines, "  "+line)
		}
	}
	if lines == nil {
		lines = []string{"none"}
	}
	p.section("Warnings", lines)
}

func (p *reporter) outcome(records []*record) (lines []string) {
	var (
		requests  []*record
		scheduled []cells.CGI
		stopped   cells.Group
		passes    = map[sib.Type]int{}
		cancels   int
	)
	for _, r := range records {
		switch m := r.message.(type) {
		case *warning.Request:
			if requests = append(requests, r); len(requests) == 1 && m.Content != nil {
				lines = append(lines, content(m.Key.MessageID, m.DCS, m.Content))
			}
		case *warning.Cancel:
			cancels++
		case *warning.Response:
			for c := range listed(m) {
				scheduled = append(scheduled, c.CGI)
			}
		case *warning.CancelResponse:
			stopped.Cells = slices.AppendSeq(stopped.Cells, listed(m))
		default:
			if r.block.Last || r.block.Type.IsPrimary() {
				passes[r.block.Type]++
			}
		}
	}
	lines = append(lines, deliveries(requests))
	if scheduled != nil {
		lines = append(lines, "scheduled: "+p.cgis(scheduled))
	}
	if stopped.Cells != nil {
		lines = append(lines, p.lists(warning.TypeCancelResponse, cells.Report{Form: cells.ByCell, Groups: []cells.Group{stopped}})...)
	} else if cancels > 0 {
		lines = append(lines, "cancelled, but no response lists a cell")
	}
	for t := sib.SIB6; t <= sib.SIB12; t++ {
		if passes[t] > 0 {
			lines = append(lines, fmt.Sprintf("heard: %s in %s, over all cells", text.Count(passes[t], "broadcast"), t))
		}
	}
	return lines
}

func deliveries(requests []*record) string {
	if requests == nil {
		return "its request is not in the capture"
	}
	has := func(v verdict) func(*record) bool {
		return func(r *record) bool {
			return slices.ContainsFunc(r.findings, func(f finding) bool { return f.verdict == v })
		}
	}
	amfs := distinct(mapped(requests, func(r *record) *amf { return r.amf }))
	parts := []string{fmt.Sprintf("%s from frame %d on, through %s, to %s",
		text.Count(len(requests), "request"), requests[0].frame, amfNames(amfs), nodeNames(nodesOf(requests)))}
	for _, kind := range []struct {
		label string
		is    func(*record) bool
	}{
		{"duplicates", has(duplicate)}, {"late copies", has(late)}, {"late copies back on air", has(revived)}, {"reloads", has(reload)},
		{"refused", (*record).refused}, {"unanswered", func(r *record) bool { return r.answer == nil }},
	} {
		if n := len(requests) - len(slices.DeleteFunc(slices.Clone(requests), kind.is)); n > 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", kind.label, n))
		}
	}
	return strings.Join(parts, "; ")
}
