package main

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// lull is the silence after which all nodes are taken to have answered. A CBCF
// is never told how many there are.
const lull = 500 * time.Millisecond

// cbcfFlags is what send and cancel share.
type cbcfFlags struct {
	area             areaFlags
	sbi              sbiFlags
	config           cbcf.Config
	urls             []string
	id, serial       string
	failover, follow bool
	wait             time.Duration
}

func (c *cbcfFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&c.id, "id", "monthly-test", "message `identifier`: a number or a name")
	f.StringVar(&c.serial, "serial", "0x3000", "serial `number`; a warning with other content needs another")
	c.area.register(cmd)
	f.StringArrayVar(&c.urls, "sbi", []string{"http://" + defaultSBI}, "an AMF's API root `URL` (repeatable)")
	f.BoolVar(&c.failover, "failover", false, "try the AMFs in turn until one takes it, instead of all at once")
	f.DurationVar(&c.config.Timeout, "timeout", namf.DefaultTimeout, "how long an AMF may take to answer")
	f.DurationVar(&c.wait, "wait", 6*time.Second, "how long to collect the nodes' responses; unless given, only until they pause")
	f.BoolVar(&c.config.AllowRealAlerts, "allow-real-alerts", false, "allow, towards an AMF that is not pwsim's, what could alert or silence real phones")
	c.sbi.register(cmd, "token")
	_ = cmd.RegisterFlagCompletionFunc("id", cobra.FixedCompletions(cbs.Names(), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c *cbcfFlags) key() (dedupe.Key, error) {
	id, idErr := cbs.ParseMessageID(c.id)
	serial, serialErr := input.ParseUint(c.serial, 0, math.MaxUint16)
	return dedupe.Key{MessageID: id, Serial: dedupe.Serial(serial)}, cmp.Or(input.About("--id", idErr), input.About("--serial", serialErr))
}

// run sends one request and reports what becomes of it.
func (c *cbcfFlags) run(cmd *cobra.Command, req cbcf.Request) (err error) {
	transfer, err := req.Transfer()
	if err != nil {
		return usagef("%v", err)
	}
	if c.config.Timeout <= 0 || c.wait < 0 {
		return usagef("--timeout must be above 0, and --wait cannot be negative")
	}
	view := newCBCFView(cmd, transfer, c.follow)
	view.summarised = c.wait == 0
	defer func() { err = errors.Join(err, view.close()) }()
	opts := cbcf.Options{Config: c.config, Client: c.sbi.client(), Callback: c.sbi.callback}
	opts.OnEvent, opts.NoReload = view.event, !c.follow
	for _, url := range c.urls {
		opts.AMFs = append(opts.AMFs, cbcf.Peer{URL: url})
	}
	ctx := cmd.Context()
	centre, err := cbcf.Start(ctx, opts)
	if err != nil {
		return usagef("%v", err)
	}
	defer func() {
		if err := centre.Close(); err != nil {
			view.note(err.Error())
		}
	}()
	if ctx.Err() != nil {
		return errors.New("interrupted before anything was sent")
	}
	switch err := centre.Do(ctx, req, cbcf.Via{Failover: c.failover}); {
	case errors.Is(err, cbcf.ErrNotTaken):
		return cbcf.ErrNotTaken // each AMF's reason has been printed
	case errors.Is(err, context.Canceled):
		return errors.New("interrupted before the AMFs answered; the request may have gone out")
	case errors.Is(err, cbcf.ErrAMFUnknown):
		return err
	case err != nil:
		return usagef("%v", err)
	}
	return c.report(cmd, centre, view, ngap.TypeOf(transfer.PDU))
}

func (c *cbcfFlags) report(cmd *cobra.Command, centre *cbcf.Centre, view *cbcfView, request warning.Type) error {
	ctx := cmd.Context()
	if !view.expectsResponses(centre) {
		if c.follow {
			return errors.New("the warning was sent, but --follow needs a subscription")
		}
		return nil
	}
	if c.wait > 0 {
		view.collect(ctx, c.wait, !cmd.Flags().Changed("wait"))
		view.summarise()
	} else if !c.follow {
		return nil
	}
	if c.follow {
		select {
		case <-ctx.Done():
		case <-view.ended:
		}
	}
	if view.listed() {
		return nil
	}
	if request == warning.TypeCancel {
		return errors.New("no cell is known to have stopped anything")
	}
	return errors.New("no cell is known to have scheduled the warning")
}
