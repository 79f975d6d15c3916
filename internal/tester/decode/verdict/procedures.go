package verdict

import (
	"slices"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scheduler"
)

func (n *node) apply(r *exchange.Record) {
	if r.Refused() {
		return
	}
	switch m := r.Message.(type) {
	case *warning.Request:
		n.writeReplace(r, m)
	case *warning.Cancel:
		n.cancel(r, m)
	case *warning.Restart, *warning.Failure:
		if r.CopyOf == nil {
			n.clear(r)
		}
	}
}

// clear empties the cells of a Failure or Restart Indication.
func (n *node) clear(r *exchange.Record) {
	var affected []*cell
	for c := range n.CellsListedIn(r) {
		affected = append(affected, &n.cells[c.Index])
	}
	if len(affected) == len(n.Cells) {
		affected = append(affected, n.unnamed())
	}
	for _, c := range affected {
		n.air.StopAll(c.index, func(*scheduler.Plan, uint32) {})
		if c.deliveries, c.restart, c.failed = nil, nil, r.Type == warning.TypeFailure; !c.failed {
			c.restart = r
		}
	}
}

// concerned returns the cells in a request's area or in its response, and the
// latter as a set.
func (n *node) concerned(r *exchange.Record) (all []*cell, listed map[*exchange.Cell]bool) {
	if r.Responded() {
		listed = n.CellsListedIn(r.Answer)
	}
	for c := range listed {
		all = append(all, &n.cells[c.Index])
	}
	if n.Table != nil {
		for _, i := range n.Table.Match(r.Area()).Cells {
			if !listed[n.Cells[i]] {
				all = append(all, &n.cells[i])
			}
		}
	}
	slices.SortFunc(all, func(a, b *cell) int { return a.index - b.index })
	n.judge.visits += len(all)
	return all, listed
}

func (n *node) cancel(r *exchange.Record, m *warning.Cancel) {
	all, _ := n.concerned(r)
	for _, c := range append(all, n.unnamed()) {
		if m.All {
			n.air.StopAll(c.index, func(plan *scheduler.Plan, _ uint32) { n.end(c, plan, r.At, r, dedupe.Cancelled) })
			continue
		}
		for plan := range n.air.Running(c.index) {
			if n.judge.keys[plan.ID] == m.Key {
				n.air.Stop(c.index, plan)
				n.end(c, plan, r.At, r, dedupe.Cancelled)
				break
			}
		}
	}
}

func (n *node) writeReplace(r *exchange.Record, m *warning.Request) {
	if n.judge.firstRequests[m.Key] == nil {
		n.judge.firstRequests[m.Key] = r
	}
	all, listed := n.concerned(r)
	// A node that lists its cells in other messages, and none here, scheduled nothing.
	explained := r.Responded() && !n.AssumedCells && exchange.AreaList(r.Answer.Message).Groups == nil
	for _, c := range all {
		accepted := listed[c.Cell] || r.Answer == nil && !c.failed && m.Airs()
		explained = explained || accepted || c.deliveries[m.Key] != nil
		n.writeCell(r, m, c, accepted, listed[c.Cell])
	}
	if !explained {
		n.writeCell(r, m, n.unnamed(), true, false)
	}
}

// writeCell judges a request in one cell. listed says that the response lists the
// cell, and accepted that it does or, for want of a response, is assumed to.
func (n *node) writeCell(r *exchange.Record, m *warning.Request, c *cell, accepted, listed bool) {
	j, d, state := n.judge, c.deliveries[m.Key], dedupe.New
	if d != nil {
		state, _ = d.memory.Check(r.At, m.Key, n.amfIndex(r))
	}
	switch {
	case state == dedupe.New:
		if d == nil && accepted && c.restart != nil && j.firstRequests[m.Key].Before(c.restart) {
			j.find(r, Finding{Kind: Reload, Earlier: c.restart}, c)
		}
	case state == dedupe.Running:
		j.find(r, Finding{Kind: Duplicate, Earlier: d.request}, c)
		accepted = false
	case state != dedupe.Finished && listed:
		j.find(r, Finding{Kind: BackOnAir, Earlier: d.request, EndedBy: d.endedBy}, c)
		if r.At-d.endedAt < n.settings.LateCopyWindow {
			n.settings.LateCopyWindow = 0
		}
	default:
		j.find(r, Finding{Kind: Late, Earlier: d.request, EndedBy: d.endedBy}, c)
		// The response lists the cell whether or not a finished warning starts again.
		accepted = listed && r.At-d.endedAt >= n.settings.LateCopyWindow
	}
	if accepted {
		n.start(r, m, c)
	}
}

func (n *node) start(r *exchange.Record, m *warning.Request, c *cell) {
	plan := n.plan(m)
	if plan == nil {
		return
	}
	n.air.Add(r.At, c.index, plan, func(replaced *scheduler.Plan, _ uint32) {
		if d := n.end(c, replaced, r.At, r, dedupe.Replaced); c.Cell != nil {
			n.judge.find(r, Finding{Kind: Replaces, Earlier: d.request}, c)
		}
	})
	if c.deliveries == nil {
		c.deliveries = map[dedupe.Key]*delivery{}
	}
	c.deliveries[m.Key] = &delivery{request: r}
	c.deliveries[m.Key].memory.Start(m.Key, n.amfIndex(r))
	n.judge.deliveries++
	if captured := n.sibs[m.Key]; captured != nil && c.Cell != nil {
		captured.cells = append(captured.cells, c.Cell)
	}
}

// amfIndex gives one position to all the AMFs beyond those that a Memory tells apart.
func (n *node) amfIndex(r *exchange.Record) dedupe.AMF {
	const last = dedupe.MaxAMFs - 1
	if i := slices.Index(n.AMFs[:min(len(n.AMFs), last)], r.AMF); i >= 0 {
		return dedupe.AMF(i)
	}
	return last
}
