// Package web serves a running fleet over HTTP: metrics, the live page, the API for
// status, faults and warnings, and a client for that API.
package web

import (
	"fmt"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/ran"
)

// maxQueries bounds the snapshots of the fleet that slow clients can hold.
const maxQueries = 8

// maxSends bounds the warnings and cancels that wait for the AMFs' answers.
const maxSends = 64

// maxAlerts bounds the CAP files in memory, which are far larger than other bodies.
const maxAlerts = 4

// Options is what a Server shows.
type Options struct {
	Fleet   *ran.Fleet
	Metrics http.Handler
	// Feed has had the fleet's events from the start. Without one the page shows no warnings.
	Feed *Feed
	// Sender, if set, lets users send and cancel warnings. AMFs names its AMFs and
	// MMEs, in the order that cbcf.Via counts them.
	Sender Sender
	AMFs   []string
	// Latency, if set, gives the points to plot, oldest first: one a second for
	// each series, for the last few minutes. Any goroutine may call it.
	Latency func() []LatencyPoint
}

// Server listens first and serves later, so that a port in use is found before
// any node has connected.
type Server struct {
	listener net.Listener
	policy   httpguard.Policy
	http     *http.Server
	site     atomic.Pointer[site]
}

// site serves the routes of one fleet.
type site struct {
	opts      Options
	mux       *http.ServeMux
	topology  *topology
	access    access
	refreshes rateLimit
	alerts    *sentAlerts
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

func newSite(opts Options, who access) *site {
	if opts.Feed == nil {
		opts.Feed = &Feed{}
	}
	queries, sends := make(chan struct{}, maxQueries), make(chan struct{}, maxSends)
	mux := http.NewServeMux()
	s := &site{opts: opts, mux: mux, topology: topologyOf(opts.Fleet), access: who, alerts: &sentAlerts{}}
	opts.Feed.attach(s.topology)
	mux.Handle("GET /metrics", opts.Metrics)
	mux.Handle("GET /api/v1/nodes", limit(queries, s.getNodes))
	mux.Handle("GET /api/v1/nodes/{node}", limit(queries, s.getNode))
	mux.HandleFunc("POST /api/v1/nodes/{node}/faults", s.postFault)
	mux.Handle("POST /api/v1/amfs/{amf}/faults", limit(queries, s.postLinkFault))
	mux.Handle("POST /api/v1/warnings", limit(sends, s.postWarning))
	mux.Handle("POST /api/v1/cancels", limit(sends, s.postCancel))
	mux.Handle("POST /api/v1/alerts", limit(make(chan struct{}, maxAlerts), s.postAlert))
	s.routePage()
	return s
}

// Serve starts answering, in the background. A later call swaps the fleet.
func (s *Server) Serve(opts Options) {
	who := accessNone
	if s.policy.Token != "" {
		who = accessToken
	} else if s.policy.Open || httpguard.IsLoopback(s.listener.Addr()) {
		who = accessOpen
	}
	if s.site.Swap(newSite(opts, who)) != nil {
		return
	}
	current := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.site.Load().mux.ServeHTTP(w, r) })
	s.http = &http.Server{
		Handler:     httpguard.Wrap(current, s.listener.Addr(), s.policy),
		ReadTimeout: 10 * time.Second, WriteTimeout: 30 * time.Second, IdleTimeout: 2 * time.Minute,
	}
	go func() { _ = s.http.Serve(s.listener) }() // it ends with Close
}

// ShowAdded takes in the nodes that were added to the fleet since Serve.
func (s *Server) ShowAdded() {
	old := s.site.Load()
	grown := newSite(old.opts, old.access)
	grown.alerts = old.alerts
	s.site.Store(grown)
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
			refuse(w, http.StatusServiceUnavailable, fmt.Errorf("%d such requests are already under way; try again", cap(turns)))
		}
	}
}
