package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/capxml"
)

// capFlags is the flags of send that concern a CAP alert.
type capFlags struct {
	file string
	alert.Options
}

func (c *capFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&c.file, "cap", "", "send the CAP alert in this `file` to the cells of -c that it touches; other flags override its choices")
	f.IntVar(&c.Info, "info", 0, "with --cap, send only the <info> block with this `number`, from 1")
	registerAlertChoices(cmd, &c.Options)
}

// registerAlertChoices adds the flags that send --cap and cbcf share.
func registerAlertChoices(cmd *cobra.Command, opts *alert.Options) {
	f := cmd.Flags()
	f.StringVar(&opts.SecondLanguage, "second-language", "", "the `code` of an alert's additional language, or none (default its next one)")
	f.BoolVar(&opts.Replay, "replay", false, "send an expired alert as if it were new")
}

// check refuses the flags that have no effect with --cap, or none without it.
func (c *capFlags) check(cmd *cobra.Command) error {
	changed := cmd.Flags().Changed
	for _, name := range []string{"info", "second-language", "replay"} {
		if changed(name) && !changed("cap") {
			return usagef("--%s has no effect without --cap", name)
		}
	}
	switch {
	case changed("cap") && !changed("config"):
		return usagef("--cap needs the network whose cells the alert is for; give it with -c")
	case changed("info") && (c.Info < 1 || changed("second-language")):
		return usagef("--info counts from 1, and sends one language only")
	case changed("second-language") && (changed("text") || changed("text-file")):
		return usagef("--second-language has no effect with a text of your own")
	}
	return nil
}

// plan reads the alert. Of w, only what the user gave overrides it.
func (c *capFlags) plan(cmd *cobra.Command, w cbcf.Warning, d destination) (*alert.Plan, error) {
	a, err := capxml.ReadFile(c.file)
	if err != nil {
		return nil, err
	}
	opts := c.Options
	opts.Nodes, opts.Now, opts.Where = d.plan, time.Now(), d.where()
	opts.Where.Shapes, opts.Type = w.Coordinates, w.Type
	opts.Text, opts.Coding, opts.Language = w.Text, w.TextOptions.Coding, w.TextOptions.Language
	opts.ID, opts.Serial = ifGiven(cmd, "id", w.Key.MessageID), ifGiven(cmd, "serial", w.Key.Serial)
	opts.Period, opts.Broadcasts = ifGiven(cmd, "period", w.Period), ifGiven(cmd, "broadcasts", w.Broadcasts)
	opts.Concurrent = ifGiven(cmd, "concurrent", w.Concurrent)
	plan, err := alert.Translate(a, opts)
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(cmd.OutOrStdout(), text.Printable(fmt.Sprintf("%s %s from %s (%s)", a.Type, a.Identifier, a.Sender, a.Status)))
	explain(cmd, plan.Reasons)
	return plan, nil
}

func ifGiven[T any](cmd *cobra.Command, flag string, value T) *T {
	if cmd.Flags().Changed(flag) {
		return &value
	}
	return nil
}

// explain prints the reasons for a plan. What will not reach people goes to stderr.
func explain(cmd *cobra.Command, reasons []alert.Reason) {
	for _, r := range reasons {
		if r.Omission {
			fmt.Fprintln(cmd.ErrOrStderr(), "pwsim:", r)
		} else {
			fmt.Fprintf(cmd.OutOrStdout(), "  %s\n", r)
		}
	}
}
