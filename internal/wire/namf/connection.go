package namf

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"os"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// DefaultTimeout is how long an operation waits for its answer.
const DefaultTimeout = 5 * time.Second

// maxHTTP1Connections bounds the requests in flight to one host over HTTP/1.1.
const maxHTTP1Connections = 256

// TLSFiles names PEM files. CA is whom to trust instead of the system's roots;
// Cert and Key are one's own identity. Each may be empty.
type TLSFiles struct {
	CA, Cert, Key string
}

// Load returns a configuration for either end. A server with a CA demands a
// client certificate that the CA has signed.
func (f TLSFiles) Load() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if (f.Cert == "") != (f.Key == "") {
		return nil, errors.New("a certificate and its key go together; give both")
	}
	if f.Cert != "" {
		pair, err := tls.LoadX509KeyPair(f.Cert, f.Key)
		if err != nil {
			return nil, fmt.Errorf("certificate %s with key %s: %w", f.Cert, f.Key, err)
		}
		config.Certificates = []tls.Certificate{pair}
	}
	if f.CA != "" {
		pem, err := os.ReadFile(f.CA)
		if err != nil {
			return nil, fmt.Errorf("CA: %w", err)
		}
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(pem) {
			return nil, fmt.Errorf("CA: %s holds no PEM certificate", f.CA)
		}
		config.RootCAs, config.ClientCAs, config.ClientAuth = pool, pool, tls.RequireAndVerifyClientCert
	}
	return config, nil
}

// ClientOptions is how to talk to a peer. The zero value is HTTP/2, with prior
// knowledge in clear text.
type ClientOptions struct {
	// Token is sent as a bearer token.
	Token string
	TLS   TLSFiles
	HTTP1 bool
	// Timeout bounds each operation; 0 is DefaultTimeout.
	Timeout time.Duration
	// AllowRealAlerts lets a real alert follow a redirect to an AMF that is not
	// pwsim's own.
	AllowRealAlerts bool
}

// connection makes HTTP requests whose errors are Findings.
type connection struct {
	transport *http.Transport
	dialer    *dialer
	// token is for the origin home, and with ownCA for any host over https.
	token, home string
	ownCA       bool
	agent       string
	timeout     time.Duration
}

// newConnection takes the caller's NF type, which starts the User-Agent
// (TS 29.500 5.2.2.2).
func newConnection(nfType string, opts ClientOptions) (*connection, error) {
	config, err := opts.TLS.Load()
	if err != nil {
		return nil, err
	}
	var protocols http.Protocols
	protocols.SetHTTP1(opts.HTTP1)
	protocols.SetHTTP2(!opts.HTTP1)
	protocols.SetUnencryptedHTTP2(!opts.HTTP1)
	timeout := cmp.Or(opts.Timeout, DefaultTimeout)
	d := &dialer{Dialer: net.Dialer{Timeout: timeout}, lasting: !opts.HTTP1}
	transport := &http.Transport{
		Protocols: &protocols, TLSClientConfig: config, TLSHandshakeTimeout: timeout, DisableCompression: true,
		DialContext: d.dial, MaxIdleConnsPerHost: maxHTTP1Connections, MaxConnsPerHost: maxHTTP1Connections,
		// Without pings, a connection to a peer that vanished is used for ever.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 30 * time.Second, PingTimeout: timeout},
	}
	if !opts.HTTP1 {
		// For HTTP/2 this counts only connections with a stream to spare. Without
		// it, each request that finds none dials its own.
		transport.MaxConnsPerHost = 1
	}
	return &connection{transport: transport, dialer: d, token: opts.Token, ownCA: opts.TLS.CA != "", agent: nfType + "-pwsim", timeout: timeout}, nil
}

type answer struct {
	status int
	header http.Header
	// from is the URL that answered.
	from *url.URL
	body
}

// exchange is one request and its answer. It uses no proxy, which could take a
// warning to an AMF that the user did not name.
func (c *connection) exchange(ctx context.Context, r call, to *url.URL) (answer, error) {
	operation, b := r.operation, r.body
	request, err := http.NewRequestWithContext(ctx, r.method, to.String(), bytes.NewReader(b.data))
	if err != nil {
		return answer{}, findingf(finding.Unreachable, 0, "%v", err)
	}
	request.Header.Set("User-Agent", c.agent)
	if b.contentType != "" {
		request.Header.Set("Content-Type", b.contentType)
	}
	if c.token != "" && c.trusts(to) {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return answer{}, c.unanswered(request, cmp.Or(ctx.Err(), err))
	}
	defer response.Body.Close() //nolint:errcheck // it has been read
	a := answer{status: response.StatusCode, header: response.Header, from: to}
	a.body, err = readBody(response.Header, response.Body)
	switch {
	case a.status/100 != 2:
		return a, refusal(operation, a.status, a.body)
	case errors.As(err, new(*Problem)):
		return a, findingf(finding.NonStandard, a.status, "%s is answered with %d, but %v", operation, a.status, err)
	case err != nil:
		return a, c.unanswered(request, cmp.Or(ctx.Err(), err))
	}
	return a, nil
}

// Close drops the connections that are idle.
func (c *connection) Close() { c.transport.CloseIdleConnections() }
