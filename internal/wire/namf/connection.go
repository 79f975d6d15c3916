package namf

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"time"

	"github.com/pwsim/pwsim/internal/warning/finding"
)

// DefaultTimeout is how long an operation waits for its answer.
const DefaultTimeout = 5 * time.Second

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
	token     string
	agent     string
	timeout   time.Duration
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
	return &connection{token: opts.Token, agent: nfType + "-pwsim", timeout: timeout, transport: &http.Transport{
		Protocols: &protocols, TLSClientConfig: config, TLSHandshakeTimeout: timeout, DisableCompression: true,
		MaxIdleConnsPerHost: 256, IdleConnTimeout: time.Minute,
		// Without pings, a connection to a peer that vanished is used for ever.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 30 * time.Second, PingTimeout: timeout},
	}}, nil
}

type answer struct {
	status int
	header http.Header
	body
}

// do follows no redirect and uses no proxy: either could take a warning to an
// AMF that the user did not name.
func (c *connection) do(ctx context.Context, operation, method, url string, b body) (answer, error) {
	ctx, cancel := context.WithTimeout(ctx, c.timeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, method, url, bytes.NewReader(b.data))
	if err != nil {
		return answer{}, findingf(finding.Unreachable, 0, "%v", err)
	}
	request.Header.Set("User-Agent", c.agent)
	if b.contentType != "" {
		request.Header.Set("Content-Type", b.contentType)
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := c.transport.RoundTrip(request)
	if err != nil {
		return answer{}, c.unanswered(request, cmp.Or(ctx.Err(), err))
	}
	defer response.Body.Close() //nolint:errcheck // it has been read
	a := answer{status: response.StatusCode, header: response.Header}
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
