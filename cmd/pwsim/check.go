package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/scenario"
)

func checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check FILE",
		Short:   "Validate and print a network or a scenario",
		Example: "  pwsim check network.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			root, err := input.LoadYAML(args[0])
			if err != nil {
				return err
			}
			if scenario.IsScenario(root) {
				s, err := scenario.Parse(root, nil)
				if err != nil {
					return err
				}
				return s.Describe(cmd.OutOrStdout())
			}
			nw, err := network.Parse(root, network.Options{MMEs: true})
			if err != nil {
				return err
			}
			return network.Describe(cmd.OutOrStdout(), nw)
		},
	}
}
