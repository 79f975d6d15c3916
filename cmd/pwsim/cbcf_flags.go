package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/send"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// cbcfFlags is what send and cancel share.
type cbcfFlags struct {
	coreFlags
	area           areaFlags
	trigger        triggerFlags
	amfs           []string
	id, serial     string
	follow, dryRun bool
	wait           time.Duration
}

func (c *cbcfFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.SortFlags = false
	f.StringVar(&c.id, "id", "monthly-test", "message `identifier`: a number or a name")
	f.StringVar(&c.serial, "serial", "0x3000", "serial `number`; a warning with other content needs another")
	c.area.register(cmd)
	// The area flags read printed values themselves, as only the network knows what a name means.
	cmd.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error { return splitKey(cmd.Flags()) }
	f.BoolVar(&c.dryRun, "dry-run", false, "print what would be sent, and contact no core")
	f.DurationVar(&c.wait, "wait", 6*time.Second, "how long to collect the nodes' responses; unless given, only until they pause")
	c.coreFlags.register(cmd, "token")
	c.trigger.register(cmd)
	f.StringArrayVar(&c.amfs, "amf", []string{"amf"}, "run the trigger with this `name` as PWSIM_AMF (repeatable)")
	_ = cmd.RegisterFlagCompletionFunc("id", cobra.FixedCompletions(cbs.Names(), cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (c *cbcfFlags) key() (dedupe.Key, error) { return parseKey(c.id, c.serial) }

// run sends the orders that build makes, and reports what becomes of them.
func (c *cbcfFlags) run(cmd *cobra.Command, build func(destination) ([]cbcf.Order, error)) error {
	if c.config.Timeout <= 0 || c.wait < 0 {
		return usagef("--timeout must be above 0, and --wait cannot be negative")
	}
	cores, err := c.options(cmd)
	if err != nil {
		return err
	}
	trigger, err := c.trigger.parse(cmd, c.config.Timeout, "token", "follow", "restart-window")
	switch changed := cmd.Flags().Changed; {
	case err != nil:
		return err
	case trigger == nil && changed("amf"):
		return usagef("--amf names the AMFs of a trigger; without one, give their URLs with --sbi")
	case trigger != nil && c.wait > 0 && changed("wait"):
		return usagef("--wait has no effect with a trigger, which does not report the nodes' responses")
	case trigger != nil && changed("config"):
		return usagef("-c cannot be used with a trigger, whose command is not told which cells were chosen")
	}
	d, err := c.area.parse(cmd, cores.AMFs)
	if err != nil {
		return err
	}
	orders, err := build(d)
	if _, stated := errors.AsType[*input.Error](err); stated {
		return err
	} else if err != nil {
		return usagef("%v", err)
	}
	if trigger != nil {
		if err := checkTrigger(cmd, trigger, orders[0]); err != nil {
			return err
		}
		cores.AMFs = nil
		for _, name := range c.amfs {
			cores.AMFs = append(cores.AMFs, cbcf.Peer{Client: trigger.Client(name)})
		}
	}
	if c.dryRun {
		return send.Describe(cmd.OutOrStdout(), orders)
	}
	for _, o := range orders {
		if err := checkReach(cores.AMFs, o.ForENBs()); err != nil && d.plan != nil {
			return err
		}
	}
	return send.Run(cmd.Context(), orders, send.Options{
		CBCF: cores, Via: cbcf.Via{Failover: c.failover}, Triggered: trigger != nil, Planned: d.plan != nil,
		Wait: c.wait, UntilPause: !cmd.Flags().Changed("wait"), Follow: c.follow,
		Confirm: func(caution string) error { return c.guard.confirm(cmd, caution) },
		Out:     cmd.OutOrStdout(), Log: cmd.ErrOrStderr(),
	})
}

func ordersOf[R cbcf.Request](requests ...R) (orders []cbcf.Order, err error) {
	orders = make([]cbcf.Order, len(requests))
	for i, r := range requests {
		if orders[i], err = r.Order(); err != nil {
			return nil, err
		}
	}
	return orders, nil
}

// checkTrigger refuses a request that the trigger cannot carry, and names what it
// leaves out or does not use.
func checkTrigger(cmd *cobra.Command, trigger *cbcf.Trigger, order cbcf.Order) error {
	if err := trigger.Check(order); err != nil {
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
		if _, cancels := order.Message.(*warning.Cancel); cancels {
			unused = "--trigger"
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "pwsim: %s does not run %s\n", cmd.Name(), unused)
	}
	return nil
}
