package ran

import (
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scheduler"
)

// The values of Event.Reason in an EventDuplicate.
var duplicateReasons = [...]string{
	dedupe.Running: "running", dedupe.Finished: "finished", dedupe.Replaced: "replaced", dedupe.Cancelled: "cancelled",
}

// writeReplace is the Write-Replace Warning procedure (TS 38.413 8.9.1). Each
// cell decides for itself whether the request is a duplicate; otherwise one
// restarted cell could never be reloaded while its neighbours still broadcast.
func (n *Node) writeReplace(now time.Duration, l *link, m *warning.Request) cells.Report {
	match := n.table.Match(m.Area)
	n.emitWarning(now, l, m, len(match.Cells))
	var (
		outcomes        = make([]cells.Outcome, len(match.Cells))
		from            = dedupe.AMF(l.index)
		w               *activeWarning
		refused         skipReason
		started, copies int
		cell            int
		why             = endCause{at: now, state: WarningReplaced, amf: l.amf, by: m.Key}
	)
	replaced := func(p *scheduler.Plan, count uint32) { n.ended(cell, p, count, &why) }
	for i := range match.Cells {
		cell = match.Cells[i]
		c := &n.cells[cell]
		if c.refuses {
			n.skip(now, l, cell, m.Key, skipReason{reason: c.state.String()})
			continue
		}
		if verdict, first := c.memory.Check(now, m.Key, from); verdict != dedupe.New {
			copies++
			outcomes[i].Listed = verdict == dedupe.Running || verdict == dedupe.Finished
			if n.wants(EventDuplicate) {
				n.emitKey(now, cell, m.Key, &Event{
					Kind: EventDuplicate, AMF: l.amf, Reason: duplicateReasons[verdict],
					FirstAMF: n.links[first].amf, FirstMME: n.links[first].core == coreEPC,
				})
			}
			continue
		}
		// The SIBs are encoded for the first cell that needs them, so a copy costs none.
		if w == nil && refused.reason == "" {
			if w, refused = n.newWarning(m); w != nil {
				n.addWarning(w)
			}
		}
		switch {
		case w == nil:
			n.skip(now, l, cell, m.Key, refused)
		case !n.air.Add(now, cell, &w.Plan, replaced):
			n.skip(now, l, cell, m.Key, skipReason{SkipFull, "the cell holds as many warnings as max_warnings allows"})
		default:
			started++
			c.memory.Start(m.Key, from)
			outcomes[i].Listed = true
			if n.wants(EventScheduled) {
				n.emitKey(now, cell, m.Key, &Event{Kind: EventScheduled, AMF: l.amf})
			}
		}
	}
	if copies > 0 {
		l.counters.duplicates.Add(1)
	}
	if started > 0 {
		w.cells = started
		n.restartAfterSetup(0) // a Restart Indication would now claim wrongly that the cells are empty
		n.planReports(w, match.Cells)
	} else if w != nil {
		n.removeWarning(w)
	}
	if started+copies == 0 {
		n.reportRefusal(now, m.Key, match.Cells)
	}
	n.sendReports(now)
	return match.Report(outcomes)
}

func (n *Node) emitWarning(now time.Duration, l *link, m *warning.Request, matched int) {
	if n.wants(EventWarning) {
		n.emit(now, &Event{Kind: EventWarning, AMF: l.amf, HasKey: true, Key: m.Key, Request: &Request{
			Period: m.Interval(), Broadcasts: m.Broadcasts, Concurrent: m.Concurrent,
			WarningType: m.WarningType, DCS: m.DCS, Content: m.Content, Coordinates: m.Coordinates,
		}})
	}
	if matched == 0 {
		n.emit(now, &Event{Kind: EventSkipped, AMF: l.amf, HasKey: true, Key: m.Key, Reason: SkipOutsideArea})
	}
}

func (n *Node) skip(now time.Duration, l *link, cell int, key dedupe.Key, why skipReason) {
	if why.reason == SkipFull {
		l.counters.full.Add(1)
	}
	n.emitKey(now, cell, key, &Event{Kind: EventSkipped, AMF: l.amf, Reason: why.reason, Detail: why.detail})
}
