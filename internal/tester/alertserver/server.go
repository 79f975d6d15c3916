// Package alertserver is a CBCF that keeps running. It takes CAP alerts over HTTP,
// sends them to the cells of a network, reloads cells that restart, and reports
// which cells of each alert can broadcast and how often they have.
package alertserver

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/send"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// Options is how a Server runs.
type Options struct {
	// Network is the cell plan.
	Network *ran.Network
	// CBCF names the cores. Its OnEvent and Epoch are the Server's to set.
	CBCF cbcf.Options
	Via  cbcf.Via
	// Choices applies to every alert. Its Nodes, Now and Earlier are the Server's to set.
	Choices alert.Options
	// HTTP is the host:port to listen on.
	HTTP   string
	Policy httpguard.Policy
	// Confirm is given the caution if a core is not known to be pwsim's own. If it
	// returns an error, the Server does not start.
	Confirm func(caution string) error
	// Log gets a line for each alert, reload and trouble. It must not block.
	Log func(line string)
}

// Server is safe for concurrent use.
type Server struct {
	opts    Options
	centre  *cbcf.Centre
	http    *http.Server
	url     string
	metrics metrics
	stop    context.CancelFunc
	running sync.WaitGroup
	// uploads has a slot for each alert that is being read.
	uploads chan struct{}
	// intake lets one alert at a time be planned and submitted.
	intake sync.Mutex

	// mu guards the rest. The Centre calls event with its own lock held, so it must
	// not be called with this one.
	mu    sync.Mutex
	watch *audit.Watch
	// records is oldest first.
	records []*record
	// lastGap is when notifications last resumed after some were missed.
	lastGap     time.Time
	lastTrouble string
}

// Start subscribes to the cores, and then serves until Close.
func Start(ctx context.Context, opts Options) (s *Server, err error) {
	s = &Server{opts: opts, metrics: newMetrics(), uploads: make(chan struct{}, maxUploads)}
	s.opts.Choices.Nodes, s.opts.CBCF.OnEvent, s.opts.CBCF.Epoch = send.NodesOf(*opts.Network), s.event, time.Now()
	if s.watch, err = audit.NewWatch(opts.Network); err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", opts.HTTP)
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return nil, fmt.Errorf("cannot listen on %s: %w", opts.HTTP, failed.Err)
	} else if err != nil {
		return nil, err
	}
	if opts.Policy.Token == "" && (opts.CBCF.AllowRealAlerts || !httpguard.IsLoopback(listener.Addr())) {
		return nil, errors.Join(errors.New("beyond loopback, or with --allow-real-alerts, senders must authenticate; give --token"), listener.Close())
	}
	if s.centre, err = cbcf.Start(ctx, s.opts.CBCF); err != nil {
		return nil, errors.Join(err, listener.Close())
	}
	if err := s.confirm(); err != nil {
		return nil, errors.Join(err, listener.Close(), s.centre.Close())
	}
	opts.Policy.Refuse = func(w http.ResponseWriter, why string, status int) {
		s.metrics.unauthorised.Inc()
		writeError(w, status, why)
	}
	s.url = "http://" + listener.Addr().String()
	s.http = &http.Server{
		Handler:           httpguard.Wrap(s.routes(), listener.Addr(), opts.Policy),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, IdleTimeout: time.Minute,
		WriteTimeout: 2*time.Minute + s.patience(), MaxHeaderBytes: 64 << 10,
	}
	ctx, s.stop = context.WithCancel(context.WithoutCancel(ctx))
	s.running.Go(func() { s.keepRepeating(ctx) })
	s.running.Go(func() { _ = s.http.Serve(listener) }) // it ends with Close
	return s, nil
}

// confirm asks once, since nobody is there to ask when an alert comes.
func (s *Server) confirm() error {
	for _, peer := range s.centre.Peers() {
		if !peer.Own {
			id := s.opts.Choices.ID
			return s.opts.Confirm(cbcf.Audience{}.Caution(
				cbcf.Order{Message: &warning.Request{Concurrent: id == nil || !id.IsETWS()}}, cbcf.Order{Message: &warning.Cancel{}}))
		}
	}
	return nil
}

// URL is the root of the API.
func (s *Server) URL() string { return s.url }

// Close stops serving and unsubscribes. Warnings stay on air.
func (s *Server) Close() error {
	s.stop()
	err := s.http.Close()
	s.running.Wait()
	return errors.Join(err, s.centre.Close())
}

func (s *Server) event(e cbcf.Event) {
	s.metrics.count(e)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.watch.Event(e)
	core := s.opts.CBCF.Describe(e.AMF)
	if line := send.FollowLine(e, core, false); line != "" {
		s.opts.Log(line)
	} else if e.Err != nil && e.Kind != cbcf.Done && core+": "+e.Err.Error() != s.lastTrouble {
		s.lastTrouble = core + ": " + e.Err.Error()
		s.opts.Log(s.lastTrouble)
	}
	switch e.Kind {
	case cbcf.Resubscribed:
		s.lastGap, s.lastTrouble = time.Now(), ""
	case cbcf.Answered:
		s.lastTrouble = ""
	}
}
