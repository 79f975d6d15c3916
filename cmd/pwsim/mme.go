package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/mme"
	"github.com/pwsim/pwsim/internal/peer/relay"
)

type mmeFlags struct {
	s1    []string
	sbc   sbcServerFlags
	relay relayFlags
}

func mmeCommand() *cobra.Command {
	var flags mmeFlags
	cmd := &cobra.Command{
		Use:   "mme",
		Short: "Run a test MME that relays warnings",
		Long: `Run a test MME until Ctrl-C. It accepts eNBs on S1, and relays warnings between
them and CBCs on SBc-AP. Each request's trace record is a line of JSON on stdout.

Without --s1 and --sbc it listens on loopback for SCTP in UDP, on the UDP ports
36412 and 29168, and for SCTP too where this machine allows it. SBc-AP has no
authentication, so beyond loopback --allow-cbc must list the CBCs.`,
		Example: `  pwsim mme
  pwsim mme --s1 192.0.2.1 --sbc 192.0.2.1 --allow-cbc 192.0.2.2 --aggregate`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	f := cmd.Flags()
	f.StringArrayVar(&flags.s1, "s1", nil, "listen for eNBs at this `address` (repeatable)")
	f.StringVar(&flags.relay.config.Name, "name", "pwsim", "the MME's `name` in S1 Setup and in metrics")
	flags.sbc.register(cmd, "127.0.0.1:9416")
	flags.relay.register(cmd, "S1 Setup")
	return cmd
}

func (f *mmeFlags) run(cmd *cobra.Command) (err error) {
	opts := mme.Options{S1: f.s1}
	if opts.SBc, opts.Allowed, err = f.sbc.parse(); err != nil {
		return err
	}
	if len(opts.S1) == 0 {
		opts.S1 = mme.DefaultS1()
	}
	return f.relay.run(cmd, cells.NodeID{ENB: true}.MaxTAC(), func(config relay.Config, onTrace func(relay.Trace)) (io.Closer, error) {
		opts.Config, opts.OnTrace = config, onTrace
		server, err := mme.Start(opts)
		if err != nil {
			return nil, err
		}
		closer, err := f.sbc.serveMetrics(cmd, server)
		if err == nil {
			fmt.Fprintf(cmd.ErrOrStderr(), "S1 on %s\nSBc-AP on %s\nTry: pwsim ran --mme %s\n     pwsim send --sbc %s --tac 1 --text Hello\n",
				strings.Join(server.S1(), " and "), strings.Join(server.SBc(), " and "), server.S1()[0], server.SBc()[0])
		}
		return closer, err
	})
}
