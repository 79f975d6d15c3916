package cbcf

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

var errSubscriptionLost = errors.New("the subscription is lost, as after a restart of the AMF; subscribing again")

// peer is a Centre's dealings with one AMF.
type peer struct {
	name   string
	client Client
	centre *Centre
	index  int

	subscriber *Subscriber
	// lastError belongs to whoever runs subscribe.
	lastError string
}

// send carries one transfer. The Core bounds how many run at once, and orders them.
func (p *peer) send(id TransferID, o Order, own bool) {
	c := p.centre
	timeout := c.core.config.Timeout
	ctx, cancel := context.WithTimeout(c.ctx, timeout)
	defer cancel()
	var receipt Receipt
	err := p.recheck(ctx, o, own && p.client.Subscribed())
	if err == nil {
		receipt, err = p.subscriber.Send(ctx, o)
	}
	if finding.KindOf(err) == finding.Unreachable && ctx.Err() != nil {
		err = silence(timeout)
	}
	c.drive(func(now time.Duration) { c.core.Answered(now, id, receipt, err) })
}

// recheck keeps a real alert from an AMF that has taken the address of pwsim's own
// since the order was permitted. Only a standing subscription vouches for the AMF.
func (p *peer) recheck(ctx context.Context, o Order, vouched bool) error {
	unsafe := o.CheckSafe()
	if _, asks := p.client.(*namfClient); !asks || vouched || unsafe == nil || p.centre.core.config.AllowRealAlerts {
		return nil
	}
	if own, err := p.client.IsPwsim(ctx); own || err != nil {
		return err
	}
	return unsafe
}

func (p *peer) receive(n Notification, err error) {
	p.centre.drive(func(now time.Duration) { p.centre.core.Notified(now, p.index, n, err) })
}

func (p *peer) trouble(err error) {
	p.centre.drive(func(now time.Duration) { p.centre.core.trouble(now, p.index, err) })
}

func (p *peer) renew(lost bool) {
	c := p.centre
	if lost {
		p.trouble(errSubscriptionLost)
	}
	if p.subscribe(c.ctx) {
		c.drive(func(now time.Duration) { c.core.Resubscribed(now, p.index) })
	}
}

// subscribe reports each new reason why it fails.
func (p *peer) subscribe(ctx context.Context) (granted bool) {
	c := p.centre
	granted, err := p.subscriber.Subscribe(ctx, func(own bool) {
		c.drive(func(time.Duration) { c.core.amfs[p.index].Own, c.core.amfs[p.index].unasked = own, false })
	})
	switch {
	case err == nil:
		p.lastError = ""
	case err.Error() != p.lastError:
		p.lastError = err.Error()
		p.trouble(fmt.Errorf("no subscription: %w", err))
	}
	return granted
}
