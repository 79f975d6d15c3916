package cbcf

import (
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

// stop is what a cancel or a replacing warning will do to the live warnings, once
// an AMF has taken it. Until then they stay live, and their reloads wait.
type stop struct {
	reason string
	within *scope
	// warnings is those that were live when the request was submitted.
	warnings []*liveWarning
}

func (c *Core) proposeStop(reason string, within *scope, chosen func(*liveWarning) bool) stop {
	s := stop{reason: reason, within: within}
	for _, w := range c.live {
		if chosen(w) && !within.apartFrom(w.scope) {
			s.warnings, w.proposed = append(s.warnings, w), append(w.proposed, within)
		}
	}
	return s
}

func (c *Core) cancel(now time.Duration, m *warning.Cancel, t Target) stop {
	if len(c.lastCancel) >= maxLive {
		maps.DeleteFunc(c.lastCancel, func(_ dedupe.Key, at time.Duration) bool { return at < now-cancelResponseTime })
	}
	if len(c.lastCancel) < maxLive {
		c.lastCancel[m.Key] = now
	}
	return c.proposeStop(EndCancelled, newScope(warning.TypeCancelResponse, m.Key, m.Area, t), func(w *liveWarning) bool { return m.All || w.key == m.Key })
}

// decide settles a request when the first AMF takes it or the last one fails. A
// stop that no AMF is known to have taken leaves its warnings live: a spare reload
// does less harm than a missing warning, and the sender is told of the failure.
func (c *Core) decide(now time.Duration, r *request) {
	if r.decided || r.debt != nil {
		return
	}
	r.decided = true
	if r.warning != nil {
		r.warning.undecided--
	}
	for _, w := range r.stop.warnings {
		w.proposed = slices.DeleteFunc(w.proposed, func(s *scope) bool { return s == r.stop.within })
		if r.taken {
			w.stops = append(w.stops, r.stop.within)
		}
	}
	if r.taken {
		stopped := setOf(r.stop.warnings)
		c.end(now, r.stop.reason, func(w *liveWarning) bool { return stopped[w] && r.stop.within.contains(w.scope) })
		c.end(now, EndForgotten, func(w *liveWarning) bool { return len(w.stops) > maxStops })
	}
	c.debts.ready, c.debts.held = append(c.debts.held, c.debts.ready...), nil
}

// wouldOvertake reports whether a reload of one of the warnings is on its way.
func (s stop) wouldOvertake() bool {
	return slices.ContainsFunc(s.warnings, func(w *liveWarning) bool { return w.reloading > 0 })
}
