package rawnamf

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync"
	"time"
)

// Listener is where the AMFs' notifications arrive, in clear text.
type Listener struct {
	server *http.Server
	root   string
	served chan struct{}
	routes sync.Map // last path element -> route
}

type route struct {
	receive func(Notification)
	// status and location are the answer.
	status   int
	location string
}

// Listen listens on a host:port, or on a free port of loopback if that is empty.
// public is how AMFs reach it, where a NAT or a proxy is in between.
func Listen(n Network, address, public string) (*Listener, error) {
	if u, err := url.Parse(public); public != "" && (err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https") {
		return nil, fmt.Errorf("the callback URL %q does not start with http:// and a host", public)
	}
	if n.Listen == nil {
		n.Listen = net.Listen
	}
	socket, err := n.Listen("tcp", cmp.Or(address, "127.0.0.1:0"))
	if err != nil {
		return nil, fmt.Errorf("callback: %w", err)
	}
	if public == "" && socket.Addr().(*net.TCPAddr).IP.IsUnspecified() {
		_ = socket.Close() // nothing has used it
		return nil, fmt.Errorf("an AMF cannot call back to %s: name one address of this host, or give a callback URL too", address)
	}
	l := &Listener{root: strings.TrimRight(cmp.Or(public, "http://"+socket.Addr().String()), "/"), served: make(chan struct{})}
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	protocols.SetUnencryptedHTTP2(true)
	l.server = &http.Server{Handler: http.HandlerFunc(l.serve), Protocols: &protocols, ReadTimeout: time.Minute, ErrorLog: log.New(io.Discard, "", 0)}
	go func() {
		defer close(l.served)
		_ = l.server.Serve(socket) // it retries what can be retried, and ends at Close
	}()
	return l, nil
}

// Root is the start of every callback URI.
func (l *Listener) Root() string { return l.root }

// Route returns a new callback URI, which cannot be guessed. Requests to it go to
// receive, from many goroutines, and are answered with 204.
func (l *Listener) Route(receive func(Notification)) string {
	secret := rand.Text()
	l.routes.Store(secret, route{receive: receive, status: http.StatusNoContent})
	return l.uri(secret)
}

func (l *Listener) uri(secret string) string { return l.root + "/pws/" + secret }

// Redirect makes a route answer with 307 or 308 from now on.
func (l *Listener) Redirect(from string, status int, to string) {
	if old, found := l.routes.Load(path.Base(from)); found {
		l.routes.Store(path.Base(from), route{old.(route).receive, status, to})
	}
}

func (l *Listener) serve(w http.ResponseWriter, request *http.Request) {
	secret := path.Base(request.URL.Path)
	found, ok := l.routes.Load(secret)
	if !ok {
		w.WriteHeader(http.StatusNotFound)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, request.Body, maxBody))
	if err != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	r := found.(route)
	r.receive(readNotification(l.uri(secret), request, body))
	if r.location != "" {
		w.Header().Set("Location", r.location)
	}
	w.WriteHeader(r.status)
}

// ReachableFrom returns an error if the callback is on loopback and the AMF is not.
func (l *Listener) ReachableFrom(c *Client) error {
	if onLoopback(l.root) && !onLoopback(c.Root()) {
		return fmt.Errorf("the callback %s is on loopback, which an AMF on another host cannot reach; give --callback an address that %s can", l.root, c.Root())
	}
	return nil
}

func onLoopback(address string) bool {
	u, err := url.Parse(address)
	return err == nil && (u.Hostname() == "localhost" || net.ParseIP(u.Hostname()).IsLoopback())
}

// Close stops listening and drops the connections.
func (l *Listener) Close() error {
	err := l.server.Close()
	<-l.served
	return err
}
