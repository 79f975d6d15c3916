package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/output/linequeue"
	"github.com/pwsim/pwsim/internal/peer/amf"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const defaultSBI = "127.0.0.1:9414"

type amfFlags struct {
	amf.Options
	plmns, tacs   []string
	refuse, quiet bool
	noTraces      bool
	token         func() string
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
	f.StringVar(&flags.Name, "name", "pwsim", "the AMF's `name` in NG Setup and in metrics")
	f.StringSliceVar(&flags.plmns, "plmn", nil, "serve only these `MCC-MNC` (default any)")
	f.StringSliceVar(&flags.tacs, "tac", nil, "serve only these tracking area `codes`, such as 1,5-9 (default any)")
	f.IntVar(&flags.MaxNodes, "max-nodes", amf.DefaultMaxNodes, "refuse nodes beyond this many")
	f.BoolVar(&flags.refuse, "refuse", false, "refuse every NG Setup")
	f.DurationVar(&flags.TimeToWait, "time-to-wait", 0, "tell refused nodes to wait 1s, 2s, 5s, 10s, 20s or 60s")
	f.BoolVar(&flags.Aggregate, "aggregate", false, "merge the nodes' responses into one notification")
	f.DurationVar(&flags.ResponseTimeout, "response-timeout", amf.DefaultResponseTimeout, "how long a trace record and --aggregate wait for a node")
	f.StringVar(&flags.TLS.Cert, "cert", "", "speak TLS with the certificate in this PEM `file`")
	f.StringVar(&flags.TLS.Key, "key", "", "the certificate's key, a PEM `file`")
	f.StringVar(&flags.TLS.CA, "ca", "", "demand client certificates from the CA in this PEM `file`, and trust it for callbacks")
	flags.token = tokenFlag(cmd, "token", sbiTokenVariable, "bearer `token` that Namf requests must carry")
	f.BoolVar(&flags.Policy.Open, "allow-anyone", false, "serve Namf beyond loopback without a token or client certificate")
	f.StringArrayVar(&flags.Policy.Hosts, "allow-host", nil, "a further host `name` by which --sbi is reached (repeatable)")
	f.BoolVar(&flags.Strict, "strict", false, "refuse Namf requests that depart from TS 29.518, instead of only logging them")
	f.BoolVar(&flags.noTraces, "no-traces", false, "print no trace records, which helps under load")
	f.BoolVarP(&flags.quiet, "quiet", "q", false, "log nothing about nodes, subscribers and requests")
	return cmd
}

func (f *amfFlags) options() (amf.Options, error) {
	opts := f.Options
	opts.Policy.Token = f.token()
	if f.refuse {
		opts.Refuse = &ap.CauseOMIntervention
	}
	if opts.MaxNodes < 1 || opts.ResponseTimeout <= 0 || opts.SBI == "" {
		return opts, usagef("--max-nodes and --response-timeout must be above 0, and --sbi cannot be empty")
	}
	if len(opts.N2) == 0 {
		opts.N2 = amf.DefaultN2()
	}
	var plmnErr, tacErr error
	opts.PLMNs, plmnErr = input.ParseEach(f.plmns, network.ParsePLMN)
	opts.TACs, tacErr = input.ParseNumbers(f.tacs, cells.MaxTAC)
	return opts, cmp.Or(input.About("--plmn", plmnErr), input.About("--tac", tacErr))
}

func (f *amfFlags) run(cmd *cobra.Command) (err error) {
	opts, err := f.options()
	if err != nil {
		return err
	}
	traces, log := linequeue.New(cmd.OutOrStdout()), linequeue.New(cmd.ErrOrStderr())
	defer func() {
		if logErr := log.Close(); logErr != nil {
			fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: log:", logErr)
		}
		if traceErr := traces.Close(); traceErr != nil {
			err = errors.Join(err, fmt.Errorf("trace records: %w", traceErr))
		}
	}()
	epoch := time.Now()
	if !f.noTraces {
		opts.OnTrace = func(t amf.Trace) { traces.Printf("%s", t.JSON(epoch)) }
	}
	if !f.quiet {
		opts.Notice = func(line string) { log.Printf("%s %s", time.Now().Format(time.TimeOnly), text.Printable(line)) }
	}
	server, err := amf.Start(opts)
	if err != nil {
		return usagef("%v", err)
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "N2 on %s\nNamf on %s (metrics at /metrics)\nTry: pwsim ran --amf %s\n     pwsim send --sbi %[2]s --text Hello\n",
		strings.Join(server.N2(), " and "), server.URL(), server.N2()[0])
	select {
	case <-cmd.Context().Done():
	case <-traces.Stopped():
	}
	return server.Close()
}
