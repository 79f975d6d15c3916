package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/ran"
)

// linkFaultFlags is the flags of the faults that disturb links.
type linkFaultFlags struct {
	amf, mme, by, count, direction string
}

func (l *linkFaultFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&l.amf, "amf", "", "the `name` of the AMF whose links to disturb")
	f.StringVar(&l.mme, "mme", "", "the `name` of the MME whose links to disturb")
	f.StringVar(&l.by, "by", "", "for delay: the `time` that each message takes")
	f.StringVar(&l.count, "count", "1", "for lose and repeat: the `number` of messages, or all")
	f.StringVar(&l.direction, "direction", "", "the `way` to disturb: to-node, to-amf or both (default to-node; for clear, both)")
	cmd.MarkFlagsMutuallyExclusive("amf", "mme")
}

func (l *linkFaultFlags) run(cmd *cobra.Command, client web.Client, args []string) error {
	request, err := l.request(cmd, args)
	if err != nil {
		return err
	}
	peer := cmp.Or(l.amf, l.mme)
	if _, err := request.Disturbance(peer); err != nil {
		return usagef("%v", err)
	}
	result, err := client.LinkFault(cmd.Context(), peer, request)
	if err != nil {
		return err
	}
	return result.Print(cmd.OutOrStdout())
}

func (l *linkFaultFlags) request(cmd *cobra.Command, args []string) (web.LinkFaultRequest, error) {
	r := web.LinkFaultRequest{Kind: args[0], Node: append(args, "")[1], Direction: ran.Direction(l.direction)}
	switch {
	case l.amf == "" && l.mme == "":
		return r, usagef("%s acts on links; name their AMF with --amf NAME, or their MME with --mme NAME", r.Kind)
	case len(args) > 2:
		return r, usagef("%s acts on a node's link; leave out the cells", r.Kind)
	case r.Kind == "delay" && l.by == "":
		return r, usagef("delay needs --by, as in: pwsim fault delay --amf a --by 2s")
	}
	if l.by != "" {
		delay, err := input.ParseDuration(l.by)
		if err != nil {
			return r, input.About("--by", err)
		}
		r.DelaySeconds = new(delay.Seconds())
	}
	if cmd.Flags().Changed("count") {
		count, err := web.ParseCount(l.count)
		if err != nil {
			return r, input.About("--count", err)
		}
		r.Count = &count
	}
	return r, refuseFaultFlags(cmd, r.Kind, "silent", "emergency-area")
}

// refuseFaultFlags turns down flags that a kind of fault does not use.
func refuseFaultFlags(cmd *cobra.Command, kind string, names ...string) error {
	for _, name := range names {
		if cmd.Flags().Changed(name) {
			return usagef("--%s has no effect on %s", name, kind)
		}
	}
	return nil
}
