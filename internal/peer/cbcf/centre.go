package cbcf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Peer is one of a Centre's AMFs. It has one of URL, Embedded and Client.
type Peer struct {
	// Name is the client's address if empty.
	Name string
	// URL is an API root for Namf.
	URL      string
	Embedded Embedded
	// Client is closed with the Centre.
	Client Client
}

// Options is how a Centre runs. Config.OnEvent is called one event at a time
// while the CBCF waits, so it must be quick and must not call the Centre.
type Options struct {
	Config
	AMFs []Peer
	// Client and Callback concern the AMFs with a URL. Config.Timeout replaces
	// the client's.
	Client   namf.ClientOptions
	Callback namf.Callback
	// Epoch is time 0 of the events; the start if zero.
	Epoch time.Time
}

// Centre runs a Core in real time. It is safe for concurrent use.
type Centre struct {
	epoch    time.Time
	peers    []*peer
	receiver *namf.Receiver // nil if no AMF has a URL

	// ctx ends at Close, and running counts the goroutines to wait for then.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup

	mu     sync.Mutex
	core   *Core
	timer  *time.Timer
	closed bool
	// waiting has a channel for each request that Do waits for.
	waiting map[RequestID]chan error
}

// Start asks each AMF whose it is and subscribes to it, for as long as ctx lets
// it. An AMF that fails at this causes a Trouble event, and is tried again later.
func Start(ctx context.Context, opts Options) (*Centre, error) {
	c := &Centre{epoch: opts.Epoch, waiting: map[RequestID]chan error{}}
	if c.epoch.IsZero() {
		c.epoch = time.Now()
	}
	if err := c.addPeers(opts); err != nil {
		return nil, errors.Join(err, c.closePeers())
	}
	var amfs []AMF
	var notifying []*peer
	for i, p := range c.peers {
		amf := AMF{Name: p.name, MME: opts.AMFs[i].IsMME(), role: opts.AMFs[i].Role(), unasked: true}
		if triggered, ok := p.client.(triggerClient); ok {
			amf.unasked, amf.trigger = false, &triggered.Trigger
		} else {
			notifying = append(notifying, p)
		}
		amfs = append(amfs, amf)
	}
	config := opts.Config
	config.OnEvent = func(e Event) {
		if opts.OnEvent != nil {
			opts.OnEvent(e)
		}
		if done := c.waiting[e.Request]; done != nil && e.Kind == Done {
			delete(c.waiting, e.Request)
			done <- e.Err
		}
	}
	var err error
	if c.core, err = NewCore(amfs, config, host{c}); err != nil {
		return nil, errors.Join(err, c.closePeers())
	}
	c.core.paced = true
	c.ctx, c.stop = context.WithCancel(context.Background())
	c.timer = time.AfterFunc(Never, func() { c.drive(c.core.Advance) })
	var subscribing sync.WaitGroup
	for _, p := range notifying {
		subscribing.Go(func() { p.subscribe(ctx) })
	}
	subscribing.Wait()
	for _, p := range notifying {
		c.running.Go(func() { p.subscriber.Keep(c.ctx, p.renew) })
	}
	return c, nil
}

func (c *Centre) addPeers(opts Options) (err error) {
	opts.Client.Timeout = cmp.Or(opts.Timeout, DefaultTimeout)
	opts.Client.AllowRealAlerts = opts.AllowRealAlerts
	for i, given := range opts.AMFs {
		client := given.Client
		if given.Embedded != nil {
			client = NewEmbeddedClient(given.Embedded)
		}
		if client == nil && c.receiver == nil {
			if c.receiver, err = namf.Listen(opts.Callback); err != nil {
				return err
			}
		}
		if client == nil {
			if client, err = NewNamfClient(given.URL, opts.Client, c.receiver); err != nil {
				return err
			}
		}
		p := &peer{name: cmp.Or(given.Name, client.String()), client: client, centre: c, index: i}
		p.subscriber, c.peers = NewSubscriber(client, p.receive), append(c.peers, p)
	}
	return nil
}

var errClosed = errors.New("the CBCF is closed")

// drive runs step on the core with the time, unless the Centre is closed.
func (c *Centre) drive(step func(now time.Duration)) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.closed {
		now := time.Since(c.epoch) // read under the lock, so that it never goes back
		step(now)
		c.timer.Reset(c.core.NextWake() - max(now, 0))
	}
}

// Submit starts a request and returns at once; events tell what becomes of it.
// Requests reach an AMF in the order of their submission.
func (c *Centre) Submit(req Request, via Via) (RequestID, error) {
	return c.submit(req, via, nil)
}

func (c *Centre) submit(req Request, via Via, done chan error) (id RequestID, err error) {
	err = errClosed
	c.drive(func(now time.Duration) {
		if id, err = c.core.Submit(now, req, via); err == nil && done != nil {
			c.waiting[id] = done
		}
	})
	return id, err
}

// ErrNotTaken is in the error of Do when the request was sent, but no AMF took it.
var ErrNotTaken = errors.New("no AMF took the request")

// Do is Submit that waits for the AMFs' answers, though not for the nodes'.
func (c *Centre) Do(ctx context.Context, req Request, via Via) error {
	done := make(chan error, 1)
	if _, err := c.submit(req, via, done); err != nil {
		return err
	}
	select {
	case err := <-done:
		if err != nil {
			return fmt.Errorf("%w: %w", ErrNotTaken, err)
		}
		return nil
	case <-ctx.Done():
		return ctx.Err()
	case <-c.ctx.Done():
		return errClosed
	}
}

// Live lists the warnings that have neither been stopped nor run out.
func (c *Centre) Live() (live []Live) {
	c.drive(func(time.Duration) { live = c.core.Live() })
	return live
}

// Outside names the AMFs that would get an order and are not known to be pwsim's
// own. It names none if Submit would refuse the order.
func (c *Centre) Outside(o Order, via Via) (names []string) {
	c.drive(func(time.Duration) {
		amfs, _, _ := c.core.choose(via.AMFs, o) // Submit gives the reason
		for _, amf := range amfs {
			if !c.core.amfs[amf].Own {
				names = append(names, c.core.amfs[amf].Name)
			}
		}
	})
	return names
}

// Subscribed reports whether the named AMF will tell what the nodes answer.
func (c *Centre) Subscribed(amf string) bool {
	return slices.ContainsFunc(c.peers, func(p *peer) bool { return p.name == amf && p.client.Subscribed() })
}

// Close unsubscribes and stops. No event follows it, and warnings stay on air.
// The error names the subscriptions that could not be deleted.
func (c *Centre) Close() error {
	c.drive(func(time.Duration) { c.closed = true })
	c.timer.Stop()
	c.stop()
	c.running.Wait()
	return c.closePeers()
}

func (c *Centre) closePeers() error {
	errs := make([]error, len(c.peers))
	var closing sync.WaitGroup
	for i, p := range c.peers {
		closing.Go(func() {
			if err := p.client.Close(); err != nil {
				errs[i] = fmt.Errorf("AMF %s %w", p.name, err)
			}
		})
	}
	closing.Wait()
	if c.receiver != nil {
		errs = append(errs, c.receiver.Close())
	}
	return errors.Join(errs...)
}

// host is the Centre as its Core sees it. The Centre's lock is held in each call.
type host struct{ *Centre }

func (h host) Transfer(id TransferID, amf int, o Order) {
	own := h.core.amfs[amf].Own
	h.running.Go(func() { h.peers[amf].send(id, o, own) })
}

func signal(wake chan struct{}) {
	select {
	case wake <- struct{}{}:
	default:
	}
}
