package cbcf

import (
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/scheduler"
)

// cancelResponseTime is how long the responses to a cancel may keep coming.
const cancelResponseTime = time.Minute

// liveWarning is a request that cells are taken to be broadcasting.
type liveWarning struct {
	*scope
	message *warning.Request
	omcID   string
	// plans is by RAT, and nil where the warning does not fit the SIBs.
	plans [2]*scheduler.Plan
	// start is when the first broadcast is due, and end the last.
	start, end time.Duration
	// stops is the later requests that ended the warning in part of its scope.
	stops []*scope
	// cancelled is the cells that a response said it was stopped in, whoever
	// asked for that.
	cancelled set[cells.CGI]
	// repeated is set once a second request has asked for the same.
	repeated bool
	// A cancel response that comes before this time is taken to answer a cancel
	// that this CBCF sent before the warning.
	ignoreCancelsUntil time.Duration
	// ended is the reason of its Ended event.
	ended string
}

// Live is a warning that a restarted cell would get.
type Live struct {
	Message *warning.Request
	Since   time.Duration
}

// Live lists the warnings that have neither been stopped nor run out, oldest first.
func (c *Core) Live() []Live {
	var live []Live
	for _, w := range c.live {
		live = append(live, Live{w.message, w.start})
	}
	return live
}

// begin notes a warning, and returns nil if it makes no broadcast.
func (c *Core) begin(now time.Duration, m *warning.Request, t Target) *liveWarning {
	w := &liveWarning{scope: newScope(warning.TypeResponse, m.Key, m.Area, t), message: m, omcID: t.OMCID, start: now, end: now}
	if !w.plan() {
		return nil
	}
	if at, known := c.lastCancel[w.key]; known {
		w.ignoreCancelsUntil = at + cancelResponseTime
	}
	// Cells drop a key that they are broadcasting, and so replace nothing
	// (TS 38.413 8.9.1.2).
	replacing := *w.scope
	for _, known := range c.live {
		if known.key != w.key || known.apartFrom(w.scope) {
			continue
		}
		if known.whole() && known.contains(w.scope) {
			known.repeated = true
			return known
		}
		replacing.duplicateIn = append(replacing.duplicateIn, known.coverage())
	}
	if !m.Concurrent {
		c.stop(now, EndReplaced, &replacing, func(other *liveWarning) bool { return other.key != w.key })
	}
	if len(c.live) >= maxLive {
		oldest := c.live[0]
		c.end(now, EndForgotten, func(w *liveWarning) bool { return w == oldest })
	}
	c.live = append(c.live, w)
	return w
}

// coverage leaves out the stops that were duplicates in places, or a long run
// would build chains of them. If unsure, reload: a spare request is harmless, a
// missing warning is not.
func (w *liveWarning) coverage() coverage {
	return coverage{w.scope, slices.DeleteFunc(slices.Clone(w.stops), func(s *scope) bool { return s.duplicateIn != nil })}
}

// whole reports whether the warning has not been stopped anywhere.
func (w *liveWarning) whole() bool { return len(w.stops)+len(w.cancelled) == 0 }

// follow notes a response with the warning's key. It may be to another CBCF's
// request, such as a "pwsim cancel" beside a "pwsim send --follow".
func (w *liveWarning) follow(e Event) {
	if e.Kind == Cancelled && e.At < w.ignoreCancelsUntil {
		return
	}
	if w.cancelled == nil {
		w.cancelled = set[cells.CGI]{}
	}
	for _, cell := range e.Cells {
		if e.Kind == Scheduled {
			delete(w.cancelled, cell.CGI)
		} else if len(w.cancelled) < maxCells {
			w.cancelled[cell.CGI] = true
		}
	}
}

// plan works out the air time for each kind of node, and reports whether either
// broadcasts anything.
func (w *liveWarning) plan() bool {
	for rat := range w.plans {
		radio := sib.DefaultRadio(cells.RAT(rat))
		b, err := radio.Prepare(w.message)
		if err != nil {
			continue
		}
		w.plans[rat] = &b.Plan
		w.end = max(w.end, w.start+min(b.Plan.AirTime(radio.Periodicity), Never-w.start))
	}
	return w.plans != [2]*scheduler.Plan{}
}

// remaining is the Number of Broadcasts Requested for a reload. It reports false
// if this kind of node has no broadcast left to make.
func (w *liveWarning) remaining(now time.Duration, rat cells.RAT) (uint16, bool) {
	plan := w.plans[rat]
	if plan == nil || plan.Broadcasts == 0 {
		return 0, plan != nil
	}
	left := plan.Broadcasts - uint16(plan.CountAfter(now-w.start, sib.DefaultRadio(rat).Periodicity))
	return left, left > 0
}

func (c *Core) cancel(now time.Duration, m *warning.Cancel, t Target) {
	if len(c.lastCancel) >= maxLive {
		maps.DeleteFunc(c.lastCancel, func(_ dedupe.Key, at time.Duration) bool { return at < now-cancelResponseTime })
	}
	if len(c.lastCancel) < maxLive {
		c.lastCancel[m.Key] = now
	}
	c.stop(now, EndCancelled, newScope(warning.TypeCancelResponse, m.Key, m.Area, t), func(w *liveWarning) bool { return m.All || w.key == m.Key })
}

// stop ends the chosen warnings within a scope.
func (c *Core) stop(now time.Duration, reason string, within *scope, chosen func(*liveWarning) bool) {
	c.end(now, reason, func(w *liveWarning) bool { return chosen(w) && within.contains(w.scope) })
	for _, w := range c.live {
		if chosen(w) && !within.apartFrom(w.scope) {
			w.stops = append(w.stops, within)
		}
	}
	c.end(now, EndForgotten, func(w *liveWarning) bool { return len(w.stops) > maxStops })
}

func (c *Core) end(now time.Duration, reason string, chosen func(*liveWarning) bool) {
	c.live = slices.DeleteFunc(c.live, func(w *liveWarning) bool {
		if !chosen(w) {
			return false
		}
		w.ended = reason
		c.emit(now, Event{Kind: Ended, Key: w.key, Reason: reason})
		return true
	})
}
