package namf

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"

	"github.com/pwsim/pwsim/internal/base/h2c"
)

// Callback is where a subscriber listens for notifications, in clear text.
type Callback struct {
	// Listen is a host:port. Empty is a free port on loopback.
	Listen string
	// URL is how AMFs reach Listen, where a NAT or a proxy is in between.
	URL string
}

// Receiver is a subscriber's end of NonUeN2InfoNotify.
type Receiver struct {
	server *http.Server
	root   string
	nfID   string
	served chan struct{}
	// hangUp ends the connections of HTTP/2, which server does not know of.
	hangUp context.CancelFunc
	routes sync.Map // last path element -> h2c.Handler
}

// Listen starts a Receiver.
func Listen(c Callback) (*Receiver, error) {
	if c.URL != "" && !isHTTP(c.URL) {
		return nil, fmt.Errorf("the callback URL %q does not start with http:// and a host", c.URL)
	}
	listener, err := net.Listen("tcp", cmp.Or(c.Listen, "127.0.0.1:0"))
	if err != nil {
		return nil, fmt.Errorf("callback: %w", err)
	}
	if c.URL == "" && listener.Addr().(*net.TCPAddr).IP.IsUnspecified() {
		_ = listener.Close() // nothing has used it
		return nil, fmt.Errorf("an AMF cannot call back to %s: name one address of this host, or give a callback URL too", c.Listen)
	}
	r := &Receiver{root: strings.TrimRight(cmp.Or(c.URL, "http://"+listener.Addr().String()), "/"), nfID: NewNFID(), served: make(chan struct{})}
	var open context.Context
	open, r.hangUp = context.WithCancel(context.Background())
	http2 := &h2c.Server{Route: r.route, NotFound: noSuchCallback, MaxBody: MaxBody}
	r.server = NewHTTPServer(http2.Beside(open, http.HandlerFunc(r.serveHTTP1)))
	r.server.Protocols.SetUnencryptedHTTP2(false)
	go func() {
		defer close(r.served)
		_ = r.server.Serve(listener) // it retries what can be retried, and ends at Close
	}()
	return r, nil
}

// NFID identifies the consumer that listens here, towards all its AMFs.
func (r *Receiver) NFID() string { return r.nfID }

// Route returns a new callback URI. Notifications to it go to receive, from many
// goroutines, or the reason why one could not be read. The AMF's connection waits while
// receive runs. The URI cannot be guessed, so only an AMF that was given it can cause a reload.
func (r *Receiver) Route(receive func(Notification, error)) string {
	secret := rand.Text()
	r.routes.Store(secret, h2c.Handler(func(contentType string, data []byte, err error) h2c.Answer {
		var n Notification
		if err == nil {
			n, err = readNotification(body{contentType, data}, nil)
		} else if errors.Is(err, h2c.ErrTooLarge) {
			err = errTooLarge
		}
		if receive(n, err); err != nil {
			return refuseNotification(asProblem(err))
		}
		return h2c.Answer{Status: http.StatusNoContent}
	}))
	return r.root + "/pws/" + secret
}

// ReachableFrom returns an error if the callback is on loopback and the AMF with
// this API root is not.
func (r *Receiver) ReachableFrom(root string) error {
	if onLoopback(r.root) && !onLoopback(root) {
		return fmt.Errorf("the callback %s is on loopback, which an AMF on another host cannot reach; give --callback an address that %s can", r.root, root)
	}
	return nil
}

func onLoopback(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}

func refuseNotification(p *Problem) h2c.Answer {
	b := problemBody(p, false)
	return h2c.Answer{Status: p.Status, ContentType: b.contentType, Body: b.data}
}

var noSuchCallback = refuseNotification(Problemf(http.StatusNotFound, causeNoSuchResource, "POST to the n2NotifyCallbackUri of a subscription"))

func (r *Receiver) route(method, target string) h2c.Handler {
	target, _, _ = strings.Cut(target, "?")
	if handler, found := r.routes.Load(path.Base(target)); found && method == http.MethodPost {
		return handler.(h2c.Handler)
	}
	return nil
}

func (r *Receiver) serveHTTP1(w http.ResponseWriter, request *http.Request) {
	a := noSuchCallback
	if handler := r.route(request.Method, request.URL.Path); handler != nil {
		b, err := readBody(request.Header, request.Body)
		a = handler(b.contentType, b.data, err)
	}
	writeAnswer(w, a.Status, body{a.ContentType, a.Body})
}

// Close stops listening and drops the connections.
func (r *Receiver) Close() error {
	r.hangUp()
	err := r.server.Close()
	<-r.served
	return err
}
