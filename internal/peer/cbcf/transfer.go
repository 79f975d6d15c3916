package cbcf

import (
	"container/list"
	"errors"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// request is an order on its way through one or more AMFs.
type request struct {
	// sent is the event of each attempt, but for the AMF.
	sent    Event
	untried []int
	open    int
	taken   bool
	errs    []error
	// observe is set if a Tracker follows the request.
	observe func(Event)

	// warning is the one that it sends, if any.
	warning *liveWarning
	// A user's request may have a stop, and a reload has a debt.
	stop    stop
	decided bool
	debt    *debt
}

// attempt is the transfer of a request to one AMF.
type attempt struct {
	id       TransferID
	amf      int
	deadline time.Duration
	request  *request
}

// answerGrace lets a paced host, which keeps the timeout itself, give its own
// account of a transfer that ran out of time.
const answerGrace = 500 * time.Millisecond

func silence(timeout time.Duration) error {
	return &finding.Error{Kind: finding.Silent, Text: "no answer within " + timeout.String()}
}

func (c *Core) start(now time.Duration, r *request, via Via) {
	c.lastRequest++
	r.sent.Request, r.sent.Key, r.sent.Message = c.lastRequest, r.sent.Order.Key, r.sent.Order.Message
	r.untried = slices.Clone(via.AMFs)
	for c.tryNext(now, r); !via.Failover && len(r.untried) > 0; {
		c.tryNext(now, r)
	}
}

func (c *Core) tryNext(now time.Duration, r *request) {
	c.lastTransfer++
	a := &attempt{id: c.lastTransfer, amf: r.untried[0], request: r}
	r.untried, r.open = r.untried[1:], r.open+1
	amf, sent := &c.amfs[a.amf], r.sent
	sent.AMF = amf.Name
	c.emit(now, sent)
	if c.paced && r.debt == nil {
		amf.queue = append(amf.queue, a)
	} else {
		c.transfer(now, a)
	}
}

// transfer starts the AMF's time. Time in the CBCF's own queues does not count.
func (c *Core) transfer(now time.Duration, a *attempt) {
	if a.deadline = now + c.config.Timeout; c.paced {
		a.deadline += answerGrace
	}
	c.byID[a.id] = c.open.PushBack(a)
	c.host.Transfer(a.id, a.amf, *a.request.sent.Order)
}

// dispatch starts the transfers whose turn has come. An AMF gets users' requests
// one at a time, so that a cancel never overtakes its warning.
func (c *Core) dispatch(now time.Duration) {
	c.releaseCancels(now)
	for i := range c.amfs {
		if amf := &c.amfs[i]; amf.current == nil && len(amf.queue) > 0 && !amf.queue[0].request.stop.wouldOvertake() {
			amf.current, amf.queue[0], amf.queue = amf.queue[0], nil, amf.queue[1:]
			c.transfer(now, amf.current)
		}
	}
	c.payDebts(now)
}

// Answered ends a transfer with the AMF's receipt, or with an error that
// finding.KindOf can classify. An answer after the timeout is ignored.
func (c *Core) Answered(now time.Duration, id TransferID, receipt Receipt, err error) {
	c.Advance(now)
	if e := c.byID[id]; e != nil {
		c.conclude(now, e, receipt, err)
		c.dispatch(now)
	}
}

func (c *Core) conclude(now time.Duration, e *list.Element, receipt Receipt, err error) {
	a := c.open.Remove(e).(*attempt)
	delete(c.byID, a.id)
	r, amf := a.request, &c.amfs[a.amf]
	if amf.silent = finding.KindOf(err) == finding.Silent; amf.current == a {
		amf.current = nil
	}
	r.open--
	event := Event{Kind: Answered, Request: r.sent.Request, AMF: amf.Name, Key: r.sent.Key, Receipt: receipt, Err: err}
	if err == nil || finding.KindOf(err) == finding.NonStandard {
		r.taken = true
	} else {
		event.Kind, r.errs = Unanswered, append(r.errs, err)
	}
	if c.report(now, r, event); r.taken {
		c.decide(now, r)
		c.heard(now, a.amf)
	} else if c.paced && r.debt == nil && unanswered(err) {
		amf.absent = true
	}
	switch {
	case r.open > 0:
	case !r.taken && len(r.untried) > 0 && !r.overtaken():
		c.tryNext(now, r)
	default:
		c.finish(now, r)
	}
}

func (c *Core) report(now time.Duration, r *request, e Event) {
	if c.emit(now, e); r.observe != nil {
		e.At = now
		r.observe(e)
	}
}

func (c *Core) finish(now time.Duration, r *request) {
	done := Event{Kind: Done, Request: r.sent.Request, Key: r.sent.Key}
	if !r.taken {
		done.Err = errors.Join(r.errs...)
	}
	c.decide(now, r)
	c.report(now, r, done)
	if r.debt != nil {
		c.reloadDone(now, r)
	} else if !r.taken && !slices.ContainsFunc(r.errs, unanswered) {
		c.end(now, EndRefused, func(w *liveWarning) bool { return w == r.warning && !w.repeated })
	}
}

// overtaken reports whether the request's warning was cancelled or replaced
// while an AMF kept it waiting. Trying the next AMF would then revive it.
func (r *request) overtaken() bool {
	w := r.warning
	if w == nil {
		return false
	}
	// A reload is built anew after any stop, however small.
	return w.ended == EndCancelled || w.ended == EndReplaced || w.doomed() || r.debt != nil && len(w.proposed) > 0
}
