package namf

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// Client is a CBCF's end of Namf_Communication. It is safe for concurrent use,
// and every error of its operations holds a *finding.Error.
type Client struct {
	*connection
	root            string
	allowRealAlerts bool
	// locations has the URI of each subscription, by its id.
	locations sync.Map
}

// NewClient returns a client for the AMF with this API root, such as
// http://127.0.0.1:8000. A bare host:port stands for http.
func NewClient(root string, opts ClientOptions) (*Client, error) {
	given := root
	if !strings.Contains(root, "://") {
		root = "http://" + root
	}
	if !isHTTP(root) || strings.ContainsAny(root, "?#@") {
		return nil, fmt.Errorf("%q is not an API root: write http://host:port or https://host:port", given)
	}
	if opts.TLS != (TLSFiles{}) && !strings.HasPrefix(strings.ToLower(root), "https:") {
		return nil, fmt.Errorf("certificates are given, but %s is clear text: write https://", root)
	}
	// People paste the URL of the service or of the operation too.
	root, _, _ = strings.Cut(root, "/namf-comm")
	c, err := newConnection("CBCF", opts)
	if err != nil {
		return nil, err
	}
	home, err := url.Parse(root)
	if err != nil {
		return nil, err
	}
	c.home = origin(home)
	return &Client{connection: c, root: strings.TrimRight(root, "/"), allowRealAlerts: opts.AllowRealAlerts}, nil
}

// Root returns the API root.
func (c *Client) Root() string { return c.root }

// Breaks counts the connections that broke or could not be made. After each, the
// AMF may have restarted and lost its subscriptions. An idle connection is kept
// open, so that its end is seen.
func (c *Client) Breaks() uint64 { return c.dialer.breaks.Load() }

// IsPwsim reports whether the AMF says that it is pwsim's own. It asks with a
// request that changes nothing. An error means that there was no answer at all.
func (c *Client) IsPwsim(ctx context.Context) (bool, error) { return c.isPwsim(ctx, c.root) }

// isPwsim follows no redirect: a host that points to pwsim's AMF is not one.
func (c *Client) isPwsim(ctx context.Context, root string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	to, err := url.Parse(root + basePath)
	if err != nil {
		return false, findingf(finding.Unreachable, 0, "%v", err)
	}
	a, err := c.exchange(ctx, call{operation: "GET", method: http.MethodGet}, to)
	if a.status == 0 {
		return false, err
	}
	return a.header.Get("Server") == serverName, nil
}

var errUnjudged = errors.New("the transfer may be a real alert")

// Transfer is NonUeN2MessageTransfer, for a PDU that may be a real alert.
func (c *Client) Transfer(ctx context.Context, t Transfer) (TransferResult, error) {
	return c.TransferJudged(ctx, t, errUnjudged)
}

// TransferJudged is Transfer with the reason, or nil, why the transfer must not
// follow a redirect to an AMF that is not pwsim's own.
func (c *Client) TransferJudged(ctx context.Context, t Transfer, danger error) (TransferResult, error) {
	const operation = "NonUeN2MessageTransfer"
	admit := func(ctx context.Context, to *url.URL) error {
		if danger == nil || c.allowRealAlerts {
			return nil
		}
		own, err := c.isPwsim(ctx, origin(to))
		if err == nil && !own {
			err = fmt.Errorf("it leads to %.80s, and %w", origin(to), danger)
		}
		return err
	}
	a, err := c.do(ctx, call{operation, http.MethodPost, c.root + transferPath, writeTransfer(t), admit})
	if err != nil {
		return TransferResult{}, err
	}
	result, err := readResult(a.body)
	if err == nil && a.status != http.StatusOK {
		err = errors.New("the status is not 200")
	}
	if err != nil {
		return TransferResult{}, nonStandard(operation, a.status, a.body, err)
	}
	return result, nil
}

// Subscribe is NonUeN2InfoSubscribe. Beside a NonStandard finding it returns the
// subscription's id if the answer shows one.
func (c *Client) Subscribe(ctx context.Context, s Subscription) (id string, err error) {
	const operation = "NonUeN2InfoSubscribe"
	a, err := c.do(ctx, call{operation: operation, method: http.MethodPost, url: c.root + subscriptionsPath, body: writeSubscription(s)})
	if err != nil {
		return "", err
	}
	created, _, err := decode[createdJSON](a.body, nil)
	id, location := created.ID, a.header.Get("Location")
	if id == "" && location != "" {
		id = path.Base(location)
	}
	if id != "" {
		c.locations.Store(id, subscriptionURI(a.from, location, id))
	}
	switch {
	case err != nil:
	case created.ID == "":
		err = errors.New("n2NotifySubscriptionId is missing")
	case a.status != http.StatusCreated:
		err = errors.New("the status is not 201")
	case location == "":
		err = errors.New("the Location header is missing")
	default:
		return id, nil
	}
	return id, nonStandard(operation, a.status, a.body, err)
}

// subscriptionURI takes the Location only on the host that answered. An AMF behind
// a NAT or in a container names an address that its consumers cannot reach.
func subscriptionURI(collection *url.URL, location, id string) string {
	if u, err := collection.Parse(location); err == nil && origin(u) == origin(collection) && strings.HasSuffix(u.Path, subscriptionsPath+"/"+id) {
		return u.String()
	}
	return origin(collection) + collection.EscapedPath() + "/" + url.PathEscape(id)
}

// Unsubscribe is NonUeN2InfoUnSubscribe, at the AMF that made the subscription.
func (c *Client) Unsubscribe(ctx context.Context, id string) error {
	const operation = "NonUeN2InfoUnSubscribe"
	uri := c.root + subscriptionsPath + "/" + url.PathEscape(id)
	if known, found := c.locations.Load(id); found {
		uri = known.(string)
	}
	a, err := c.do(ctx, call{operation: operation, method: http.MethodDelete, url: uri})
	if err == nil || a.status == http.StatusNotFound {
		c.locations.Delete(id)
	}
	if err == nil && a.status != http.StatusNoContent {
		return nonStandard(operation, a.status, a.body, errors.New("the status is not 204"))
	}
	return err
}

// Notifier is an AMF's end of NonUeN2InfoNotify. It is safe for concurrent use.
type Notifier struct{ *connection }

// NewNotifier returns a Notifier for any number of callbacks.
func NewNotifier(opts ClientOptions) (*Notifier, error) {
	c, err := newConnection("AMF", opts)
	if err == nil {
		c.transport.IdleConnTimeout, c.dialer.gathers = time.Minute, !opts.HTTP1
	}
	return &Notifier{c}, err
}

// Notify posts a notification. Its error is a *finding.Error.
func (n *Notifier) Notify(ctx context.Context, callback string, notification Notification) error {
	_, err := n.do(ctx, call{operation: "NonUeN2InfoNotify", method: http.MethodPost, url: callback, body: writeNotification(notification)})
	return err
}
