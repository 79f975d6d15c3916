package cbcf

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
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
	target  Target
	// number counts the warnings from 1.
	number uint64
	// plans is by RAT, and nil where the warning does not fit the SIBs.
	plans [2]*scheduler.Plan
	// start is when the first broadcast is due, and end the last.
	start, end time.Duration
	// stops is the later requests that ended the warning in part of its scope.
	stops []*scope
	// proposed is the stops that no AMF has taken or refused yet. undecided counts
	// the warning's own requests in that state, and reloading its open reloads.
	proposed             []*scope
	undecided, reloading int
	// contested is set once a later warning of another CBCF has been heard of.
	contested bool
	// cancelled is the cells that a response said it was stopped in, whoever
	// asked for that.
	cancelled set[cells.CGI]
	// A refresh leaves out the cells that are confirmed, since they have listed the
	// warning after the last new subscription, and those that another CBCF's
	// Cancel-All may have swept.
	confirmed, swept set[cells.CGI]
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

// begin notes a warning, and returns nil if it makes no broadcast. It also
// returns what the warning replaces.
func (c *Core) begin(now time.Duration, m *warning.Request, t Target) (w *liveWarning, replaces stop) {
	w = &liveWarning{scope: newScope(warning.TypeResponse, m.Key, m.Area, t), message: m, target: t, start: now, end: now}
	if !w.plan() {
		return nil, replaces
	}
	if at, known := c.lastCancel[w.key]; known {
		w.ignoreCancelsUntil = at + cancelResponseTime
	}
	// Cells drop a key that they are broadcasting, and so replace nothing
	// (TS 38.413 8.9.1.2).
	replacing := *w.scope
	for _, known := range c.live {
		if known.key != w.key || known.apartFrom(w.scope) || known.doomed() {
			continue
		}
		if known.whole() && known.contains(w.scope) {
			known.repeated = true
			return known, replaces
		}
		replacing.duplicateIn = append(replacing.duplicateIn, known.coverage())
	}
	if !m.Concurrent {
		replaces = c.proposeStop(EndReplaced, &replacing, func(other *liveWarning) bool { return other.key != w.key })
	}
	if len(c.live) >= maxLive {
		oldest := c.live[0]
		c.end(now, EndForgotten, func(w *liveWarning) bool { return w == oldest })
	}
	c.lastWarning++
	w.number, c.live = c.lastWarning, append(c.live, w)
	return w, replaces
}

// coverage leaves out the stops that were duplicates in places, or a long run
// would build chains of them. If unsure, reload: a spare request is harmless, a
// missing warning is not.
func (w *liveWarning) coverage() coverage {
	return coverage{w.scope, slices.DeleteFunc(slices.Concat(w.stops, w.proposed), func(s *scope) bool { return s.duplicateIn != nil })}
}

// whole reports whether the warning has not been stopped anywhere, nor is about to be.
func (w *liveWarning) whole() bool { return len(w.stops)+len(w.proposed)+len(w.cancelled) == 0 }

// doomed reports whether a request that awaits its answer would end the warning.
func (w *liveWarning) doomed() bool {
	return slices.ContainsFunc(w.proposed, func(s *scope) bool { return s.contains(w.scope) })
}

// follow notes a response with the warning's key. It may be to another CBCF's
// request, such as a "pwsim cancel" beside a "pwsim send --follow".
func (w *liveWarning) follow(e Event) {
	if e.Kind == Cancelled && e.At < w.ignoreCancelsUntil {
		return
	}
	for _, cell := range w.share(e.Cells) {
		if e.Kind == Scheduled {
			delete(w.cancelled, cell.CGI)
			delete(w.swept, cell.CGI)
			w.confirmed.add(cell.CGI)
		} else {
			w.cancelled.add(cell.CGI)
		}
	}
}

// overhear notes a response with a key that this CBCF has no live warning for.
func (w *liveWarning) overhear(e Event) {
	w.contested = w.contested || e.Kind == Scheduled
	for _, cell := range e.Cells {
		// The response to a Cancel-All counts no broadcasts (TS 38.413 8.9.2.2).
		if e.Kind == Cancelled && cell.Broadcasts == 0 {
			w.swept.add(cell.CGI)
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
