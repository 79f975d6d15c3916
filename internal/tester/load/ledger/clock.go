package ledger

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// slack is how overdue a timer may be on an idle machine.
const slack = 2 * time.Millisecond

// clock measures how long pwsim stalls, by a timer that should fire often. Deadlines
// count only the rest of the time, so that pwsim's own delay is never the AMF's loss.
type clock struct {
	timeout time.Duration
	now     time.Duration
	// due is when the timer should fire next, and overdue is how much of the time
	// since then is already in stalled.
	due, overdue time.Duration
	stalled      time.Duration
	// recent is the stalls that ended in the last second.
	recent []stall
	// doubtUntil is the awake time until which a pause may still show.
	doubtUntil time.Duration
}

type stall struct{ end, length time.Duration }

func (c *clock) awake() time.Duration { return c.now - c.stalled }

func (c *clock) afterPause() bool { return c.awake() < c.doubtUntil }

// Advance tells the ledger the time. An earlier time than the last has no effect.
func (l *Ledger) Advance(now time.Duration) {
	c := &l.clock
	c.now = max(c.now, now)
	if c.now-slack <= c.due {
		return
	}
	overdue := c.now - slack - c.due
	c.stalled, c.overdue = c.stalled+overdue-c.overdue, overdue
	l.step.Simulator.Stall = max(l.step.Simulator.Stall, report.InMilliseconds(overdue+slack))
	if overdue > report.LongestPause(c.timeout) {
		// The AMF's own timers ran on, and the overdue operations now reach it at once.
		c.doubtUntil = c.awake() + 2*c.timeout
	}
}

// WakeAt notes that the timer has fired at the last time given, and is set again.
func (l *Ledger) WakeAt(due time.Duration) {
	c := &l.clock
	if c.overdue > 0 {
		for len(c.recent) > 0 && c.recent[0].end < c.now-time.Second {
			c.recent = c.recent[1:]
		}
		c.recent = append(c.recent, stall{c.now, c.overdue})
		var sum time.Duration
		for _, s := range c.recent {
			sum += s.length
		}
		l.step.Simulator.WorstSecond = max(l.step.Simulator.WorstSecond, report.InMilliseconds(min(sum, time.Second)))
	}
	c.due, c.overdue = due, 0
}
