package namf

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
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
	routes sync.Map // last path element -> func(Notification, error)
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
	r.server = NewHTTPServer(http.HandlerFunc(r.serve))
	go func() {
		defer close(r.served)
		_ = r.server.Serve(listener) // it retries what can be retried, and ends at Close
	}()
	return r, nil
}

// NFID identifies the consumer that listens here, towards all its AMFs.
func (r *Receiver) NFID() string { return r.nfID }

// Route returns a new callback URI. Notifications to it go to receive, from many
// goroutines, or the reason why one could not be read. The URI cannot be
// guessed, so only an AMF that was given it can cause a reload.
func (r *Receiver) Route(receive func(Notification, error)) string {
	secret := rand.Text()
	r.routes.Store(secret, receive)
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

func (r *Receiver) serve(w http.ResponseWriter, request *http.Request) {
	route, found := r.routes.Load(path.Base(request.URL.Path))
	if !found || request.Method != http.MethodPost {
		writeProblem(w, Problemf(http.StatusNotFound, causeNoSuchResource, "POST to the n2NotifyCallbackUri of a subscription"), false)
		return
	}
	n, err := readRequest(request, readNotification, nil)
	route.(func(Notification, error))(n, err)
	if err != nil {
		writeProblem(w, asProblem(err), false)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// Close stops listening and drops the connections.
func (r *Receiver) Close() error {
	err := r.server.Close()
	<-r.served
	return err
}
