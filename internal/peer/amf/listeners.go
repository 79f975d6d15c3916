package amf

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/pwsim/pwsim/internal/base/httpguard"
	"github.com/pwsim/pwsim/internal/peer/assoc"
	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// sbiListener is a Server's HTTP from one start to the next Kill or Close.
type sbiListener struct {
	socket  net.Listener
	http    *http.Server
	serving sync.WaitGroup
}

// front is the Server's SBI as a relay.Front.
type front struct{ *Server }

func (s front) Open() error {
	if s.sbi == "" {
		return nil
	}
	config, err := s.opts.TLS.Load()
	if err != nil {
		return err
	}
	socket, err := net.Listen("tcp", s.sbi)
	if err != nil {
		return fmt.Errorf("SBI: %w", err)
	}
	policy := s.opts.Policy
	policy.Refuse = namf.Refuse
	// A client certificate proves as much as a token.
	policy.Open = policy.Open || s.opts.TLS.CA != ""
	if !httpguard.IsLoopback(socket.Addr()) && !policy.Open && policy.Token == "" {
		_ = socket.Close() // nothing has used it
		return fmt.Errorf("SBI: on %s anyone on the network could send warnings; add --token, --ca or --allow-anyone", s.sbi)
	}
	up := &sbiListener{socket: socket, http: namf.NewHTTPServer(httpguard.Wrap(s.handler(), socket.Addr(), policy))}
	s.front = up
	s.Drive(func(time.Duration) { s.sbi = socket.Addr().String() })
	serve := up.http.Serve
	if len(config.Certificates) > 0 {
		up.http.TLSConfig = config
		serve = func(socket net.Listener) error { return up.http.ServeTLS(socket, "", "") }
	}
	up.serving.Go(func() {
		if err := serve(socket); !errors.Is(err, http.ErrServerClosed) {
			s.Notice("the SBI has stopped: " + err.Error())
		}
	})
	return nil
}

func (s front) Shut(bool) error {
	up := s.front
	if s.front = nil; up == nil {
		return nil
	}
	err := up.http.Close()
	_ = up.socket.Close() // closed already, unless Serve had not begun
	up.serving.Wait()
	return err
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /metrics", exporter.Handler(s))
	mux.Handle("/", namf.Handler{
		Service: s, Strict: s.opts.Strict,
		Refused: func(p *namf.Problem) {
			s.counters.refused.Add(1)
			s.Notice(fmt.Sprintf("Namf request refused with %d: %v", p.Status, p))
		},
		Departed: func(operation string, d namf.Departure) {
			s.counters.departures[d.Rule].Add(1)
			s.Notice(fmt.Sprintf("%s departs from the standard: %s", operation, d))
		},
	})
	return mux
}

// DefaultN2 is where an AMF listens unless told otherwise: on loopback, over UDP
// and also over SCTP if this process can use it.
func DefaultN2() []string { return assoc.Loopback(ngap.Protocol, "sctp+udp://127.0.0.1") }
