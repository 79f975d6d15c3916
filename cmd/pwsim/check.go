package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/config"
)

func checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "check FILE",
		Short:   "Validate and print a network or a scenario",
		Example: "  pwsim check network.yaml",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			network, err := config.Load(args[0])
			if err != nil {
				return err
			}
			return config.Describe(cmd.OutOrStdout(), network)
		},
	}
}
