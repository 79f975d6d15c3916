package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/peer/relay"
)

const defaultSBI = "127.0.0.1:9414"

type amfFlags struct {
	amf.Options
	relay relayFlags
	token func() string
}

func amfCommand() *cobra.Command {
	var flags amfFlags
	cmd := &cobra.Command{
		Use:   "amf",
		Short: "Run a test AMF that relays warnings",
		Long: `Run a test AMF until Ctrl-C. It accepts nodes on N2, and relays warnings between
them and a CBCF on Namf_Communication. Each transfer's trace record is a line of
JSON on stdout. Metrics are at /metrics of the SBI.

It logs and counts each way in which a request departs from TS 29.518. With
--strict it refuses such a request, which makes it a test for a CBCF.

Without --n2 it listens on loopback for SCTP in UDP, which needs no privilege,
and for SCTP too where this machine allows it.`,
		Example: `  pwsim amf
  pwsim amf --strict
  pwsim amf --n2 192.0.2.1:38412 --plmn 208-93 --aggregate
  pwsim amf --sbi 192.0.2.1:9414 --cert amf.pem --key amf.key --ca ca.pem`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	f := cmd.Flags()
	f.StringArrayVar(&flags.N2, "n2", nil, "listen for nodes at this `address` (repeatable)")
	f.StringVar(&flags.SBI, "sbi", defaultSBI, "serve Namf and /metrics at `HOST:PORT`")
	f.StringVar(&flags.relay.config.Name, "name", "pwsim", "the AMF's `name` in NG Setup and in metrics")
	flags.relay.register(cmd, "NG Setup")
	f.StringVar(&flags.TLS.Cert, "cert", "", "speak TLS with the certificate in this PEM `file`")
	f.StringVar(&flags.TLS.Key, "key", "", "the certificate's key, a PEM `file`")
	f.StringVar(&flags.TLS.CA, "ca", "", "demand client certificates from the CA in this PEM `file`, and trust it for callbacks")
	flags.token = tokenFlag(cmd, "token", sbiTokenVariable, "bearer `token` that Namf requests must carry")
	f.BoolVar(&flags.Policy.Open, "allow-anyone", false, "serve Namf beyond loopback without a token or client certificate")
	f.StringArrayVar(&flags.Policy.Hosts, "allow-host", nil, "a further host `name` by which --sbi is reached (repeatable)")
	f.BoolVar(&flags.Strict, "strict", false, "refuse Namf requests that depart from TS 29.518, instead of only logging them")
	return cmd
}

func (f *amfFlags) run(cmd *cobra.Command) error {
	opts := f.Options
	opts.Policy.Token = f.token()
	if opts.SBI == "" {
		return usagef("--sbi cannot be empty")
	}
	if len(opts.N2) == 0 {
		opts.N2 = amf.DefaultN2()
	}
	return f.relay.run(cmd, cells.MaxTAC, func(config relay.Config, onTrace func(relay.Trace)) (io.Closer, error) {
		opts.Config, opts.OnTrace = config, onTrace
		server, err := amf.Start(opts)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "N2 on %s\nNamf on %s (metrics at /metrics)\nTry: pwsim ran --amf %s\n     pwsim send --sbi %[2]s --text Hello\n",
			strings.Join(server.N2(), " and "), server.URL(), server.N2()[0])
		return server, nil
	})
}
