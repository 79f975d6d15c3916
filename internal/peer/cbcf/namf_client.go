package cbcf

import (
	"context"
	"sync"
	"sync/atomic"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Embedded is an AMF in this process, and so pwsim's own. *amf.Server is one.
type Embedded interface {
	namf.Service
	SubscribeFunc(namf.Subscription, func(namf.Notification)) (id string, err error)
}

// namfClient is a Client on Namf_Communication (TS 29.518 5.2.2.4).
type namfClient struct {
	service namf.Service
	// Either embedded is set, or http and receiver are.
	embedded Embedded
	http     *namf.Client
	receiver *namf.Receiver

	// nfID is the same in subscriptions and transfers (TS 29.518 6.1.6.2.29).
	nfID string

	// subscription is nil while the AMF is not taken to hold one.
	subscription atomic.Pointer[namfSubscription]
	// mu lets one of Subscribe and Close run at a time, and guards the rest.
	mu       sync.Mutex
	callback string
	// held is the id of every subscription that the AMF may hold.
	held []string
}

// NewNamfClient returns a Client for the AMF with this API root. Notifications
// come to the receiver, which may serve several clients and outlives them.
func NewNamfClient(root string, opts namf.ClientOptions, receiver *namf.Receiver) (Client, error) {
	client, err := namf.NewClient(root, opts)
	if err != nil {
		return nil, err
	}
	c := &namfClient{service: client, http: client, receiver: receiver, nfID: namf.NewNFID()}
	if receiver != nil {
		c.nfID = receiver.NFID()
	}
	return c, nil
}

// NewEmbeddedClient returns a Client that calls an AMF without HTTP.
func NewEmbeddedClient(amf Embedded) Client {
	return &namfClient{service: amf, embedded: amf, nfID: namf.NewNFID()}
}

func (c *namfClient) String() string {
	if c.http == nil {
		return "embedded"
	}
	return c.http.Root()
}

func (c *namfClient) IsPwsim(ctx context.Context) (bool, error) {
	if c.http == nil {
		return true, nil
	}
	return c.http.IsPwsim(ctx)
}

func (c *namfClient) Send(ctx context.Context, o Order) (Receipt, error) {
	transfers, err := NamfTransfers(o)
	if err != nil {
		return Receipt{}, err
	}
	// An answer says nothing about a subscription that was made after its request.
	before := c.subscription.Load()
	answers := make([]namfAnswer, len(transfers))
	var inFlight sync.WaitGroup
	for i, t := range transfers {
		t.NFID = c.nfID
		if a := &answers[i]; c.http == nil {
			a.result, a.err = c.embedded.Transfer(ctx, t)
		} else {
			// Neither type of node waits for the other's answer.
			inFlight.Go(func() { a.result, a.err = c.http.TransferJudged(ctx, t, o.CheckSafe()) })
		}
	}
	inFlight.Wait()
	for _, a := range answers {
		if a.result.NoSubscription && before != nil && before.responses {
			c.subscription.CompareAndSwap(before, nil)
		}
	}
	return joinAnswers(transfers, answers)
}

func (c *namfClient) Close() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.http != nil {
		defer c.http.Close()
	}
	c.subscription.Store(nil)
	err := c.unsubscribeAllBut(nil)
	c.held = nil
	return err
}
