package cbcf

import (
	"context"
	"errors"
	"fmt"
	"time"
)

// resubscribeEvery is the time between attempts to get a subscription.
const resubscribeEvery = 2 * time.Second

// peer is a Centre's dealings with one AMF.
type peer struct {
	name   string
	client Client
	centre *Centre
	index  int

	// queue is guarded by the Centre's lock, and bounded by the Core's open
	// transfers. work signals a new entry.
	queue []queued
	work  chan struct{}

	// lost signals that the AMF has forgotten the subscription.
	lost chan struct{}
	// The rest belongs to whoever runs subscribe.
	lastError string
	gaveUp    bool
}

type queued struct {
	id    TransferID
	order Order
}

// sendOrders sends one at a time, so that a cancel never overtakes its warning.
func (p *peer) sendOrders() {
	c := p.centre
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-p.work:
		}
		for next, ok := p.dequeue(); ok; next, ok = p.dequeue() {
			subscribed := p.client.Subscribed()
			receipt, err := p.client.Send(c.ctx, next.order)
			if subscribed && !p.client.Subscribed() {
				signal(p.lost)
			}
			c.drive(func(now time.Duration) { c.core.Answered(now, next.id, receipt, err) })
		}
	}
}

// dequeue skips the transfers that timed out while they waited.
func (p *peer) dequeue() (next queued, ok bool) {
	p.centre.drive(func(time.Duration) {
		for !ok && len(p.queue) > 0 {
			next, p.queue[0], p.queue = p.queue[0], queued{}, p.queue[1:]
			ok = p.centre.core.byID[next.id] != nil
		}
	})
	return next, ok
}

func (p *peer) keepSubscribed() {
	tick := time.NewTicker(resubscribeEvery)
	defer tick.Stop()
	for !p.gaveUp {
		select {
		case <-p.centre.ctx.Done():
			return
		case <-p.lost:
		case <-tick.C:
		}
		if !p.client.Subscribed() {
			p.subscribe(p.centre.ctx)
		}
	}
}

// subscribe first asks whether the AMF is pwsim's own, since another may have
// taken its address. It reports each new reason why it fails.
func (p *peer) subscribe(ctx context.Context) {
	c := p.centre
	own, err := p.client.IsPwsim(ctx)
	if err == nil {
		c.drive(func(time.Duration) { c.core.amfs[p.index] = AMF{Name: p.name, Own: own} })
		err = p.client.Subscribe(ctx, Interest{Responses: true, Indications: true}, func(n Notification, err error) {
			c.drive(func(now time.Duration) { c.core.Notified(now, p.index, n, err) })
		})
	}
	p.gaveUp = errors.Is(err, ErrCannotSubscribe)
	switch {
	case err == nil:
		p.lastError = ""
	case err.Error() != p.lastError:
		p.lastError = err.Error()
		c.drive(func(now time.Duration) { c.core.trouble(now, p.index, fmt.Errorf("no subscription: %w", err)) })
	}
}
