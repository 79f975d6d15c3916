package cbcf

import (
	"container/list"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
)

// Via picks the AMFs of a request.
type Via struct {
	// AMFs is positions in the list of AMFs. None means all, in their order.
	AMFs []int
	// Failover tries one AMF at a time, until one takes the request. Without it
	// all get the request at once.
	Failover bool
}

// request is an order on its way through one or more AMFs.
type request struct {
	// sent is the event of each attempt, but for the AMF.
	sent    Event
	untried []int
	open    int
	taken   bool
	// uncertain is set once an AMF may have acted without saying so, or was not reached.
	uncertain bool
	errs      []error
	warning   *liveWarning
}

type attempt struct {
	id       TransferID
	amf      int
	deadline time.Duration
	request  *request
}

// Submit sends a request. After an error, nothing has been sent.
func (c *Core) Submit(now time.Duration, req Request, via Via) (RequestID, error) {
	c.Advance(now)
	o, err := req.Order()
	if err != nil {
		return 0, err
	}
	amfs, unknown, err := c.choose(via.AMFs, o)
	if err != nil {
		return 0, err
	}
	for _, amf := range unknown {
		c.trouble(now, amf, errors.New("left out, since it is not known to be pwsim's own"))
	}
	r, err := c.start(now, Event{Kind: Sent, Order: &o}, Via{amfs, via.Failover})
	if err != nil {
		return 0, err
	}
	switch m := o.Message.(type) {
	case *warning.Request:
		r.warning = c.begin(now, m, o.Target)
	case *warning.Cancel:
		c.cancel(now, m, o.Target)
	}
	return r.sent.Request, nil
}

// ErrAMFUnknown is the error of a request that only pwsim's own AMFs may get,
// when none of its AMFs has answered whether it is one.
var ErrAMFUnknown = errors.New("no AMF has answered, so nothing was sent")

// choose refuses a request that one of its AMFs may not get. An AMF that is down
// and so could not say whose it is, is only left out: it must not stop the others.
func (c *Core) choose(wanted []int, o Order) (amfs, unknown []int, err error) {
	if len(wanted) == 0 {
		wanted = c.allAMFs()
	}
	for _, amf := range wanted {
		if amf < 0 || amf >= len(c.amfs) {
			return nil, nil, fmt.Errorf("there is no AMF number %d", amf)
		}
		switch err := c.permit(amf, o); {
		case err == nil:
			amfs = append(amfs, amf)
		case c.amfs[amf].unasked:
			unknown = append(unknown, amf)
		default:
			return nil, nil, fmt.Errorf("AMF %s: %w", c.amfs[amf].Name, err)
		}
	}
	if len(amfs) == 0 {
		return nil, nil, ErrAMFUnknown
	}
	return amfs, unknown, nil
}

func (c *Core) allAMFs() []int {
	all := make([]int, len(c.amfs))
	for i := range all {
		all[i] = i
	}
	return all
}

// permit is the gate that every transfer passes for each of its AMFs.
func (c *Core) permit(amf int, o Order) error {
	trigger := c.amfs[amf].trigger
	if trigger != nil {
		if err := trigger.Check(o); err != nil {
			return err
		}
	}
	switch {
	case c.amfs[amf].Own || c.config.AllowRealAlerts:
		return nil
	case trigger != nil:
		return o.CheckTest()
	}
	return o.CheckSafe()
}

func (c *Core) start(now time.Duration, sent Event, via Via) (*request, error) {
	if c.open.Len() >= maxOpen {
		return nil, fmt.Errorf("%d transfers wait for an answer, which is the limit", maxOpen)
	}
	c.lastRequest++
	sent.Request, sent.Key, sent.Message = c.lastRequest, sent.Order.Key, sent.Order.Message
	r := &request{sent: sent, untried: slices.Clone(via.AMFs)}
	for c.tryNext(now, r); !via.Failover && len(r.untried) > 0; {
		c.tryNext(now, r)
	}
	return r, nil
}

func (c *Core) tryNext(now time.Duration, r *request) {
	c.lastTransfer++
	a := &attempt{id: c.lastTransfer, amf: r.untried[0], deadline: now + c.config.Timeout, request: r}
	r.untried, r.open = r.untried[1:], r.open+1
	c.byID[a.id] = c.open.PushBack(a)
	sent := r.sent
	sent.AMF = c.amfs[a.amf].Name
	c.emit(now, sent)
	c.host.Transfer(a.id, a.amf, *sent.Order)
}

// Answered ends a transfer with the AMF's receipt, or with an error that
// finding.KindOf can classify. An answer after the timeout is ignored.
func (c *Core) Answered(now time.Duration, id TransferID, receipt Receipt, err error) {
	c.Advance(now)
	if e := c.byID[id]; e != nil {
		c.conclude(now, e, receipt, err)
	}
}

func (c *Core) conclude(now time.Duration, e *list.Element, receipt Receipt, err error) {
	a := c.open.Remove(e).(*attempt)
	delete(c.byID, a.id)
	r, kind := a.request, finding.KindOf(err)
	r.open--
	event := Event{Kind: Answered, Request: r.sent.Request, AMF: c.amfs[a.amf].Name, Key: r.sent.Key, Receipt: receipt, Err: err}
	if err == nil || kind == finding.NonStandard {
		r.taken = true
	} else {
		event.Kind, r.errs = Unanswered, append(r.errs, err)
		r.uncertain = r.uncertain || kind == finding.Silent || kind == finding.Unreachable
	}
	c.emit(now, event)
	switch {
	case r.open > 0:
	case r.taken:
		c.emit(now, Event{Kind: Done, Request: event.Request, Key: event.Key})
	case len(r.untried) > 0 && !r.overtaken():
		c.tryNext(now, r)
	default:
		c.emit(now, Event{Kind: Done, Request: event.Request, Key: event.Key, Err: errors.Join(r.errs...)})
		if !r.uncertain && r.sent.Kind == Sent {
			c.end(now, EndRefused, func(w *liveWarning) bool { return w == r.warning && !w.repeated })
		}
	}
}

// overtaken reports whether the request's warning was cancelled or replaced
// while an AMF kept it waiting. Trying the next AMF would then revive it.
func (r *request) overtaken() bool {
	return r.warning != nil && (r.warning.ended == EndCancelled || r.warning.ended == EndReplaced)
}
