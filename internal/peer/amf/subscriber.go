package amf

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

const (
	// lanes is how many notifications are in flight to one subscriber. A node
	// always uses the same lane, which keeps its notifications in order.
	lanes = 32
	// The bounds of what waits for one subscriber: two answers from each of
	// 100,000 nodes fit.
	maxBacklog       = 1 << 18
	maxBacklogOctets = 64 << 20
)

// subscriber queues the notifications of one subscription, so that a slow or
// dead one holds up neither N2 nor other subscribers.
type subscriber struct {
	server *Server
	send   func(context.Context, namf.Notification) error
	// ctx ends with the subscription.
	ctx      context.Context
	cancel   context.CancelFunc
	callback string
	*mailbox
}

// mailbox is what waits for one callback. Its subscriptions share it, so that a
// node's indication does not overtake its response.
type mailbox struct {
	// mu may be taken with the Server's lock held, never the other way round.
	mu              sync.Mutex
	lanes           [lanes]lane
	backlog, octets int
	// failing keeps a dead subscriber to one line in the log.
	failing bool
}

type lane struct {
	queue []delivery
	busy  bool
}

type delivery struct {
	to *subscriber
	namf.Notification
}

// Subscribe is NonUeN2InfoSubscribe, with notifications over HTTP.
func (s *Server) Subscribe(_ context.Context, sub namf.Subscription) (string, error) {
	notifier := s.notifiers[0]
	if sub.HTTP1 {
		notifier = s.notifiers[1]
	}
	return s.subscribe(sub, func(ctx context.Context, n namf.Notification) error {
		return notifier.Notify(ctx, sub.Callback, n)
	})
}

// SubscribeFunc is Subscribe within the process. Many goroutines call receive,
// in order for each node. It may call the Server, except for Close.
func (s *Server) SubscribeFunc(sub namf.Subscription, receive func(namf.Notification)) (string, error) {
	return s.subscribe(sub, func(_ context.Context, n namf.Notification) error {
		receive(n)
		return nil
	})
}

func (s *Server) subscribe(sub namf.Subscription, send func(context.Context, namf.Notification) error) (id string, err error) {
	err = s.Operate(func(time.Duration) error {
		if id, err = s.core.Subscribe(sub); err == nil {
			added := &subscriber{server: s, send: send, callback: sub.Callback, mailbox: &mailbox{}}
			for _, other := range s.subscribers {
				if sub.Callback != "" && other.callback == sub.Callback {
					added.mailbox = other.mailbox
				}
			}
			added.ctx, added.cancel = context.WithCancel(context.Background())
			s.subscribers[id] = added
		}
		return err
	})
	return id, err
}

// Unsubscribe is NonUeN2InfoUnSubscribe. What is still queued is dropped.
func (s *Server) Unsubscribe(_ context.Context, id string) error {
	return s.Operate(func(time.Duration) error {
		err := s.core.Unsubscribe(id)
		if err == nil {
			s.subscribers[id].cancel()
			delete(s.subscribers, id)
		}
		return err
	})
}

func (s *Server) dropSubscribers() {
	s.Drive(func(time.Duration) {
		for _, sub := range s.subscribers {
			sub.cancel()
		}
	})
}

func (s *subscriber) queue(n namf.Notification) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.backlog >= maxBacklog || s.octets > maxBacklogOctets {
		s.server.counters.notifyDropped.Add(1)
		return
	}
	l := &s.lanes[0]
	if n.Node != nil {
		// Fibonacci hashing, since ids often go up in steps of a power of two.
		l = &s.lanes[n.Node.ID*0x9e3779b9>>16%lanes]
	}
	l.queue, s.backlog, s.octets = append(l.queue, delivery{s, n}), s.backlog+1, s.octets+len(n.PDU)
	s.server.counters.backlog.Add(1)
	if !l.busy {
		l.busy = true
		s.server.notifying.Go(func() { s.drain(l) })
	}
}

func (s *subscriber) drain(l *lane) {
	for {
		s.mu.Lock()
		if len(l.queue) == 0 {
			*l = lane{}
			s.mu.Unlock()
			return
		}
		n := l.queue[0]
		l.queue[0], l.queue, s.backlog, s.octets = delivery{}, l.queue[1:], s.backlog-1, s.octets-len(n.PDU)
		s.mu.Unlock()
		n.to.deliver(n.Notification)
		s.server.counters.backlog.Add(-1)
	}
}

// deliver tries once: a second try could repeat a Restart Indication.
func (s *subscriber) deliver(n namf.Notification) {
	counters := &s.server.counters
	err := s.ctx.Err()
	if err == nil {
		err = s.send(s.ctx, n)
	}
	switch {
	case err == nil:
		counters.notified.Add(1)
	case s.ctx.Err() != nil:
		counters.notifyDropped.Add(1)
		return
	default:
		counters.notifyFailed.Add(1)
	}
	s.mu.Lock()
	first := err != nil && !s.failing
	s.failing = err != nil
	s.mu.Unlock()
	if first {
		s.server.Notice(fmt.Sprintf("subscription %s loses notifications: %v", n.SubscriptionID, err))
	}
}
