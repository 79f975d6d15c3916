package iwf

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
)

// amfLink is a Server's dealings with one AMF.
type amfLink struct {
	server     *Server
	client     cbcf.Client
	queue      chan *forward
	subscriber *cbcf.Subscriber

	taken, failed, guarded, notified, unreadable atomic.Uint64

	// The rest belongs to whoever runs subscribe.
	lastState      string
	everSubscribed bool
}

// work sends one request at a time, so that a stop never overtakes its warning.
func (a *amfLink) work() {
	for {
		select {
		case <-a.server.ctx.Done():
			return
		case f := <-a.queue:
			ctx, cancel := context.WithDeadline(a.server.ctx, f.deadline)
			results := make([]Result, len(f.orders))
			var inFlight sync.WaitGroup
			for i, o := range f.orders {
				inFlight.Go(func() { results[i] = a.send(ctx, o) })
			}
			inFlight.Wait()
			cancel()
			a.server.answered(f, a, results)
		}
	}
}

func (a *amfLink) send(ctx context.Context, o cbcf.Order) Result {
	r := Result{AMF: a.client.String(), Err: a.guard(ctx, o)}
	switch {
	case r.Err != nil:
	case ctx.Err() != nil:
		r.Err = &finding.Error{Kind: finding.Silent, Text: "not sent, because earlier requests used up its time"}
	default:
		r.Receipt, r.Err = a.subscriber.Send(ctx, o)
	}
	switch {
	case r.taken():
		a.taken.Add(1)
	case errors.Is(r.Err, cbcf.ErrRealAlert):
		a.guarded.Add(1)
	default:
		a.failed.Add(1)
	}
	return r
}

// guard keeps a real alert from an AMF that is not pwsim's own. It asks each time,
// since another AMF may have taken the address.
func (a *amfLink) guard(ctx context.Context, o cbcf.Order) error {
	unsafe := o.CheckSafe()
	if unsafe == nil || a.server.opts.AllowRealAlerts {
		return nil
	}
	if own, err := a.client.IsPwsim(ctx); own || err != nil {
		return err
	}
	return unsafe
}

// subscribe notices each success, and each new reason for a failure.
func (a *amfLink) subscribe() {
	var own bool
	subscribed, err := a.subscriber.Subscribe(a.server.ctx, func(isOwn bool) { own = isOwn })
	state := "subscribed"
	switch {
	case err != nil && subscribed:
		state = fmt.Sprintf("subscribed in part: %v", err)
	case err != nil:
		state = fmt.Sprintf("no subscription, so CBCs get no indications: %v", err)
	case a.everSubscribed:
		state = "subscribed again; any indication since the subscription was lost is lost too"
	}
	if !own && (err == nil || finding.KindOf(err) != finding.Unreachable && finding.KindOf(err) != finding.Silent) {
		state += ". It is not pwsim's own, so what CBCs send can reach real phones"
	}
	if (subscribed || state != a.lastState) && a.server.ctx.Err() == nil {
		a.server.notice(fmt.Sprintf("AMF %s: %s", a.client, state))
	}
	a.lastState, a.everSubscribed = state, a.everSubscribed || subscribed
}

func (a *amfLink) receive(n cbcf.Notification, err error) {
	if err != nil {
		a.unreadable.Add(1)
		a.server.notice(fmt.Sprintf("AMF %s: %v", a.client, err))
		return
	}
	a.notified.Add(1)
	a.server.locked(func() { a.server.core.Notified(n) })
}
