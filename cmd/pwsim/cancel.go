package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/peer/alert"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

func cancelCommand() *cobra.Command {
	var (
		flags cbcfFlags
		all   bool
	)
	cmd := &cobra.Command{
		Use:   "cancel",
		Short: "Stop a warning through AMFs or MMEs, as a CBCF",
		Long: `Stop a warning through one or more AMFs or MMEs, and print how often each cell
had broadcast it. Without an area, the warning stops in every cell.

Real phones may be behind an AMF that is not pwsim's own. Towards such an AMF,
use a test identifier, name tracking areas or nodes and leave out --all, or
give --allow-real-alerts.`,
		Example: `  pwsim cancel --id monthly-test --serial 0x3000 --tac 1
  pwsim cancel --all --node gnb-1
  pwsim cancel --sbc sctp://mme-a --tac 1`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			key, err := flags.key()
			if err != nil {
				return err
			}
			return flags.run(cmd, func(d destination) ([]cbcf.Order, error) {
				if d.plan == nil {
					return ordersOf(cbcf.Cancel{Key: key, All: all, Area: d.area, Target: d.target})
				}
				chosen, err := d.where().Select(d.plan)
				if err != nil {
					return nil, err
				}
				return ordersOf(alert.Cancels(cbcf.Cancel{Key: key, All: all, Target: cbcf.Target{OMCID: d.target.OMCID}}, chosen.Parts)...)
			})
		},
	}
	cmd.Flags().BoolVar(&all, "all", false, "stop every warning in the area (Cancel-All)")
	flags.register(cmd)
	return cmd
}
