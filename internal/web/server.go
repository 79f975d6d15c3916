// Package web is a running fleet's HTTP side: metrics, the status and fault API,
// and a client for that API.
package web

import (
	"context"
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/cbcf"
	"github.com/pwsim/pwsim/internal/httpguard"
	"github.com/pwsim/pwsim/ran"
)

// maxQueries bounds the snapshots of the fleet that slow clients can hold.
const maxQueries = 8

// Options is what a Server shows.
type Options struct {
	Fleet   *ran.Fleet
	Metrics http.Handler
	// Sender, if set, lets users send and cancel warnings. AMFs names its AMFs, in
	// the order that cbcf.Via counts them.
	Sender Sender
	AMFs   []string
	// Latency, if set, gives the points to plot, oldest first: one a second for
	// each series, for the last few minutes. Any goroutine may call it.
	Latency func() []LatencyPoint
}

// Sender is a CBCF with embedded AMFs. A *cbcf.Centre is one.
type Sender interface {
	Do(context.Context, cbcf.Request, cbcf.Via) error
}

// LatencyPoint is one second of one named series.
type LatencyPoint struct {
	Time     time.Time
	Series   string
	P50, P99 time.Duration
}

// Server listens first and serves later, so that a port in use is found before
// any node has connected.
type Server struct {
	listener net.Listener
	policy   httpguard.Policy
	http     *http.Server
	site     atomic.Pointer[site]
}

// site is the routes to one fleet.
type site struct {
	opts Options
	mux  *http.ServeMux
}

// Listen takes the address HOST:PORT.
func Listen(address string, policy httpguard.Policy) (*Server, error) {
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	if host, _, err := net.SplitHostPort(address); err == nil && host != "" {
		policy.Hosts = append([]string{host}, policy.Hosts...)
	}
	return &Server{listener: listener, policy: policy}, nil
}

// URL is where the server listens.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() }

func newSite(opts Options) *site {
	queries := make(chan struct{}, maxQueries)
	mux := http.NewServeMux()
	s := &site{opts: opts, mux: mux}
	mux.Handle("GET /metrics", opts.Metrics)
	mux.Handle("GET /api/v1/nodes", limit(queries, s.getNodes))
	mux.Handle("GET /api/v1/nodes/{node}", limit(queries, s.getNode))
	mux.HandleFunc("POST /api/v1/nodes/{node}/faults", s.postFault)
	return s
}

// Serve starts answering, in the background. A later call swaps the fleet.
func (s *Server) Serve(opts Options) {
	if s.site.Swap(newSite(opts)) != nil {
		return
	}
	current := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.site.Load().mux.ServeHTTP(w, r) })
	s.http = &http.Server{
		Handler:     httpguard.Wrap(current, s.listener.Addr(), s.policy),
		ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
	}
	go func() { _ = s.http.Serve(s.listener) }() // it ends with Close
}

// Close stops the server and drops its clients.
func (s *Server) Close() error {
	if s.http == nil {
		return s.listener.Close()
	}
	return s.http.Close()
}

func limit(turns chan struct{}, next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		select {
		case turns <- struct{}{}:
			defer func() { <-turns }()
			next(w, r)
		default:
			refuse(w, http.StatusServiceUnavailable, fmt.Errorf("%d queries are already under way; try again", cap(turns)))
		}
	}
}
