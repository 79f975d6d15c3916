package main

import (
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/output/linequeue"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/alertserver"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

const defaultCBCFHTTP = "127.0.0.1:9418"

type alertServerFlags struct {
	coreFlags
	opts     alertserver.Options
	file, id string
	period   time.Duration
	token    func() string
}

func cbcfCommand() *cobra.Command {
	var flags alertServerFlags
	cmd := &cobra.Command{
		Use:   "cbcf",
		Short: "Run a CBCF that takes CAP alerts over HTTP",
		Long: `Run a CBCF until Ctrl-C. It sends each CAP alert that is posted to
/api/v1/alerts to the network's cells in its area, and reloads cells that
restart. GET /api/v1/alerts/IDENTIFIER tells which of those cells can broadcast,
and how often each has. Metrics are at /metrics.

Beyond loopback, or with --allow-real-alerts, senders need --token. Without
--allow-real-alerts, a core that is not pwsim's own gets only tests and exercises.`,
		Example: `  pwsim cbcf -c network.yaml --sbi http://127.0.0.1:9414
  curl --data-binary @flood.xml http://127.0.0.1:9418/api/v1/alerts
  pwsim cbcf -c network.yaml --sbi http://amf-a:8000 --sbc sctp://mme-a --callback 192.0.2.9:9415`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return flags.run(cmd) },
	}
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVarP(&flags.file, "config", "c", "", "network `file` or cell plan")
	f.String("plmn", "", "the `MCC-MNC` of a cell plan that has no such column")
	f.StringVar(&flags.opts.HTTP, "http", defaultCBCFHTTP, "take alerts and serve /metrics at `HOST:PORT`")
	flags.token = tokenFlag(cmd, "token", httpTokenVariable, "bearer `token` that a sender of alerts must give")
	f.StringArrayVar(&flags.opts.Policy.Hosts, "allow-host", nil, "a further host `name` by which --http is reached (repeatable)")
	f.StringVar(&flags.id, "id", "", "send every alert with this message `identifier` (default by its status and severity)")
	f.DurationVar(&flags.period, "period", alert.DefaultPeriod, "time between broadcasts, in whole seconds")
	f.StringVar(&flags.opts.Choices.Language, "language", "", "the `code` of an alert's first language (default its first)")
	registerAlertChoices(cmd, &flags.opts.Choices)
	f.DurationVar(&flags.config.RestartWindow, "restart-window", cbcf.DefaultRestartWindow, "ignore a cell's second restart within this time")
	flags.register(cmd, "sbi-token")
	return cmd
}

func (f *alertServerFlags) parse(cmd *cobra.Command) (opts alertserver.Options, err error) {
	opts = f.opts
	opts.Policy.Token, opts.Via.Failover, opts.Choices.Period = f.token(), f.failover, &f.period
	opts.Choices.Standing = true
	if f.file == "" || opts.HTTP == "" {
		return opts, usagef("a CBCF needs its cell plan and an address; give -c, and no empty --http")
	} else if f.period < time.Second || f.period%time.Second != 0 || f.period > warning.MaxPeriod*time.Second {
		return opts, usagef("--period is a whole number of seconds from 1 to %d", warning.MaxPeriod)
	}
	if cmd.Flags().Changed("id") {
		id, err := cbs.ParseMessageID(f.id)
		if err != nil {
			return opts, input.About("--id", err)
		}
		opts.Choices.ID = &id
	}
	if opts.CBCF, err = f.options(cmd); err != nil {
		return opts, err
	}
	nw, isPlan, err := loadCellPlan(cmd, f.file, opts.CBCF.AMFs)
	if err != nil {
		return opts, err
	} else if !isPlan && cmd.Flags().Changed("plmn") {
		return opts, usagef("--plmn cannot be used with a network file; set it in %s", f.file)
	}
	opts.Network = &nw
	placed := false
	for _, node := range nw.Nodes {
		if err := checkReach(opts.CBCF.AMFs, node.ID.ENB); err != nil {
			return opts, err
		}
		placed = placed || slices.ContainsFunc(node.Cells, func(c cells.Cell) bool { return c.Position != nil })
	}
	if !placed {
		return opts, usagef("no cell of %s has a position, so no alert could choose any; give the cells lat and lon", f.file)
	}
	return opts, nil
}

func (f *alertServerFlags) run(cmd *cobra.Command) (err error) {
	opts, err := f.parse(cmd)
	if err != nil {
		return err
	}
	log := linequeue.New(cmd.ErrOrStderr())
	defer func() { _ = log.Close() }() // there is nowhere else to say it
	opts.Log = func(line string) { log.Printf("%s %s", time.Now().Format(time.TimeOnly), text.Printable(line)) }
	opts.Confirm = func(caution string) error { return f.guard.confirm(cmd, caution) }
	server, err := alertserver.Start(cmd.Context(), opts)
	if errors.Is(err, errNotConfirmed) {
		return err
	} else if err != nil {
		return usagef("%v", err)
	}
	log.Printf("Alerts at %s%s (metrics at /metrics)", server.URL(), alertserver.AlertsPath)
	<-cmd.Context().Done()
	if err := server.Close(); err != nil {
		log.Printf("pwsim: %s", text.Printable(err.Error()))
	}
	return nil
}
