package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/wire/namf"
)

// sbiFlags is how a command talks to AMFs as a CBCF, whichever they are.
type sbiFlags struct {
	options  namf.ClientOptions
	callback namf.Callback
	token    func() string
}

// register takes the name of the token's flag, since --token is taken where a
// command has an HTTP server of its own.
func (s *sbiFlags) register(cmd *cobra.Command, tokenName string) {
	f := cmd.Flags()
	s.token = tokenFlag(cmd, tokenName, sbiTokenVariable, "bearer `token` for the AMFs")
	f.StringVar(&s.options.TLS.CA, "ca", "", "trust the CA in this PEM `file` for https")
	f.StringVar(&s.options.TLS.Cert, "cert", "", "client certificate, a PEM `file`")
	f.StringVar(&s.options.TLS.Key, "key", "", "the certificate's key, a PEM `file`")
	f.BoolVar(&s.options.HTTP1, "http1", false, "speak HTTP/1.1 instead of HTTP/2")
	f.StringVar(&s.callback.Listen, "callback", "", "listen for notifications at `HOST:PORT` (default a free port on loopback)")
	f.StringVar(&s.callback.URL, "callback-url", "", "the `URL` by which AMFs reach --callback, behind NAT or in a container")
}

func (s *sbiFlags) client() namf.ClientOptions {
	options := s.options
	options.Token = s.token()
	return options
}
