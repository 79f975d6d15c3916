package audit

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/scheduler"
)

// estimate works counts out by the clock: a cell in a Completed list is taken to
// broadcast at once and then on schedule, until the CBCF learns otherwise.
type estimate struct {
	plan *plan
	// requests has the latest request with each key, and reloads the latest for one cell.
	requests map[dedupe.Key]request
	reloads  map[cellKey]request
	// Responses may come in any order, so these keep the latest request that
	// cancelled a key in a cell, and the latest that ended all its warnings.
	cancels map[cellKey]cbcf.RequestID
	sweeps  map[cells.CGI]cbcf.RequestID
	// proposed is the cancels that no AMF has taken yet, oldest first.
	proposed []cbcf.Event
	loads    map[cellKey][]*load
	// open is the loads that nothing has ended yet.
	open map[cells.CGI][]*load
}

type request struct {
	id      cbcf.RequestID
	sent    time.Duration
	message *warning.Request
	// plans is by RAT. The request's cells share each, once one has needed it.
	plans *[2]*scheduler.Plan
}

func requestOf(e cbcf.Event, m *warning.Request) request {
	return request{e.Request, e.At, m, new([2]*scheduler.Plan)}
}

// load is one stretch for which a cell is taken to hold a warning.
type load struct {
	request
	from, to    time.Duration
	periodicity time.Duration
	air         *scheduler.Plan
	// cancelled is set while the count of a Cancelled list is awaited.
	cancelled bool
	told      *int
	// overlaps is set if told must also cover some of the load before this one.
	overlaps bool
}

func newEstimate(p *plan) *estimate {
	return &estimate{
		plan: p, requests: map[dedupe.Key]request{}, reloads: map[cellKey]request{},
		cancels: map[cellKey]cbcf.RequestID{}, sweeps: map[cells.CGI]cbcf.RequestID{},
		loads: map[cellKey][]*load{}, open: map[cells.CGI][]*load{},
	}
}

func (x *estimate) event(e cbcf.Event) {
	switch e.Kind {
	case cbcf.Sent, cbcf.Reload, cbcf.Refresh:
		if _, cancels := e.Message.(*warning.Cancel); cancels {
			x.proposed = append(x.proposed, e)
		} else {
			x.sent(e)
		}
	case cbcf.Answered, cbcf.Done:
		x.decide(e.Kind == cbcf.Answered, func(cancel cbcf.Event) bool { return cancel.Request == e.Request })
	case cbcf.Scheduled:
		for _, c := range e.Cells {
			x.scheduled(e.At, cellKey{e.Key, c.CGI})
		}
	case cbcf.Cancelled:
		x.decide(true, func(cancel cbcf.Event) bool { return cancel.Key == e.Key }) // it may pass the AMF's answer
		for _, c := range e.Cells {
			x.cancelled(e.At, cellKey{e.Key, c.CGI}, int(c.Broadcasts))
		}
	case cbcf.Failure, cbcf.Restart:
		// A Restart alone does not say when the outage began, so until now counts.
		for _, c := range e.Cells {
			x.end(e.At, c.CGI, func(*load) bool { return true })
		}
	}
}

// decide settles the chosen cancels. One that no AMF took has stopped nothing.
func (x *estimate) decide(taken bool, chosen func(cbcf.Event) bool) {
	x.proposed = slices.DeleteFunc(x.proposed, func(cancel cbcf.Event) bool {
		if taken && chosen(cancel) {
			x.sent(cancel)
		}
		return chosen(cancel)
	})
}

func (x *estimate) sent(e cbcf.Event) {
	switch m := e.Message.(type) {
	case *warning.Request:
		r := requestOf(e, m)
		if e.Kind == cbcf.Sent {
			x.requests[m.Key] = r
			return
		}
		for _, cell := range x.plan.covered(e.Order) {
			x.reloads[cellKey{m.Key, cell}] = r
		}
	case *warning.Cancel:
		for _, cell := range x.plan.covered(e.Order) {
			if m.All {
				x.sweeps[cell] = e.Request
			} else {
				x.cancels[cellKey{m.Key, cell}] = e.Request
			}
			x.end(e.At, cell, func(l *load) bool {
				if l.id > e.Request {
					return false
				}
				l.cancelled = !m.All && l.message.Key == m.Key // Cancel-All reports 0
				return m.All || l.cancelled
			})
		}
	}
}

func (x *estimate) scheduled(at time.Duration, s cellKey) {
	r := x.requests[s.key]
	if again := x.reloads[s]; again.id > r.id {
		r = again
	}
	// Through a second AMF, or while the warning runs, the cell lists a duplicate.
	if l := x.last(s); r.message == nil || l != nil && (l.id == r.id || l.runsAt(at)) {
		return
	}
	x.end(at, s.cell, func(l *load) bool { return l.id < r.id && (!r.message.Concurrent || l.message.Key == s.key) })
	l := &load{request: r, from: at, to: at, cancelled: x.cancels[s] > r.id}
	l.plan(s.cell.RAT)
	x.loads[s] = append(x.loads[s], l)
	if !l.cancelled && x.sweeps[s.cell] < r.id {
		l.to, x.open[s.cell] = scheduler.Never, append(x.open[s.cell], l)
	}
	if !r.message.Concurrent {
		x.sweeps[s.cell] = max(x.sweeps[s.cell], r.id)
	}
}

func (x *estimate) cancelled(at time.Duration, s cellKey, broadcasts int) {
	l := x.last(s)
	// No cancel is known to have been taken: an AMF that had timed out has passed one
	// on after all, or someone else sent it. A count of 0 may answer a Cancel-All.
	if l != nil && l.to == scheduler.Never && x.cancels[s] == 0 && (broadcasts > 0 || x.sweeps[s.cell] == 0) {
		x.end(at, s.cell, func(open *load) bool { return open == l })
		l.cancelled = true
	}
	if l != nil && l.cancelled {
		l.cancelled, l.told = false, &broadcasts
		// A count too high for the time since the last restart shows that the cell kept the
		// warning, and that a slow AMF's copy of an earlier Restart was taken for a new one.
		if loads := x.loads[s]; len(loads) > 1 {
			before := loads[len(loads)-2]
			l.overlaps = before.told == nil && broadcasts > 1+l.air.CountAfter(at-before.to, l.periodicity)
		}
	}
}

func (x *estimate) last(s cellKey) *load {
	if loads := x.loads[s]; len(loads) > 0 {
		return loads[len(loads)-1]
	}
	return nil
}

func (x *estimate) end(at time.Duration, cell cells.CGI, chosen func(*load) bool) {
	x.open[cell] = slices.DeleteFunc(x.open[cell], func(l *load) bool {
		if chosen(l) {
			l.to = at
		}
		return l.to != scheduler.Never
	})
}

func (x *estimate) count(s cellKey, now time.Duration) (n int) {
	for _, l := range x.loads[s] {
		if l.told != nil && !l.overlaps {
			n += *l.told
		} else {
			n += l.due(min(now, l.to))
		}
	}
	return n
}

// plan gives the load the air time that a node with default settings would.
func (l *load) plan(rat cells.RAT) {
	radio := sib.DefaultRadio(rat)
	if l.plans[rat] == nil {
		// The cell listed the warning, so it has found something to broadcast.
		b, _ := radio.Prepare(l.message)
		l.plans[rat] = new(b.Plan)
	}
	l.air, l.periodicity = l.plans[rat], radio.Periodicity
}

// due is how many broadcasts fall in the load up to and including a time.
func (l *load) due(until time.Duration) int {
	return l.air.CountAfter(until-l.from, l.periodicity)
}

func (l *load) runsAt(at time.Duration) bool {
	return l.to == scheduler.Never && at-l.from < l.air.AirTime(l.periodicity)
}
