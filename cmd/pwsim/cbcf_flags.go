package main

import (
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/send"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// cbcfFlags is what send and cancel share.
type cbcfFlags struct {
	area             areaFlags
	sbi              sbiFlags
	sbc              sbcFlags
	trigger          triggerFlags
	guard            guardFlags
	config           cbcf.Config
	urls, amfs       []string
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
	c.sbc.register(cmd)
	c.trigger.register(cmd)
	f.StringArrayVar(&c.amfs, "amf", []string{"amf"}, "run the trigger with this `name` as PWSIM_AMF (repeatable)")
	f.BoolVar(&c.failover, "failover", false, "try the AMFs in turn until one takes it, instead of all at once")
	f.DurationVar(&c.config.Timeout, "timeout", cbcf.DefaultTimeout, "how long an AMF may take to answer")
	f.DurationVar(&c.wait, "wait", 6*time.Second, "how long to collect the nodes' responses; unless given, only until they pause")
	f.BoolVar(&c.config.AllowRealAlerts, "allow-real-alerts", false, "allow, towards an AMF that is not pwsim's, what could alert or silence real phones")
	c.guard.register(cmd)
	c.sbi.register(cmd, "token")
	_ = cmd.RegisterFlagCompletionFunc("id", cobra.FixedCompletions(cbs.Names(), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c *cbcfFlags) key() (dedupe.Key, error) { return parseKey(c.id, c.serial) }

// run sends one request and reports what becomes of it.
func (c *cbcfFlags) run(cmd *cobra.Command, req cbcf.Request) error {
	if c.config.Timeout <= 0 || c.wait < 0 {
		return usagef("--timeout must be above 0, and --wait cannot be negative")
	}
	opts := send.Options{
		CBCF: cbcf.Options{Config: c.config, Client: c.sbi.client(), Callback: c.sbi.callback}, Via: cbcf.Via{Failover: c.failover},
		Wait: c.wait, UntilPause: !cmd.Flags().Changed("wait"), Follow: c.follow,
		Confirm: func(caution string) error { return c.guard.confirm(cmd, caution) },
		Out:     cmd.OutOrStdout(), Log: cmd.ErrOrStderr(),
	}
	var err error
	if opts.CBCF.AMFs, err = c.sbc.peers(cmd, c.config.Timeout, "token"); err != nil {
		return err
	}
	trigger, err := c.trigger.parse(cmd, c.config.Timeout, "token", "follow", "restart-window")
	switch {
	case err != nil:
		return err
	case trigger != nil && c.wait > 0 && !opts.UntilPause:
		return usagef("--wait has no effect with a trigger, which does not report the nodes' responses")
	case trigger != nil:
		if err := checkTrigger(cmd, trigger, req); err != nil {
			return err
		}
		opts.Triggered = true
		for _, name := range c.amfs {
			opts.CBCF.AMFs = append(opts.CBCF.AMFs, cbcf.Peer{Client: trigger.Client(name)})
		}
	case cmd.Flags().Changed("amf"):
		return usagef("--amf names the AMFs of a trigger; without one, give their URLs with --sbi")
	case len(opts.CBCF.AMFs) == 0 || cmd.Flags().Changed("sbi"):
		for _, url := range c.urls {
			opts.CBCF.AMFs = append(opts.CBCF.AMFs, cbcf.Peer{URL: url})
		}
	}
	return send.Run(cmd.Context(), req, opts)
}

// checkTrigger refuses a request that the trigger cannot carry, and names what it
// leaves out or does not use.
func checkTrigger(cmd *cobra.Command, trigger *cbcf.Trigger, req cbcf.Request) error {
	order, err := req.Order()
	if err == nil {
		err = trigger.Check(order)
	}
	if err != nil {
		return usagef("%v", err)
	}
	omitted := trigger.Omitted(order)
	for _, name := range []string{"language", "coding", "dcs"} {
		if cmd.Flags().Changed(name) {
			omitted = append(omitted, "--"+name)
		}
	}
	if len(omitted) > 0 {
		fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: the trigger's command is not told of", strings.Join(omitted, ", "))
	}
	if trigger.Send != "" && trigger.Cancel != "" {
		unused := "--trigger-cancel"
		if _, cancels := req.(cbcf.Cancel); cancels {
			unused = "--trigger"
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "pwsim: %s does not run %s\n", cmd.Name(), unused)
	}
	return nil
}
