package cbcf

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// resubscribeEvery is the time between looks at the subscription, and between
// attempts to get one.
const resubscribeEvery = time.Second

var errSubscriptionLost = errors.New("the subscription is lost, as after a restart of the AMF; subscribing again")

// peer is a Centre's dealings with one AMF.
type peer struct {
	name   string
	client Client
	centre *Centre
	index  int

	// lost signals that the AMF has forgotten the subscription.
	lost chan struct{}
	// The rest belongs to whoever runs subscribe.
	lastError                          string
	subscribed, everSubscribed, gaveUp bool
}

// send carries one transfer. The Core bounds how many run at once, and orders them.
func (p *peer) send(id TransferID, o Order, own bool) {
	c := p.centre
	timeout := c.core.config.Timeout
	ctx, cancel := context.WithTimeout(c.ctx, timeout)
	defer cancel()
	subscribed := p.client.Subscribed()
	var receipt Receipt
	err := p.recheck(ctx, o, own && subscribed)
	if err == nil {
		receipt, err = p.client.Send(ctx, o)
	}
	if finding.KindOf(err) == finding.Unreachable && ctx.Err() != nil {
		err = silence(timeout)
	}
	if subscribed && !p.client.Subscribed() {
		signal(p.lost)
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

func (p *peer) keepSubscribed() {
	c := p.centre
	tick := time.NewTicker(resubscribeEvery)
	defer tick.Stop()
	for !p.gaveUp {
		select {
		case <-c.ctx.Done():
			return
		case <-p.lost:
		case <-tick.C:
		}
		if p.client.Subscribed() && p.subscribed {
			continue
		}
		if p.subscribed {
			c.drive(func(now time.Duration) { c.core.trouble(now, p.index, errSubscriptionLost) })
		}
		if p.subscribe(c.ctx); p.subscribed {
			c.drive(func(now time.Duration) { c.core.Resubscribed(now, p.index) })
		}
	}
}

// subscribe first asks whether the AMF is pwsim's own, since another may have
// taken its address. It reports each new reason why it fails.
func (p *peer) subscribe(ctx context.Context) {
	c := p.centre
	p.subscribed = false
	own, err := p.client.IsPwsim(ctx)
	if err == nil {
		c.drive(func(time.Duration) { c.core.amfs[p.index].Own, c.core.amfs[p.index].unasked = own, false })
		err = p.client.Subscribe(ctx, Interest{Responses: true, Indications: true}, func(n Notification, err error) {
			c.drive(func(now time.Duration) { c.core.Notified(now, p.index, n, err) })
		})
		p.subscribed = err == nil || p.client.Subscribed() // an AMF may grant a part
	}
	p.everSubscribed = p.everSubscribed || p.subscribed
	// An AMF that had the operation before, and lacks it now, is still starting.
	starting := p.everSubscribed && finding.KindOf(err) == finding.NotSupported
	p.gaveUp = errors.Is(err, ErrCannotSubscribe) && !starting
	switch {
	case err == nil:
		p.lastError = ""
	case err.Error() != p.lastError:
		p.lastError = err.Error()
		c.drive(func(now time.Duration) { c.core.trouble(now, p.index, fmt.Errorf("no subscription: %w", err)) })
	}
}
