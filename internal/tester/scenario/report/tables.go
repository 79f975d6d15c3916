package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/ran"
)

const maxTableRows = 100

type checkRow struct {
	*play.Check
	Facts excerpt[factRow]
}

type factRow struct{ Subject, Want, Got string }

// checks puts the failures first.
func (h *history) checks() excerpt[checkRow] {
	var rows []checkRow
	for i := range h.Checks {
		rows = append(rows, checkRow{Check: &h.Checks[i]})
	}
	list := firstOf(toFront(rows, checkRow.Failed), maxTableRows)
	for i, row := range list.Shown {
		list.Shown[i].Facts = firstOf(factsOf(row.Check), shownMismatches)
	}
	return list
}

func factsOf(c *play.Check) (rows []factRow) {
	got := map[scenario.Fact]string{}
	for _, m := range c.Mismatches {
		got[m.Fact] = m.Got
	}
	var facts cellGroups[factRow]
	for _, f := range c.Facts {
		row := factRow{f.Field, f.Want, f.Want}
		if other, differs := got[f]; differs {
			row.Got = other
		}
		if where := facts.of(row); f.Cell.Node != "" {
			where.add(f.Cell.Node, f.Cell.ID)
		}
	}
	for _, row := range facts.order {
		if where := facts.of(row); len(where) > 0 {
			row.Subject = strings.TrimPrefix(row.Subject+" in ", "cells in ") + where.String()
		}
		rows = append(rows, row)
	}
	return toFront(rows, func(r factRow) bool { return r.Want != r.Got })
}

func (h *history) races() excerpt[string] {
	var races cellGroups[play.Race]
	for _, race := range h.Races {
		cell := race.Cell
		race.Cell = scenario.Cell{}
		races.of(race).add(cell.Node, cell.ID)
	}
	var lines []string
	for _, race := range races.order {
		lines = append(lines, fmt.Sprintf("At %s, a late copy from %s put %s back on air in %s (%s).", clock(race.At), race.From, race.Key, races.of(race), race.Kind))
	}
	return firstOf(lines, shownMismatches)
}

type auditRow struct {
	audit.Row
	Cells cellSet
}

// audit joins the cells with the same figures. If not all fit, wrong estimates come first.
func (h *history) audit() excerpt[auditRow] {
	var figures cellGroups[audit.Row]
	for _, row := range h.Audit {
		node, cell := row.Node, row.Cell
		row.Node, row.Cell = "", 0
		figures.of(row).add(node, cell)
	}
	var rows []auditRow
	for _, row := range figures.order {
		rows = append(rows, auditRow{row, figures.of(row)})
	}
	if len(rows) > maxTableRows {
		rows = toFront(rows, func(r auditRow) bool {
			return r.ByResponses != r.Actual || r.ByStatus != r.Actual || r.ByIndications != r.Actual
		})
	}
	return firstOf(rows, maxTableRows)
}

type warningRow struct {
	Key         dedupe.Key
	At          time.Duration
	Facts, Text string
}

// warnings lists the requests that reached a node. A key that came with other
// content is listed again.
func (h *history) warnings() excerpt[warningRow] {
	var rows []warningRow
	seen := map[warningRow]bool{}
	for i := range h.Events {
		if e := h.Events[i]; e.Kind == ran.EventWarning {
			row := warningOf(e.Key, e.Request)
			if !seen[row] {
				seen[row], row.At = true, h.at(e)
				rows = append(rows, row)
			}
		}
	}
	return firstOf(rows, maxTableRows)
}

func warningOf(key dedupe.Key, r *ran.Request) warningRow {
	row, facts := warningRow{Key: key}, []string{cbs.Describe(key.MessageID), text.Count(int(r.Broadcasts), "broadcast")}
	add := func(applies bool, fact string) {
		if applies {
			facts = append(facts, fact)
		}
	}
	if r.Broadcasts == 0 && r.Concurrent && r.Period > 0 {
		facts[1] = "until stopped"
	}
	add(r.Period > 0, "every "+clock(r.Period))
	add(r.Concurrent, "concurrent")
	add(r.Coordinates != nil, "with coordinates")
	if r.WarningType != nil {
		facts = append(facts, "primary notification: "+cbs.WarningType(*r.WarningType).String())
	}
	if r.Content != nil && r.DCS != nil {
		words, err := cbs.Decode(*r.DCS, r.Content)
		if err == nil && key.MessageID != cbs.TriggerID {
			row.Text = words.Body
		}
	}
	add(row.Text == "" && r.Content != nil, text.Count(len(r.Content), "octet")+" of content, not text")
	row.Facts = strings.Join(facts, " · ")
	return row
}
