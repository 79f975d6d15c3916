package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/tester/decode/verdict"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// summary says what came of each warning.
func (p *reporter) summary() {
	var byKey lists.Groups[dedupe.Key, *exchange.Record]
	all := func(r *exchange.Record) bool {
		m, ok := exchange.Relayed(r.Message).(*warning.Cancel)
		return ok && m.All
	}
	cancelledAll := map[dedupe.Key]bool{}
	for _, r := range p.Records {
		// The key of a Cancel-All names no warning.
		if r.Role == exchange.RoleOrder {
			cancelledAll[r.Key()] = all(r)
		}
		if r.Role == exchange.RoleOther || r.Type == warning.TypeRestart || r.Type == warning.TypeFailure || r.Err != nil ||
			all(r) || r.AnswerTo != nil && all(r.AnswerTo) || r.Role == exchange.RoleNotification && cancelledAll[r.Key()] {
			continue
		}
		byKey.Add(r.Key(), r)
	}
	var lines []string
	for _, key := range byKey.Keys {
		lines = append(lines, fmt.Sprintf("%s, %s", key, cbs.Describe(key.MessageID)))
		for _, line := range p.outcome(byKey.ByKey[key]) {
			lines = append(lines, "  "+line)
		}
	}
	if lines == nil {
		lines = []string{"none"}
	}
	p.section("Warnings", lines)
}

func (p *reporter) outcome(records []*exchange.Record) (lines []string) {
	var (
		requests  []*exchange.Record
		scheduled []cells.CGI
		stopped   cells.Group
		passes    = map[sib.Type]int{}
		cancels   int
		// A capture may repeat a long response any number of times.
		listed = map[*exchange.PDU]bool{}
	)
	for _, r := range records {
		if m, ok := exchange.Relayed(r.Message).(*warning.Request); ok && lines == nil && m.Content != nil {
			lines = append(lines, describe.Content(m.Key.MessageID, m.DCS, m.Content))
		}
		if r.Role == exchange.RoleResponse {
			if listed[r.PDU] {
				continue
			}
			listed[r.PDU] = true
		}
		switch m := r.Message.(type) {
		case *warning.Request:
			requests = append(requests, r)
		case *warning.Cancel:
			cancels++
		case *warning.Response:
			for c := range exchange.ListedCells(m) {
				scheduled = append(scheduled, c.CGI)
			}
		case *warning.CancelResponse:
			stopped.Cells = slices.AppendSeq(stopped.Cells, exchange.ListedCells(m))
		case nil:
			if r.SIB.Last || r.SIB.Type.IsPrimary() {
				passes[r.SIB.Type]++
			}
		}
	}
	orders := p.orders(records)
	if lines = append(lines, orders...); requests != nil || orders == nil {
		lines = append(lines, p.deliveries(requests))
	}
	if scheduled != nil {
		lines = append(lines, "scheduled: "+p.nameCells(scheduled))
	}
	if stopped.Cells != nil {
		lines = append(lines, p.AreaLists(warning.TypeCancelResponse, cells.Report{Form: cells.ByCell, Groups: []cells.Group{stopped}})...)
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

func (p *reporter) deliveries(requests []*exchange.Record) string {
	if requests == nil {
		return "its request is not in the capture"
	}
	has := func(v verdict.Kind) func(*exchange.Record) bool {
		return func(r *exchange.Record) bool {
			return slices.ContainsFunc(p.findings[r], func(f verdict.Finding) bool { return f.Kind == v })
		}
	}
	parts := []string{fmt.Sprintf("%s from frame %d on, through %s, to %s",
		text.Count(len(requests), "request"), requests[0].Frame, describe.AMFs(coresOf(requests)), describe.Nodes(exchange.NodesOf(requests)))}
	parts = append(parts, tallies(requests, tally{"duplicates", has(verdict.Duplicate)}, tally{"late copies", has(verdict.Late)},
		tally{"late copies back on air", has(verdict.BackOnAir)}, tally{"reloads", has(verdict.Reload)})...)
	return strings.Join(append(parts, tallies(requests, unaccepted...)...), "; ")
}

func coresOf(records []*exchange.Record) []*exchange.AMF {
	return lists.Distinct(lists.Map(records, func(r *exchange.Record) *exchange.AMF { return r.AMF }))
}

// tally is a kind of request that a summary counts.
type tally struct {
	label string
	is    func(*exchange.Record) bool
}

var unaccepted = []tally{{"refused", (*exchange.Record).Refused}, {"unanswered", func(r *exchange.Record) bool { return r.Answer == nil }}}

func tallies(requests []*exchange.Record, kinds ...tally) (parts []string) {
	for _, kind := range kinds {
		if n := count(requests, kind.is); n > 0 {
			parts = append(parts, fmt.Sprintf("%s: %d", kind.label, n))
		}
	}
	return parts
}

func count(records []*exchange.Record, is func(*exchange.Record) bool) int {
	return len(records) - len(slices.DeleteFunc(slices.Clone(records), is))
}
