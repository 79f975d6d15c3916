package namf

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"path"
	"strings"
)

// Client is a CBCF's end of Namf_Communication. It is safe for concurrent use,
// and every error of its operations is a *finding.Error.
type Client struct {
	*connection
	root string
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
	return &Client{c, strings.TrimRight(root, "/")}, nil
}

// Root returns the API root.
func (c *Client) Root() string { return c.root }

// IsPwsim reports whether the AMF says that it is pwsim's own. It asks with a
// request that changes nothing. An error means that there was no answer at all.
func (c *Client) IsPwsim(ctx context.Context) (bool, error) {
	a, err := c.do(ctx, "GET", http.MethodGet, c.root+basePath, body{})
	if a.status == 0 {
		return false, err
	}
	return a.header.Get("Server") == serverName, nil
}

// Transfer is NonUeN2MessageTransfer.
func (c *Client) Transfer(ctx context.Context, t Transfer) (TransferResult, error) {
	const operation = "NonUeN2MessageTransfer"
	a, err := c.do(ctx, operation, http.MethodPost, c.root+transferPath, writeTransfer(t))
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
	a, err := c.do(ctx, operation, http.MethodPost, c.root+subscriptionsPath, writeSubscription(s))
	if err != nil {
		return "", err
	}
	created, _, err := decode[createdJSON](a.body)
	id, location := created.ID, a.header.Get("Location")
	if id == "" && location != "" {
		id = path.Base(location)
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

// Unsubscribe is NonUeN2InfoUnSubscribe.
func (c *Client) Unsubscribe(ctx context.Context, id string) error {
	const operation = "NonUeN2InfoUnSubscribe"
	a, err := c.do(ctx, operation, http.MethodDelete, c.root+subscriptionsPath+"/"+url.PathEscape(id), body{})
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
	return &Notifier{c}, err
}

// Notify posts a notification. Its error is a *finding.Error.
func (n *Notifier) Notify(ctx context.Context, callback string, notification Notification) error {
	_, err := n.do(ctx, "NonUeN2InfoNotify", http.MethodPost, callback, writeNotification(notification))
	return err
}
