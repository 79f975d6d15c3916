// Package rawnamf speaks the warning operations of Namf_Communication (TS 29.518)
// and judges what comes back, octet by octet. It shares no encoding or parsing
// with wire/namf, which must tolerate faults that a conformance check must see.
package rawnamf

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"
)

const (
	servicePath       = "/namf-comm/v1"
	transferPath      = servicePath + "/non-ue-n2-messages/transfer"
	subscriptionsPath = servicePath + "/non-ue-n2-messages/subscriptions"

	jsonType    = "application/json"
	problemType = "application/problem+json"
	ngapType    = "application/vnd.3gpp.ngap"

	maxBody      = 8 << 20
	maxRedirects = 3
)

// ErrOtherHost is in the error for a redirect that leads away from the AMF's host.
var ErrOtherHost = errors.New("the suite's nodes do not watch that host, so test it directly")

// Network is how HTTP connections are made. The zero value is the host's TCP.
type Network struct {
	Listen func(network, address string) (net.Listener, error)
	Dial   func(ctx context.Context, network, address string) (net.Conn, error)
}

// Options is how to talk to an AMF.
type Options struct {
	Token string
	// TLS is nil unless certificates were given.
	TLS     *tls.Config
	HTTP1   bool
	Timeout time.Duration
	Network Network
}

// Client is a CBCF's end. Its operations return an error only if no answer came.
type Client struct {
	opts      Options
	root      *url.URL
	transport *http.Transport
}

// NewClient takes an API root, a host:port, or the URL of an operation.
func NewClient(given string, opts Options) (*Client, error) {
	root := given
	if !strings.Contains(root, "://") {
		root = "http://" + root
	}
	root, _, _ = strings.Cut(root, "/namf-comm")
	u, err := url.Parse(strings.TrimRight(root, "/"))
	if err != nil || u.Hostname() == "" || u.Scheme != "http" && u.Scheme != "https" || strings.ContainsAny(given, "?#@") {
		return nil, fmt.Errorf("%q is not an API root: write http://host:port or https://host:port", given)
	}
	if opts.TLS != nil && u.Scheme != "https" {
		return nil, fmt.Errorf("certificates are given, but %s is clear text: write https://", u)
	}
	var protocols http.Protocols
	protocols.SetHTTP1(opts.HTTP1)
	protocols.SetHTTP2(!opts.HTTP1)
	protocols.SetUnencryptedHTTP2(!opts.HTTP1)
	return &Client{opts, u, &http.Transport{Protocols: &protocols, TLSClientConfig: opts.TLS, DisableCompression: true, DialContext: opts.Network.Dial}}, nil
}

// Root returns the API root.
func (c *Client) Root() string { return c.root.String() }

// Close drops the idle connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Get sends a request that changes nothing, to see whether anything answers.
func (c *Client) Get(ctx context.Context) (Answer, error) {
	return c.do(ctx, http.MethodGet, c.Root()+servicePath+"/non-ue-n2-messages", "", nil)
}

// IsNamf tells an AMF that lacks an operation from a wrong URL, given the answer
// that says so. A 501 must be special to the service. Otherwise the AMF must know
// another resource, its status subscriptions (TS 29.518 6.1.3.7).
func (c *Client) IsNamf(ctx context.Context, lacking Answer) bool {
	if lacking.Status == http.StatusNotImplemented {
		a, err := c.do(ctx, http.MethodPost, c.Root()+"/pwsim-no-such-service/v1", jsonType, []byte("{}"))
		if err == nil && a.Status != http.StatusNotImplemented {
			return true
		}
	}
	a, err := c.do(ctx, http.MethodDelete, c.Root()+servicePath+"/subscriptions/pwsim-no-such-subscription", "", nil)
	return err == nil && a.Cause() == causeNoSubscription
}

// do follows 307 and 308 (TS 29.518 6.1.10) on the AMF's own host. Only the
// address that the user named gets the token.
func (c *Client) do(ctx context.Context, method, target, contentType string, body []byte) (Answer, error) {
	if err := ctx.Err(); err != nil {
		return Answer{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, c.opts.Timeout)
	defer cancel()
	for hops := 0; ; hops++ {
		request, err := http.NewRequestWithContext(ctx, method, target, bytes.NewReader(body))
		if err != nil {
			return Answer{}, err
		}
		if !strings.EqualFold(request.URL.Hostname(), c.root.Hostname()) {
			return Answer{}, fmt.Errorf("the AMF redirects to %.200s; %w", target, ErrOtherHost)
		}
		request.Header.Set("User-Agent", "CBCF-pwsim") // TS 29.500 5.2.2.2
		request.Header.Set("Accept", jsonType+", "+problemType)
		if contentType != "" {
			request.Header.Set("Content-Type", contentType)
		}
		if c.opts.Token != "" && request.URL.Host == c.root.Host && request.URL.Scheme == c.root.Scheme {
			request.Header.Set("Authorization", "Bearer "+c.opts.Token)
		}
		a, err := c.roundTrip(request)
		if err != nil {
			return a, c.unanswered(ctx, request.URL.Host, err)
		}
		location := a.header.Get("Location")
		next, err := request.URL.Parse(location)
		redirected := a.Status == http.StatusTemporaryRedirect || a.Status == http.StatusPermanentRedirect
		if !redirected || location == "" || err != nil || hops == maxRedirects {
			return a, nil
		}
		target = next.String()
	}
}

func (c *Client) roundTrip(request *http.Request) (Answer, error) {
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return Answer{}, err
	}
	defer response.Body.Close() //nolint:errcheck // it has been read
	body, err := io.ReadAll(io.LimitReader(response.Body, maxBody))
	return Answer{Status: response.StatusCode, Protocol: response.Proto, url: request.URL.String(), header: response.Header, body: body}, err
}

func (c *Client) unanswered(ctx context.Context, host string, err error) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("no answer from %s within %s", host, c.opts.Timeout)
	}
	return fmt.Errorf("no HTTP answer from %s: %w", host, err)
}
