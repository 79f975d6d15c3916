package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/config"
	"github.com/pwsim/pwsim/internal/input"
	"github.com/pwsim/pwsim/internal/scenario"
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
			network, err := config.Parse(root, config.Options{})
			if err != nil {
				return err
			}
			return config.Describe(cmd.OutOrStdout(), network)
		},
	}
}
