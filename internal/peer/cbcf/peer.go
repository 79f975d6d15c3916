package cbcf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

// resubscribeEvery is the time between attempts to get a subscription.
const resubscribeEvery = 2 * time.Second

// peer is a Centre's dealings with one AMF.
type peer struct {
	Peer
	centre  *Centre
	index   int
	service namf.Service
	client  *namf.Client // nil if embedded

	// queue is guarded by the Centre's lock, and bounded by the Core's open
	// transfers. work signals a new entry.
	queue []queued
	work  chan struct{}

	subscription atomic.Pointer[string]
	// lost signals that the AMF has forgotten the subscription.
	lost chan struct{}
	// The rest belongs to whoever runs greet.
	callback  string
	complaint string
	hopeless  bool
}

type queued struct {
	id       TransferID
	transfer namf.Transfer
}

func newPeer(c *Centre, index int, given Peer, opts namf.ClientOptions) (*peer, error) {
	p := &peer{Peer: given, centre: c, index: index, service: given.Embedded, work: make(chan struct{}, 1), lost: make(chan struct{}, 1)}
	if given.Embedded == nil {
		var err error
		if p.client, err = namf.NewClient(given.URL, opts); err != nil {
			return nil, err
		}
		p.service, p.Name = p.client, cmp.Or(given.Name, p.client.Root())
	}
	return p, nil
}

// sendTransfers sends one at a time, so that a cancel never overtakes its warning.
func (p *peer) sendTransfers() {
	c := p.centre
	for {
		select {
		case <-c.ctx.Done():
			return
		case <-p.work:
		}
		for next, ok := p.dequeue(); ok; next, ok = p.dequeue() {
			result, err := p.service.Transfer(c.ctx, next.transfer)
			if result.NoSubscription && p.subscription.Swap(nil) != nil {
				signal(p.lost)
			}
			c.drive(func(now time.Duration) { c.core.Answered(now, next.id, result, err) })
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
	for !p.hopeless {
		select {
		case <-p.centre.ctx.Done():
			return
		case <-p.lost:
		case <-tick.C:
		}
		if p.subscription.Load() == nil {
			p.greet(p.centre.ctx)
		}
	}
}

// greet subscribes, and reports each new reason why it cannot.
func (p *peer) greet(ctx context.Context) {
	id, err := p.subscribe(ctx)
	if id != "" {
		p.subscription.Store(&id)
		p.complaint = ""
		return
	}
	// After a success that cannot be read, each try might leave a subscription behind.
	kind := namf.KindOf(err)
	p.hopeless = p.hopeless || kind == namf.NotSupported || kind == namf.NonStandard
	if err != nil && err.Error() != p.complaint {
		p.complaint = err.Error()
		p.report(fmt.Errorf("no subscription: %w", err))
	}
}

func (p *peer) subscribe(ctx context.Context) (string, error) {
	c, sub := p.centre, namf.Subscription{Class: namf.ClassPWS}
	if p.client == nil {
		return p.Embedded.SubscribeFunc(sub, func(n namf.Notification) { p.receive(n, nil) })
	}
	own, err := p.client.IsPwsim(ctx)
	if err != nil {
		return "", err
	}
	c.drive(func(time.Duration) { c.core.amfs[p.index] = AMF{Name: p.Name, Own: own} })
	if err := c.receiver.ReachableFrom(p.client.Root()); err != nil {
		p.hopeless = true
		return "", err
	}
	if p.callback == "" {
		p.callback = c.receiver.Route(p.receive)
	}
	sub.Callback = p.callback
	// An interrupted request could leave a subscription whose id nobody knows.
	return p.client.Subscribe(context.WithoutCancel(ctx), sub)
}

func (p *peer) receive(n namf.Notification, err error) {
	if err != nil {
		p.report(fmt.Errorf("a notification cannot be read: %w", err))
		return
	}
	p.centre.drive(func(now time.Duration) { p.centre.core.Notified(now, p.index, n) })
}

func (p *peer) report(err error) {
	p.centre.drive(func(now time.Duration) { p.centre.core.trouble(now, p.index, err) })
}

func (p *peer) leave() error {
	if p.client != nil {
		defer p.client.Close()
	}
	id := p.subscription.Swap(nil)
	if id == nil {
		return nil
	}
	err := p.service.Unsubscribe(context.Background(), *id)
	finding, _ := errors.AsType[*namf.Finding](err)
	// An AMF that restarted has forgotten it, and an embedded one ends with the run.
	if err == nil || p.client == nil || finding.Status == http.StatusNotFound || finding.Kind == namf.NonStandard {
		return nil
	}
	return fmt.Errorf("AMF %s may still hold subscription %.80q: %w", p.Name, *id, err)
}
