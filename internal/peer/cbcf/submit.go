package cbcf

import (
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/warning"
)

// Via picks the AMFs of a request.
type Via struct {
	// AMFs is positions in the list of AMFs. None means all that serve the
	// request's kind of node, in their order.
	AMFs []int
	// Failover tries one AMF at a time, until one takes the request. Without it
	// all get the request at once.
	Failover bool
}

// Submit sends a request. After an error, nothing has been sent.
func (c *Core) Submit(now time.Duration, req Request, via Via) (RequestID, error) {
	c.Advance(now)
	o, err := req.Order()
	if err != nil {
		return 0, err
	}
	r, err := c.submit(now, submission{order: o, via: via})
	if err != nil {
		return 0, err
	}
	c.dispatch(now)
	return r.sent.Request, nil
}

func (c *Core) submit(now time.Duration, s submission) (*request, error) {
	o, via := s.order, s.via
	amfs, unknown, err := c.choose(via.AMFs, o)
	if err != nil {
		return nil, err
	}
	if err := c.checkRoom(1); err != nil {
		return nil, err
	}
	for _, amf := range unknown {
		c.trouble(now, amf, errors.New("left out, since it is not known to be pwsim's own"))
	}
	r := &request{sent: Event{Kind: Sent, Order: &o}, observe: s.observe}
	switch m := o.Message.(type) {
	case *warning.Request:
		if r.warning, r.stop = c.begin(now, m, o.Target); r.warning != nil {
			r.warning.undecided++
		}
	case *warning.Cancel:
		r.stop = c.cancel(now, m, o.Target)
	}
	c.start(now, r, Via{amfs, via.Failover})
	return r, nil
}

func (c *Core) checkRoom(transfers int) error {
	waiting := c.open.Len()
	for _, amf := range c.amfs {
		waiting += len(amf.queue)
	}
	if waiting+transfers > maxOpen {
		return fmt.Errorf("%d transfers wait for an answer, which is the limit", maxOpen)
	}
	return nil
}

// ErrAMFUnknown is the error of a request that only pwsim's own AMFs may get,
// when none of its AMFs has answered whether it is one.
var ErrAMFUnknown = errors.New("no AMF has answered, so nothing was sent")

// choose refuses a request that one of its AMFs may not get. An AMF that is down
// and so could not say whose it is, is only left out: it must not stop the others.
func (c *Core) choose(wanted []int, o Order) (amfs, unknown []int, err error) {
	if len(wanted) == 0 {
		wanted = c.suited(c.allAMFs(), o)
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
			return nil, nil, fmt.Errorf("%s: %w", c.amfs[amf], err)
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
