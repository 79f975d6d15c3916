package cbcf

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// maxHeld bounds the subscriptions at an AMF that does not delete them.
const maxHeld = 8

// namfSubscription is the outcome of one Subscribe.
type namfSubscription struct {
	responses bool
	// breaks is the connection's count of breaks before it was made.
	breaks uint64
}

func (c *namfClient) breaks() uint64 {
	if c.http == nil {
		return 0
	}
	return c.http.Breaks()
}

func (c *namfClient) Subscribed() bool {
	s := c.subscription.Load()
	return s != nil && s.breaks == c.breaks()
}

// Subscribe deletes the earlier subscriptions only after it has made the new ones.
// The AMF may still hold them, and a gap could lose a Restart Indication. If the
// AMF grants only one of two classes, the client is subscribed and the error names
// the other.
func (c *namfClient) Subscribe(ctx context.Context, to Interest, receive func(Notification, error)) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.subscription.Store(nil)
	if len(c.held) >= maxHeld {
		if err := c.unsubscribeAllBut(nil); len(c.held) >= maxHeld {
			return err
		}
	}
	create, err := c.creator(ctx, to, func(n namf.Notification, err error) {
		if err != nil {
			receive(Notification{}, fmt.Errorf("a notification cannot be read: %w", err))
		} else {
			receive(NamfNotification(n))
		}
	})
	if err != nil {
		return permanentError{err}
	}
	breaks := c.breaks()
	granted, err := negotiate(c.classes(to), create)
	if len(granted) > 0 {
		_, both := granted[namf.ClassPWS]
		_, responses := granted[namf.ClassResponses]
		c.subscription.Store(&namfSubscription{responses: both || responses, breaks: breaks})
	}
	kind := finding.KindOf(err)
	if kind != finding.Unreachable && kind != finding.Silent {
		_ = c.unsubscribeAllBut(granted) // what stays is tried again, and Close reports it
	}
	if kind == finding.NotSupported || kind == finding.NonStandard {
		// After a success that cannot be read, each try might leave a subscription behind.
		return permanentError{err}
	}
	return err
}

// classes gives the classes to ask for. Forwarding is specified for PWS-BCAL and
// PWS-RF only (TS 29.518 6.1.6.4.3.3). An embedded AMF is known to take PWS for
// both, which keeps each node's notifications in one order.
func (c *namfClient) classes(to Interest) []namf.Class {
	switch {
	case !to.Indications:
		return []namf.Class{namf.ClassResponses}
	case !to.Responses:
		return []namf.Class{namf.ClassIndications}
	case c.http == nil:
		return []namf.Class{namf.ClassPWS}
	}
	return []namf.Class{namf.ClassResponses, namf.ClassIndications}
}

// creator returns the function that makes one subscription and notes its id.
func (c *namfClient) creator(ctx context.Context, to Interest, receive func(namf.Notification, error)) (func(namf.Class) (string, error), error) {
	if c.http != nil {
		if err := c.receiver.ReachableFrom(c.http.Root()); err != nil {
			return nil, err
		}
		if c.callback == "" {
			c.callback = c.receiver.Route(receive)
		}
	}
	return func(class namf.Class) (id string, err error) {
		s := namf.Subscription{Class: class, Nodes: to.Nodes, NFID: c.nfID, Callback: c.callback}
		if c.http == nil {
			id, err = c.embedded.SubscribeFunc(s, func(n namf.Notification) { receive(n, nil) })
		} else {
			// An interrupted request could leave a subscription whose id nobody knows.
			id, err = c.http.Subscribe(context.WithoutCancel(ctx), s)
		}
		if id == "" {
			return "", err
		}
		// An AMF that restarted may give an old id again.
		if !slices.Contains(c.held, id) {
			c.held = append(c.held, id)
		}
		return id, nil
	}, nil
}

// negotiate subscribes to each class, or to PWS if the AMF refuses one. It returns
// the ids to keep.
func negotiate(classes []namf.Class, create func(namf.Class) (string, error)) (map[namf.Class]string, error) {
	granted := map[namf.Class]string{}
	var refused, unreadable error
	for i, class := range classes {
		switch id, err := create(class); {
		case err == nil:
			granted[class] = id
		case finding.KindOf(err) == finding.NonStandard:
			unreadable = err
		case refusesClass(err) || i > 0 && finding.KindOf(err) == finding.NotSupported:
			refused = cmp.Or(refused, fmt.Errorf("class %s: %w", class, err))
		default:
			return nil, err
		}
	}
	if refused == nil || unreadable != nil {
		return granted, unreadable
	}
	switch id, err := create(namf.ClassPWS); {
	case err == nil:
		return map[namf.Class]string{namf.ClassPWS: id}, nil
	case refusesClass(err) || finding.KindOf(err) == finding.NotSupported:
		return granted, refused
	default:
		return nil, err
	}
}

// refusesClass leaves out the refusals that another class would get too, or that pass.
func refusesClass(err error) bool {
	found, answered := errors.AsType[*finding.Error](err)
	return answered && found.Kind == finding.Refused && !slices.Contains([]int{
		http.StatusTemporaryRedirect, http.StatusPermanentRedirect, http.StatusUnauthorized, http.StatusRequestTimeout,
		http.StatusTooManyRequests, http.StatusBadGateway, http.StatusServiceUnavailable, http.StatusGatewayTimeout,
	}, found.Status)
}

// unsubscribeAllBut leaves in held those to keep, and those that it could not delete.
func (c *namfClient) unsubscribeAllBut(keep map[namf.Class]string) (failure error) {
	var left []string
	var err error
	c.held = slices.DeleteFunc(c.held, func(id string) bool {
		for _, kept := range keep {
			if id == kept {
				return false
			}
		}
		// One timeout is enough to wait for an AMF that is frozen.
		if finding.KindOf(err) != finding.Silent {
			err = c.service.Unsubscribe(context.Background(), id)
		}
		found, answered := errors.AsType[*finding.Error](err)
		// An AMF that restarted has forgotten it, and an embedded one ends with the run.
		if err == nil || c.http == nil || answered && (found.Status == http.StatusNotFound || found.Kind == finding.NonStandard) {
			return true
		}
		left, failure = append(left, fmt.Sprintf("%.80q", id)), cmp.Or(failure, err)
		return false
	})
	if failure != nil {
		return fmt.Errorf("may still hold subscription %s: %w", strings.Join(left, " and "), failure)
	}
	return nil
}
