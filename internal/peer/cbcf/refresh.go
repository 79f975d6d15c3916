package cbcf

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
)

// refreshTimes is when the live warnings are sent again after a new subscription.
// Once is not enough, because nodes return to a restarted AMF one by one.
var refreshTimes = [...]time.Duration{0, 2 * time.Second, 6 * time.Second, 14 * time.Second, 30 * time.Second, 62 * time.Second}

// Every node gets the whole area list, so it is worth naming only a few cells.
const fewCells = 256

// maxAreaCells is the length of a Warning Area List (TS 38.413 9.3.1.37).
const maxAreaCells = 65535

// Resubscribed tells the Core that an AMF notifies it again after a time in which
// it did not. No Restart Indication of that time is repeated, so the live warnings
// go again to all their cells. Those that kept them drop the copies.
func (c *Core) Resubscribed(now time.Duration, amf int) {
	c.Advance(now)
	c.emit(now, Event{Kind: Resubscribed, AMF: c.amfs[amf].Name})
	c.amfs[amf].absent = true
	c.heard(now, amf)
	c.dispatch(now)
}

// heard notes a sign of life. An AMF that was absent may have lost its nodes and their
// indications, though the subscription stands: it was frozen, or is behind a PWS-IWF.
func (c *Core) heard(now time.Duration, amf int) {
	wasAbsent := c.amfs[amf].absent
	if c.amfs[amf].silent, c.amfs[amf].absent = false, false; !wasAbsent {
		return
	}
	// A Failure Indication may have been missed too, so no restart is known to be a copy.
	clear(c.restarted)
	if !c.config.NoReload && len(c.live) > 0 {
		c.planRefreshes(now, amf)
	}
}

// planRefreshes replaces the refreshes that wait for this AMF.
func (c *Core) planRefreshes(now time.Duration, amf int) {
	c.debts.later = slices.DeleteFunc(c.debts.later, func(d *debt) bool { return d.restart == nil && d.amf == amf })
	for _, w := range c.live {
		w.confirmed = nil
	}
	c.amfs[amf].refreshes = refreshPlan{since: now}
	c.planNextRefresh(amf)
}

// refreshPlan is how far an AMF has got through refreshTimes. Its refreshes go one after
// another: at a slow core, several at once would time each other out, again and again.
type refreshPlan struct {
	since   time.Duration
	planned int
	current *debt
}

func (c *Core) planNextRefresh(amf int) {
	if p := &c.amfs[amf].refreshes; p.planned < len(refreshTimes) {
		p.current = &debt{amf: amf}
		c.debts.postpone(p.current, p.since+refreshTimes[p.planned])
		p.planned++
	}
}

// paid follows a refresh with the next, unless a newer plan has taken its place.
func (c *Core) paid(d *debt) {
	if d == c.amfs[d.amf].refreshes.current {
		c.planNextRefresh(d.amf)
	}
}

// refreshes builds the orders that put a debt's first warning back into every
// cell that should have it.
func (c *Core) refreshes(now time.Duration, d *debt) (events []Event, err error) {
	w := d.owed[0].liveWarning
	message := *w.message
	nr, nrLeft := w.remaining(now, cells.NR)
	eutra, eutraLeft := w.remaining(now, cells.EUTRA)
	if !nrLeft && !eutraLeft {
		return nil, nil
	}
	message.Broadcasts = max(nr, eutra)
	// Another CBCF's warning may have replaced this one, and must not be replaced in turn.
	message.Concurrent = message.Concurrent || w.contested
	areas, err := c.refreshAreas(w)
	if err != nil {
		return nil, d.failure(err)
	}
	for _, area := range areas {
		m := message
		m.Area = area
		o, err := w.target.order(m.Key, &m)
		if err != nil {
			return nil, d.failure(err)
		}
		events = append(events, Event{Kind: Refresh, Order: &o, Cells: uncounted(area.Cells)})
	}
	return events, nil
}

// refreshAreas is the warning's own area, or else the cells that it names or that once
// listed it, have not stopped it, and have not listed it since the new subscription.
func (c *Core) refreshAreas(w *liveWarning) (areas []cells.Area, err error) {
	intact, all := w.whole() && len(w.swept) == 0, []cells.Area{w.message.Area}
	if intact && len(w.confirmed) == 0 {
		return all, nil
	}
	if intact && w.form == cells.ByCell {
		missing := slices.DeleteFunc(slices.Clone(w.message.Area.Cells), func(cell cells.CGI) bool { return w.confirmed[cell] })
		if len(missing) == 0 {
			return nil, nil
		}
		return []cells.Area{{Form: cells.ByCell, Cells: missing}}, nil
	}
	if w.listed == nil || slices.ContainsFunc(w.stops, func(s *scope) bool { return s.needsListing() && s.listed == nil }) {
		return nil, errors.New("it was stopped in part of its area, and no response says which cells are left")
	}
	var byRAT [2][]cells.CGI
	for _, cell := range slices.SortedFunc(maps.Keys(w.listed), compareCGIs) {
		stopped := w.cancelled[cell] || w.swept[cell] || slices.ContainsFunc(w.stops, func(s *scope) bool { return s.mayHold(cell, c.failed[cell]) })
		if !stopped && !w.confirmed[cell] {
			byRAT[cell.RAT] = append(byRAT[cell.RAT], cell)
		}
	}
	if intact && len(byRAT[cells.NR])+len(byRAT[cells.EUTRA]) > fewCells {
		return all, nil
	}
	for _, list := range byRAT {
		for part := range slices.Chunk(list, maxAreaCells) {
			areas = append(areas, cells.Area{Form: cells.ByCell, Cells: part})
		}
	}
	return areas, nil
}
