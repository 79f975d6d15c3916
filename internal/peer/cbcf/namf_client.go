package cbcf

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync/atomic"

	"github.com/pwsim/pwsim/internal/warning/finding"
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

	callback     string
	subscription atomic.Pointer[string]
}

// NewNamfClient returns a Client for the AMF with this API root. Notifications
// come to the receiver, which may serve several clients and outlives them.
func NewNamfClient(root string, opts namf.ClientOptions, receiver *namf.Receiver) (Client, error) {
	client, err := namf.NewClient(root, opts)
	if err != nil {
		return nil, err
	}
	return &namfClient{service: client, http: client, receiver: receiver}, nil
}

// NewEmbeddedClient returns a Client that calls an AMF without HTTP.
func NewEmbeddedClient(amf Embedded) Client { return &namfClient{service: amf, embedded: amf} }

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
	t, err := NamfTransfer(o)
	if err != nil {
		return Receipt{}, err
	}
	result, err := c.service.Transfer(ctx, t)
	if result.NoSubscription {
		c.subscription.Store(nil)
	}
	return Receipt{UnknownTAIs: result.UnknownTAIs}, err
}

func (c *namfClient) Subscribe(ctx context.Context, to Interest, receive func(Notification, error)) error {
	s := namf.Subscription{Class: namf.ClassPWS, Nodes: to.Nodes}
	if !to.Indications {
		s.Class = namf.ClassResponses
	} else if !to.Responses {
		s.Class = namf.ClassIndications
	}
	id, err := c.subscribe(ctx, s, func(n namf.Notification, err error) {
		if err != nil {
			receive(Notification{}, fmt.Errorf("a notification cannot be read: %w", err))
		} else {
			receive(NamfNotification(n))
		}
	})
	switch kind := finding.KindOf(err); {
	case id != "":
		c.subscription.Store(&id)
		return nil
	case kind == finding.NotSupported, kind == finding.NonStandard:
		// After a success that cannot be read, each try might leave a subscription behind.
		return permanentError{err}
	}
	return err
}

func (c *namfClient) subscribe(ctx context.Context, s namf.Subscription, receive func(namf.Notification, error)) (id string, err error) {
	if c.http == nil {
		return c.embedded.SubscribeFunc(s, func(n namf.Notification) { receive(n, nil) })
	}
	if err := c.receiver.ReachableFrom(c.http.Root()); err != nil {
		return "", permanentError{err}
	}
	if c.callback == "" {
		c.callback = c.receiver.Route(receive)
	}
	s.Callback = c.callback
	// An interrupted request could leave a subscription whose id nobody knows.
	return c.http.Subscribe(context.WithoutCancel(ctx), s)
}

func (c *namfClient) Subscribed() bool { return c.subscription.Load() != nil }

func (c *namfClient) Close() error {
	if c.http != nil {
		defer c.http.Close()
	}
	id := c.subscription.Swap(nil)
	if id == nil {
		return nil
	}
	err := c.service.Unsubscribe(context.Background(), *id)
	found, answered := errors.AsType[*finding.Error](err)
	// An AMF that restarted has forgotten it, and an embedded one ends with the run.
	if err == nil || c.http == nil || answered && (found.Status == http.StatusNotFound || found.Kind == finding.NonStandard) {
		return nil
	}
	return fmt.Errorf("may still hold subscription %.80q: %w", *id, err)
}
