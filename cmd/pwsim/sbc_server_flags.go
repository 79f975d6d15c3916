package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/exporter"
	"github.com/pwsim/pwsim/internal/peer/sbc"
)

// sbcServerFlags is what mme and iwf share: where CBCs connect, and the metrics.
type sbcServerFlags struct {
	listen, allowed, hosts []string
	http                   string
}

func (s *sbcServerFlags) register(cmd *cobra.Command, defaultHTTP string) {
	f := cmd.Flags()
	f.StringArrayVar(&s.listen, "sbc", nil, "listen for CBCs at this `address` (repeatable)")
	f.StringSliceVar(&s.allowed, "allow-cbc", nil, "admit only CBCs at these IP `addresses` or prefixes (default loopback)")
	f.StringVar(&s.http, "http", defaultHTTP, "serve /metrics at `HOST:PORT`; \"\" for none")
	f.StringArrayVar(&s.hosts, "allow-host", nil, "a further host `name` by which --http is reached (repeatable)")
}

func (s *sbcServerFlags) parse() (listen []string, allowed sbc.Allowed, err error) {
	if s.http == "" && len(s.hosts) > 0 {
		return nil, nil, usagef("--allow-host has no effect without --http")
	}
	if listen = s.listen; len(listen) == 0 {
		listen = sbc.DefaultAddresses()
	}
	allowed, err = input.ParseEach(s.allowed, sbc.ParseAllowed)
	return listen, allowed, input.About("--allow-cbc", err)
}

type measuredServer interface {
	prometheus.Collector
	io.Closer
}

type closerFunc func() error

func (f closerFunc) Close() error { return f() }

// serveMetrics returns what closes both the server and its metrics. If it fails, it
// has closed the server.
func (s *sbcServerFlags) serveMetrics(cmd *cobra.Command, server measuredServer) (io.Closer, error) {
	if s.http == "" {
		return server, nil
	}
	metrics, err := exporter.Serve(s.http, s.hosts, server)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("--http: %w", err), server.Close())
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "Metrics at", metrics.URL)
	return closerFunc(func() error { return errors.Join(server.Close(), metrics.Close()) }), nil
}
