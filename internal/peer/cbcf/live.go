package cbcf

import (
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// cancelEcho is how long the responses to a cancel may keep coming.
const cancelEcho = time.Minute

// liveWarning is a request that cells are taken to be broadcasting.
type liveWarning struct {
	*scope
	message *warning.Request
	omcID   string
	// start is when the first broadcast is due, and end the last.
	start, end time.Duration
	// stops is the later requests that ended the warning in part of its scope.
	stops []*scope
	// cancelled is the cells that a response said it was stopped in, whoever
	// asked for that.
	cancelled set[cells.CGI]
	// repeated is set once a second request has asked for the same.
	repeated bool
	// Until deafUntil, a cancel's response is taken to answer this CBCF's own cancel
	// from before the warning.
	deafUntil time.Duration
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
func (c *Core) begin(now time.Duration, m *warning.Request, t namf.Transfer) *liveWarning {
	if !m.Airs() {
		return nil
	}
	w := &liveWarning{scope: newScope(warning.TypeResponse, m.Area, t), message: m, omcID: t.OMCID, start: now, end: now}
	if at, known := c.lastCancel[w.key]; known {
		w.deafUntil = at + cancelEcho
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
		replacing.spared = append(replacing.spared, known.coverage())
	}
	if !m.Concurrent {
		c.stop(now, EndReplaced, &replacing, func(other *liveWarning) bool { return other.key != w.key })
	}
	switch {
	case !m.AirsContent():
	case m.Broadcasts == 0:
		w.end = Never
	default:
		// 65535 of the longest period are 272 years, which a Duration still holds.
		w.end += time.Duration(m.Broadcasts-1) * w.message.Interval()
	}
	if len(c.live) >= maxLive {
		oldest := c.live[0]
		c.end(now, EndForgotten, func(w *liveWarning) bool { return w == oldest })
	}
	c.live = append(c.live, w)
	return w
}

// coverage leaves out the stops that spare other places in turn. That errs towards
// a reload, and keeps a long run from building chains of them.
func (w *liveWarning) coverage() coverage {
	return coverage{w.scope, slices.DeleteFunc(slices.Clone(w.stops), func(s *scope) bool { return s.spared != nil })}
}

// whole reports whether the warning has not been stopped anywhere.
func (w *liveWarning) whole() bool { return len(w.stops)+len(w.cancelled) == 0 }

// follow notes a response with the warning's key. It may be to another CBCF's
// request, such as a "pwsim cancel" beside a "pwsim send --follow".
func (w *liveWarning) follow(e Event) {
	if e.Kind == Cancelled && e.At < w.deafUntil {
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

// remaining is the Number of Broadcasts Requested for a reload before the end.
func (w *liveWarning) remaining(now time.Duration) uint16 {
	if w.message.Broadcasts == 0 {
		return 0
	}
	return w.message.Broadcasts - 1 - uint16((now-w.start)/w.message.Interval())
}

func (c *Core) cancel(now time.Duration, m *warning.Cancel, t namf.Transfer) {
	if len(c.lastCancel) >= maxLive {
		maps.DeleteFunc(c.lastCancel, func(_ dedupe.Key, at time.Duration) bool { return at < now-cancelEcho })
	}
	if len(c.lastCancel) < maxLive {
		c.lastCancel[m.Key] = now
	}
	c.stop(now, EndCancelled, newScope(warning.TypeCancelResponse, m.Area, t), func(w *liveWarning) bool { return m.All || w.key == m.Key })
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
