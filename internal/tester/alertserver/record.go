package alertserver

import (
	"crypto/sha256"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/capxml"
)

// record is an alert that was accepted.
type record struct {
	plan     *alert.Plan
	kind     capxml.MessageType
	status   capxml.Status
	digest   [sha256.Size]byte
	received time.Time
	// deliveries has the latest request for each order and kind of core.
	deliveries []*delivery
	// stoppedBy is the Update or Cancel that ends this alert, if one has come.
	stoppedBy *record
	// repeats belongs to keepRepeating.
	repeats backOff
}

// delivery is one request on its way to the cores.
type delivery struct {
	order cbcf.Order
	// settled is closed when the first core takes it, or the last one fails with err.
	settled chan struct{}
	err     error
	// ended is set once no core's answer is awaited, and missed if any did not take it.
	ended, missed bool
}

func (r *record) add(o cbcf.Order) *delivery {
	d := &delivery{order: o, settled: make(chan struct{})}
	r.deliveries = append(r.deliveries, d)
	return d
}

func (d *delivery) warns() bool {
	_, warns := d.order.Message.(*warning.Request)
	return warns
}

func (d *delivery) pending() bool {
	select {
	case <-d.settled:
		return false
	default:
		return true
	}
}

func (d *delivery) follow(e cbcf.Event) {
	switch e.Kind {
	case cbcf.Answered:
		d.settle(nil)
	case cbcf.Unanswered:
		d.missed = true
	case cbcf.Done:
		d.settle(e.Err)
		d.ended = true
	}
}

func (d *delivery) settle(err error) {
	if d.pending() {
		d.err = err
		close(d.settled)
	}
}

// again gives a failed order with the broadcasts that are left, so that it does not
// outlast the alert. It reports false once the alert has expired. The count comes
// from the plan, because retries within one period would never lower the order's own.
func (r *record) again(o cbcf.Order) (cbcf.Order, bool) {
	m, warns := o.Message.(*warning.Request)
	if !warns {
		return o, true
	}
	w := r.plan.Warnings[slices.IndexFunc(r.plan.Warnings, func(w alert.Warning) bool { return w.Key == o.Key })]
	elapsed := time.Since(r.received)
	if w.Broadcasts > 0 && w.Period > 0 {
		missed := elapsed / w.Period
		if missed >= time.Duration(w.Broadcasts) {
			return o, false
		}
		rest := *m
		rest.Broadcasts = w.Broadcasts - uint16(missed)
		o.Message = &rest
	}
	return o, elapsed < w.Lasts
}

// Requests counts what has become of an alert's requests.
type Requests struct {
	Taken   int `json:"taken"`
	Pending int `json:"pending"`
	// Failed requests were taken by no core. One that timed out may have gone out.
	Failed int `json:"failed"`
	// Error is that of the first that failed.
	Error string `json:"error,omitempty"`
}

func (r *record) requests() (n Requests) {
	for _, d := range r.deliveries {
		switch {
		case d.pending():
			n.Pending++
		case d.err == nil:
			n.Taken++
		default:
			if n.Failed++; n.Error == "" {
				n.Error = d.err.Error()
			}
		}
	}
	return n
}

// active reports whether a warning's time has not run out, and no core has taken
// all the requests of an alert that stops it.
func (r *record) active() bool {
	if r.stoppedBy != nil {
		if n := r.stoppedBy.requests(); n.Pending+n.Failed == 0 {
			return false
		}
	}
	return r.hasTimeLeft()
}

func (r *record) hasTimeLeft() bool {
	return slices.ContainsFunc(r.plan.Warnings, func(w alert.Warning) bool {
		return w.Broadcasts == 0 || time.Since(r.received)/time.Duration(w.Broadcasts) < max(w.Period, time.Second)
	})
}

func cellsOf(w alert.Warning) (all []cells.CGI) {
	for _, part := range w.Parts {
		all = append(all, part.Cells...)
	}
	return all
}

// sizeOf counts a plan's cells, once for each warning.
func sizeOf(plan *alert.Plan) (size int) {
	for _, w := range plan.Warnings {
		n, _ := alert.Count(w.Parts)
		size += n
	}
	return size
}
