package cbcf

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

const (
	// maxParallelReloads stays below the 100 streams that an HTTP/2 server should
	// allow at least (RFC 9113 6.5.2), so that no reload waits in the client.
	maxParallelReloads = 64
	// A failed reload is tried again after firstRetry, and then twice as late each
	// time. Only refusals end that while the warning lives.
	firstRetry  = time.Second
	maxRetry    = 16 * time.Second
	maxRefusals = 5
)

// debt is warnings that some cells lack. They go one at a time, oldest first,
// because one without the concurrent indicator replaces those that came before it.
// Each order is built when its turn comes, so waiting never makes it stale.
type debt struct {
	// amf is the first to try.
	amf int
	// restart is nil for a refresh, whose cells are not known.
	restart *restartedCells
	owed    []owed
	// newest is the number of the last warning that was considered.
	newest uint64

	// open counts the requests for owed[0], and err is why one of them failed.
	open int
	err  error
	wait time.Duration
	due  time.Duration
}

type owed struct {
	*liveWarning
	// stopsBefore is how many stops the warning had when it became owed.
	stopsBefore int
	refusals    int
}

// debts holds each debt in one place, unless it has a request open.
type debts struct {
	ready []*debt
	// held wait for a user's request to be decided, and later for their due time.
	held, later []*debt
	sending     int
}

func (q *debts) len() int { return len(q.ready) + len(q.held) + len(q.later) + q.sending }

func (q *debts) postpone(d *debt, until time.Duration) {
	d.due = until
	i, _ := slices.BinarySearchFunc(q.later, until+1, func(d *debt, t time.Duration) int { return cmp.Compare(d.due, t) })
	q.later = slices.Insert(q.later, i, d)
}

// oweNewer adds the warnings that the debt has not considered yet.
func (c *Core) oweNewer(d *debt) {
	for _, w := range c.live {
		if w.number > d.newest {
			d.owed, d.newest = append(d.owed, owed{liveWarning: w, stopsBefore: len(w.stops)}), w.number
		}
	}
}

// payDebts starts as many reloads as may go now.
func (c *Core) payDebts(now time.Duration) {
	q := &c.debts
	for len(q.later) > 0 && q.later[0].due <= now {
		q.ready, q.later = append(q.ready, q.later[0]), q.later[1:]
	}
	for len(q.ready) > 0 && (!c.paced || q.sending < maxParallelReloads) {
		d := q.ready[0]
		q.ready = q.ready[1:]
		c.pay(now, d)
	}
}

// pay sends the first warning of a debt that its cells still need.
func (c *Core) pay(now time.Duration, d *debt) {
	if d.newest == 0 {
		c.oweNewer(d)
	}
	for ; len(d.owed) > 0; d.owed = d.owed[1:] {
		w := d.owed[0]
		if w.ended != "" {
			continue
		}
		if w.undecided+len(w.proposed) > 0 {
			c.debts.held = append(c.debts.held, d)
			return
		}
		build := c.refreshes
		if d.restart != nil {
			build = reloads
		}
		events, err := build(now, d)
		for _, e := range events {
			err = cmp.Or(c.sendReload(now, d, e), err)
		}
		if err != nil {
			c.trouble(now, d.amf, err)
		}
		if d.open > 0 {
			c.debts.sending++
			return
		}
	}
	c.paid(d)
}

// sendReload goes first through the AMF that told of the restart, which has
// shown that it reaches the node. An AMF that has fallen silent comes last, or
// each reload would wait out the timeout.
func (c *Core) sendReload(now time.Duration, d *debt, e Event) error {
	amfs := []int{d.amf}
	if d.restart != nil {
		amfs = slices.Insert(slices.Delete(c.allAMFs(), d.amf, d.amf+1), 0, d.amf)
	} else if len(c.suited(c.allAMFs(), *e.Order)) < len(c.amfs) && !e.Order.Reaches(c.amfs[d.amf].MME) {
		return nil // the warning is not for the nodes whose restarts were missed
	}
	var answering, silent []int
	var err error
	for _, amf := range c.suited(amfs, *e.Order) {
		if refusal := c.permit(amf, *e.Order); refusal != nil {
			err = refusal
		} else if c.amfs[amf].silent {
			silent = append(silent, amf)
		} else {
			answering = append(answering, amf)
		}
	}
	if amfs = append(answering, silent...); len(amfs) == 0 {
		return d.failure(err)
	}
	w := d.owed[0].liveWarning
	d.open++
	w.reloading++
	c.start(now, &request{sent: e, warning: w, debt: d}, Via{amfs, true})
	return nil
}

func (d *debt) failure(err error) error {
	if d.restart == nil {
		return fmt.Errorf("cannot send %s again: %w", d.owed[0].key, err)
	}
	return fmt.Errorf("cannot reload %s into %s: %w", d.owed[0].key, d.restart.indication.Node, err)
}

// reloadDone moves a debt on after one of its requests has ended.
func (c *Core) reloadDone(now time.Duration, r *request) {
	d, w := r.debt, r.warning
	w.reloading--
	if !r.taken {
		d.err = r.errs[0]
		if i := slices.IndexFunc(r.errs, mayPass); i >= 0 {
			d.err = r.errs[i]
		}
	}
	if d.open--; d.open > 0 {
		return
	}
	c.debts.sending--
	if !w.message.Concurrent {
		c.oweNewer(d) // the reload may have replaced what was sent while it waited
	}
	first, err := &d.owed[0], d.err
	if d.err = nil; err != nil && !mayPass(err) {
		first.refusals++
	}
	if err != nil && first.refusals < maxRefusals {
		if w.message.Concurrent {
			d.owed = append(d.owed[1:], *first) // it need not hold up the others
		}
		d.wait = min(max(firstRetry, 2*d.wait), maxRetry)
		c.debts.postpone(d, now+d.wait)
		return
	}
	if err != nil {
		c.trouble(now, d.amf, d.failure(fmt.Errorf("gave up after %d refusals: %w", maxRefusals, err)))
	}
	if d.owed, d.wait = d.owed[1:], 0; len(d.owed) > 0 {
		c.debts.ready = append(c.debts.ready, d)
	} else {
		c.paid(d)
	}
}

// mayPass reports whether a failure is the core's state, such as overload, rather
// than its judgement of the order.
func mayPass(err error) bool {
	if e, ok := errors.AsType[*finding.Error](err); ok && (e.Status == http.StatusTooManyRequests || e.Status >= 500 && e.Kind == finding.Refused) {
		return true
	}
	return refusedWith(err, sbcap.CauseCapacityExceeded) || unanswered(err)
}

// unanswered reports whether the core may have acted without saying so, or was not reached.
// A PWS-IWF says that of its AMF with "not operational".
func unanswered(err error) bool {
	kind := finding.KindOf(err)
	return kind == finding.Silent || kind == finding.Unreachable || refusedWith(err, sbcap.CauseNotOperational)
}
