package cbcf

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// The pause before a new dial doubles from the first of these to the second.
const (
	minRedial = 100 * time.Millisecond
	maxRedial = 4 * time.Second
)

// maxSBcNotices bounds the texts that a client remembers having said.
const maxSBcNotices = 64

// SBcOptions is how a CBC runs.
type SBcOptions struct {
	// Timeout bounds a dial, and the wait for a response; DefaultTimeout if 0.
	Timeout time.Duration
	// Notice, if set, hears once of each departure from the standard that was
	// accepted. It is called from several goroutines, one at a time.
	Notice func(text string)
}

// sbcClient is a Client on SBc-AP. It opens the association at its first use, and
// keeps it up from then on (TS 29.168 4.1).
type sbcClient struct {
	peer SBcPeer
	opts SBcOptions

	// ctx ends at Close, and running counts the goroutine that dials and reads.
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	// hurry ends the pause before the next dial.
	hurry    chan struct{}
	interest atomic.Pointer[sbcInterest]

	mu sync.Mutex
	// dial is the latest attempt, and nil before the first. next is the one after it.
	dial, next *sbcDial
	// subscribed is the association of the last Subscribe. Indications between it
	// and a later one were lost.
	subscribed *sbcAssociation
	said       set[string]
}

// sbcDial is one attempt to connect. Its other fields are set when done is closed.
type sbcDial struct {
	done        chan struct{}
	association *sbcAssociation
	err         error
}

func newSBcDial() *sbcDial { return &sbcDial{done: make(chan struct{})} }

// over reports whether the attempt has failed or its association has ended.
func (d *sbcDial) over() bool {
	select {
	case <-d.done:
		return d.err != nil || d.association.failure() != nil
	default:
		return false
	}
}

// NewSBcClient returns a Client for an MME or a PWS-IWF. Only a peer at a mem://
// address counts as pwsim's own, because SBc-AP has no exchange of identities.
func NewSBcClient(peer SBcPeer, opts SBcOptions) (Client, error) {
	if err := transport.Check(peer.Address); err != nil {
		return nil, err
	}
	opts.Timeout = cmp.Or(opts.Timeout, DefaultTimeout)
	c := &sbcClient{peer: peer, opts: opts, hurry: make(chan struct{}, 1), next: newSBcDial(), said: set[string]{}}
	c.ctx, c.stop = context.WithCancel(context.Background())
	return c, nil
}

func (c *sbcClient) String() string { return c.peer.String() }

func (c *sbcClient) IsPwsim(ctx context.Context) (bool, error) {
	_, err := c.connected(ctx, false)
	return err == nil && c.peer.Address.Scheme == transport.SchemeMem, err
}

func (c *sbcClient) Subscribe(ctx context.Context, to Interest, receive func(Notification, error)) error {
	c.interest.Store(&sbcInterest{to, setOf(to.Nodes), newCellOwners(to.Nodes), receive})
	a, err := c.connected(ctx, false)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.subscribed = a
	return err
}

func (c *sbcClient) Subscribed() bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.subscribed != nil && c.subscribed.failure() == nil
}

func (c *sbcClient) Send(ctx context.Context, o Order) (Receipt, error) {
	requests, err := SBcRequests(o, c.peer.Role)
	if err != nil {
		return Receipt{}, err
	}
	a, err := c.connected(ctx, true)
	if err != nil {
		return Receipt{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.opts.Timeout)
	defer cancel()
	return joinSBcAnswers(o, requests, a.exchange(ctx, requests))
}

func (c *sbcClient) Close() error {
	c.mu.Lock()
	c.stop()
	c.mu.Unlock()
	c.running.Wait()
	return nil
}

// connected returns the association, or why there is none. A warning is urgent, and
// does not sit out the pause between two dials.
func (c *sbcClient) connected(ctx context.Context, urgent bool) (*sbcAssociation, error) {
	c.mu.Lock()
	d := c.dial
	switch {
	case c.ctx.Err() != nil:
		c.mu.Unlock()
		return nil, errClosed
	case d == nil:
		d, c.dial, c.next = c.next, c.next, newSBcDial()
		c.running.Go(func() { c.keepConnected(d) })
	case d.over() && (urgent || d.err == nil):
		d = c.next
		signal(c.hurry)
	}
	c.mu.Unlock()
	select {
	case <-d.done:
		return d.association, d.err
	case <-c.ctx.Done():
		return nil, errClosed
	case <-ctx.Done():
		return nil, c.unreachable(transport.ErrNoAnswer)
	}
}

func (c *sbcClient) unreachable(err error) error {
	return &finding.Error{Kind: finding.Unreachable, Text: "no association with the " + c.peer.Role.String() + ": " + err.Error()}
}

func (c *sbcClient) keepConnected(d *sbcDial) {
	dialer := transport.NewDialer(transport.Options{SendTimeout: c.opts.Timeout})
	defer func() { _ = dialer.Close() }() // no dial is left that it could fail
	for pause := minRedial; ; pause = min(2*pause, maxRedial) {
		ctx, cancel := context.WithTimeout(c.ctx, c.opts.Timeout)
		conn, err := dialer.Dial(ctx, c.peer.Address)
		cancel()
		if err != nil {
			d.err = c.unreachable(err)
			close(d.done)
		} else {
			d.association = newSBcAssociation(c, conn)
			close(d.done)
			since := time.Now()
			// A peer that does not admit this CBC accepts and aborts at once.
			if d.association.read(); time.Since(since) > maxRedial {
				pause = minRedial
			}
		}
		select {
		case <-c.ctx.Done():
			return
		case <-c.hurry:
		case <-time.After(pause):
		}
		c.mu.Lock()
		d, c.dial, c.next = c.next, c.next, newSBcDial()
		c.mu.Unlock()
	}
}

func (c *sbcClient) notice(text string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.opts.Notice != nil && !c.said[text] && len(c.said) < maxSBcNotices {
		c.said[text] = true
		c.opts.Notice(c.peer.Role.String() + " " + c.peer.Address.String() + ": " + text)
	}
}
