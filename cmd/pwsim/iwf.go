package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/iwf"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

type iwfFlags struct {
	iwf.Options
	sbc         sbcServerFlags
	sbi         sbiFlags
	urls, lteAs []string
	quiet       bool
}

func iwfCommand() *cobra.Command {
	var flags iwfFlags
	cmd := &cobra.Command{
		Use:   "iwf",
		Short: "Run a PWS-IWF between CBCs and AMFs",
		Long: `Run a PWS Interworking Function until Ctrl-C. CBCs connect to it on SBc-AP as to an
MME. It sends each request to every AMF on Namf_Communication, and turns what the
nodes answer into indications.

Without --sbc it listens on loopback for SCTP in UDP, on the UDP port 29168, and
for SCTP too where this machine allows it. SBc-AP has no authentication, so beyond
loopback --allow-cbc must list the CBCs.`,
		Example: `  pwsim iwf
  pwsim iwf --sbc 192.0.2.1 --allow-cbc 192.0.2.2 --sbi http://127.0.0.1:9414 --lte-as nr,e-utra`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	f := cmd.Flags()
	flags.sbc.register(cmd, "127.0.0.1:9417")
	f.StringArrayVar(&flags.urls, "sbi", []string{"http://" + defaultSBI}, "an AMF's API root `URL` (repeatable)")
	f.StringSliceVar(&flags.lteAs, "lte-as", nil, "send the requests of a CBC that knows only LTE to nodes of these `technologies`: nr, e-utra or both")
	f.StringVar(&flags.Name, "name", "pwsim", "the PWS-IWF's `name` in metrics")
	f.DurationVar(&flags.Timeout, "timeout", iwf.DefaultTimeout, "how long the AMFs may take to answer a request")
	f.BoolVar(&flags.AllowRealAlerts, "allow-real-alerts", false, "allow, towards an AMF that is not pwsim's, what could alert or silence real phones")
	f.BoolVarP(&flags.quiet, "quiet", "q", false, "log nothing about peers and their requests")
	flags.sbi.register(cmd, "token")
	return cmd
}

func parseRAT(text string) (cells.RAT, error) {
	switch strings.ToLower(text) {
	case "nr":
		return cells.NR, nil
	case "e-utra", "eutra":
		return cells.EUTRA, nil
	}
	return 0, fmt.Errorf("%s is neither nr nor e-utra", input.Quote(text))
}

func (f *iwfFlags) options(cmd *cobra.Command) (opts iwf.Options, err error) {
	opts = f.Options
	if opts.Timeout <= 0 {
		return opts, usagef("--timeout must be above 0")
	}
	if cmd.Flags().Changed("lte-as") && len(f.lteAs) == 0 {
		return opts, usagef("--lte-as is nr, e-utra or nr,e-utra")
	}
	if opts.LTEAs, err = input.ParseEach(f.lteAs, parseRAT); err != nil {
		return opts, input.About("--lte-as", err)
	}
	opts.SBc, opts.Allowed, err = f.sbc.parse()
	return opts, err
}

// amfs returns clients that hold nothing until they are used.
func (f *iwfFlags) amfs(receiver *namf.Receiver) (clients []cbcf.Client, err error) {
	options := f.sbi.client()
	options.Timeout, options.AllowRealAlerts = f.Timeout, f.AllowRealAlerts
	for _, url := range f.urls {
		client, err := cbcf.NewNamfClient(url, options, receiver)
		if err != nil {
			return nil, usagef("--sbi: %v", err)
		}
		if slices.ContainsFunc(clients, func(other cbcf.Client) bool { return other.String() == client.String() }) {
			return nil, usagef("--sbi names %s twice", client)
		}
		clients = append(clients, client)
	}
	return clients, nil
}

func (f *iwfFlags) run(cmd *cobra.Command) (err error) {
	opts, err := f.options(cmd)
	if err != nil {
		return err
	}
	receiver, err := namf.Listen(f.sbi.callback)
	if err != nil {
		return usagef("%v", err)
	}
	defer func() { err = errors.Join(err, receiver.Close()) }()
	if opts.AMFs, err = f.amfs(receiver); err != nil {
		return err
	}
	notice, closeLog := serverLog(cmd, f.quiet)
	defer closeLog()
	opts.Notice = notice
	server, err := iwf.Start(opts)
	if err != nil {
		return usagef("%v", err)
	}
	closer, err := f.sbc.serveMetrics(cmd, server)
	if err != nil {
		return usagef("%v", err)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "SBc-AP on %s\nTry: pwsim send --sbc iwf=%s --tac 1 --text Hello\n", strings.Join(server.SBc(), " and "), server.SBc()[0])
	<-cmd.Context().Done()
	return closer.Close()
}
