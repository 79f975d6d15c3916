package amf

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// listeners is a Server's sockets from one start to the next Kill or Close.
type listeners struct {
	n2   []transport.Listener
	sbi  net.Listener
	http *http.Server
	// running counts the goroutines of the listeners and of their associations.
	running sync.WaitGroup
}

func (s *Server) listen(opts transport.Options) (_ *listeners, err error) {
	up := &listeners{}
	defer func() {
		if err != nil {
			_ = up.close() // the first error says more
		}
	}()
	for _, text := range s.n2 {
		address, err := transport.ParseAddress(s.core.config.Protocol, text)
		if err != nil {
			return nil, fmt.Errorf("N2: %w", err)
		}
		listener, err := transport.Listen(address, opts)
		if err != nil {
			return nil, fmt.Errorf("N2: %w", err)
		}
		up.n2 = append(up.n2, listener)
	}
	if s.sbi == "" {
		return up, nil
	}
	config, err := s.opts.TLS.Load()
	if err != nil {
		return nil, err
	}
	if up.sbi, err = net.Listen("tcp", s.sbi); err != nil {
		return nil, fmt.Errorf("SBI: %w", err)
	}
	policy := s.opts.Policy
	policy.Refuse = namf.Refuse
	// A client certificate proves as much as a token.
	policy.Open = policy.Open || s.opts.TLS.CA != ""
	if !httpguard.IsLoopback(up.sbi.Addr()) && !policy.Open && policy.Token == "" {
		return nil, fmt.Errorf("SBI: on %s anyone on the network could send warnings; add --token, --ca or --allow-anyone", s.sbi)
	}
	up.http = namf.NewHTTPServer(httpguard.Wrap(s.handler(), up.sbi.Addr(), policy))
	if len(config.Certificates) > 0 {
		up.http.TLSConfig = config
	}
	return up, nil
}

func (s *Server) handler() http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(s, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	mux.Handle("/", namf.Handler{
		Service: s, Strict: s.opts.Strict,
		Refused: func(p *namf.Problem) {
			s.counters.refused.Add(1)
			s.notice(fmt.Sprintf("Namf request refused with %d: %v", p.Status, p))
		},
		Departed: func(operation string, d namf.Departure) {
			s.counters.departures[d.Rule].Add(1)
			s.notice(fmt.Sprintf("%s departs from the standard: %s", operation, d))
		},
	})
	return mux
}

func (up *listeners) addresses() (n2 []string, sbi string) {
	for _, listener := range up.n2 {
		n2 = append(n2, listener.Addr().String())
	}
	if up.sbi != nil {
		sbi = up.sbi.Addr().String()
	}
	return n2, sbi
}

func (s *Server) serve(up *listeners) {
	for _, listener := range up.n2 {
		up.running.Go(func() { s.accept(up, listener) })
	}
	if up.http == nil {
		return
	}
	up.running.Go(func() {
		var err error
		if up.http.TLSConfig != nil {
			err = up.http.ServeTLS(up.sbi, "", "")
		} else {
			err = up.http.Serve(up.sbi)
		}
		if !errors.Is(err, http.ErrServerClosed) {
			s.notice("the SBI has stopped: " + err.Error())
		}
	})
}

func (s *Server) accept(up *listeners, listener transport.Listener) {
	for failing := false; ; {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err == nil:
			s.addAssociation(up, conn)
		default:
			// The likely cause is a lack of descriptors, which ends when a node leaves.
			if !failing {
				s.notice("cannot accept an association: " + err.Error())
			}
			time.Sleep(100 * time.Millisecond)
		}
		failing = err != nil
	}
}

func (up *listeners) close() (err error) {
	for _, listener := range up.n2 {
		err = errors.Join(err, listener.Close())
	}
	if up.http != nil {
		err = errors.Join(err, up.http.Close())
	}
	if up.sbi != nil {
		_ = up.sbi.Close() // closed already, unless Serve had not begun
	}
	return err
}

// DefaultN2 is where an AMF listens unless told otherwise: on loopback, over UDP
// and also over SCTP if this process can use it.
func DefaultN2() []string {
	addresses := []string{"sctp+udp://127.0.0.1"}
	if sctp, err := transport.ParseAddress(ngap.Protocol, "127.0.0.1"); err == nil && transport.Check(sctp) == nil {
		addresses = append(addresses, sctp.String())
	}
	return addresses
}
