package main

import (
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// triggerFlags is the user's commands that take the place of --sbi.
type triggerFlags struct{ send, cancel string }

func (t *triggerFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&t.send, "trigger", "", "in place of --sbi, this shell `command` makes the core send a warning; it gets PWSIM_AMF, PWSIM_MESSAGE_ID, PWSIM_SERIAL, PWSIM_SERIAL_HEX, PWSIM_TEXT, PWSIM_PERIOD and PWSIM_BROADCASTS")
	f.StringVar(&t.cancel, "trigger-cancel", "", "the shell `command` that makes the core cancel a warning; it gets the same variables")
}

// parse returns nil if neither flag is given. It refuses the flags that only
// Namf has a use for, and those of the command's own that are named as unused.
func (t *triggerFlags) parse(cmd *cobra.Command, timeout time.Duration, unused ...string) (*cbcf.Trigger, error) {
	f := cmd.Flags()
	if !f.Changed("trigger") && !f.Changed("trigger-cancel") {
		return nil, nil
	}
	if f.Changed("trigger") && strings.TrimSpace(t.send) == "" || f.Changed("trigger-cancel") && strings.TrimSpace(t.cancel) == "" {
		return nil, usagef("the command of --trigger or --trigger-cancel is empty")
	}
	for _, name := range append([]string{"sbi", "sbi-token", "ca", "cert", "key", "http1", "callback", "callback-url"}, unused...) {
		if f.Changed(name) {
			return nil, usagef("--%s has no effect with a trigger, which takes the place of Namf", name)
		}
	}
	return &cbcf.Trigger{Send: t.send, Cancel: t.cancel, Timeout: timeout}, nil
}
