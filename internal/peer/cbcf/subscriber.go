package cbcf

import (
	"context"
	"errors"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// resubscribeEvery is the time between looks at a subscription, and between
// attempts to get one.
const resubscribeEvery = time.Second

// Subscriber keeps a Client subscribed to all that the nodes send. Send is safe for
// concurrent use, and the other methods belong to one goroutine at a time.
type Subscriber struct {
	client  Client
	receive func(Notification, error)
	// lost signals that the peer has forgotten the subscription.
	lost chan struct{}

	granted, everGranted, gaveUp bool
}

// NewSubscriber does not subscribe yet. receive is as for Client.Subscribe.
func NewSubscriber(client Client, receive func(Notification, error)) *Subscriber {
	return &Subscriber{client: client, receive: receive, lost: make(chan struct{}, 1)}
}

// Send is the Client's. If the answer shows that the subscription is lost, Keep acts at once.
func (s *Subscriber) Send(ctx context.Context, o Order) (Receipt, error) {
	subscribed := s.client.Subscribed()
	receipt, err := s.client.Send(ctx, o)
	if subscribed && !s.client.Subscribed() {
		signal(s.lost)
	}
	return receipt, err
}

// Subscribe makes one attempt. It first asks whether the peer is pwsim's own, since
// another may have taken its address, and passes any answer to identified. A peer
// that grants only a part gives both results.
func (s *Subscriber) Subscribe(ctx context.Context, identified func(own bool)) (granted bool, err error) {
	s.granted = false
	own, err := s.client.IsPwsim(ctx)
	if err == nil {
		identified(own)
		err = s.client.Subscribe(ctx, Interest{Responses: true, Indications: true}, s.receive)
		s.granted = err == nil || s.client.Subscribed()
	}
	s.everGranted = s.everGranted || s.granted
	// An AMF that had the operation before, and lacks it now, is still starting.
	starting := s.everGranted && finding.KindOf(err) == finding.NotSupported
	s.gaveUp = errors.Is(err, ErrCannotSubscribe) && !starting
	return s.granted, err
}

// Keep calls renew, which must call Subscribe, whenever there is no subscription. lost
// is set if the last attempt had got one. Keep returns when ctx ends, or when there
// is no use in trying again.
func (s *Subscriber) Keep(ctx context.Context, renew func(lost bool)) {
	tick := time.NewTicker(resubscribeEvery)
	defer tick.Stop()
	for !s.gaveUp {
		select {
		case <-ctx.Done():
			return
		case <-s.lost:
		case <-tick.C:
		}
		if !s.granted || !s.client.Subscribed() {
			renew(s.granted)
		}
	}
}
