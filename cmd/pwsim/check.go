package main

import (
	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/gcpace"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/network/importer"
	"github.com/pwsim/pwsim/internal/tester/scenario"
)

func checkCommand() *cobra.Command {
	var opts importer.Options
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Validate and print a network, a cell plan or a scenario",
		Example: `  pwsim check network.yaml
  pwsim check --plmn 262-01 cell-plan.csv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			gcpace.ForFiles()
			text, err := input.ReadLargeText(args[0])
			if err != nil {
				return err
			}
			if importer.IsPlan(text) {
				plan, err := importer.ReadPlan(text, opts)
				if err != nil {
					return err
				}
				printNotes(cmd, plan)
				return network.Describe(cmd.OutOrStdout(), plan.WithoutPlaceholders())
			}
			for _, name := range []string{"amf", "mme", "plmn", "id-bits"} {
				if cmd.Flags().Changed(name) {
					return usagef("--%s is for a cell plan, which %s is not", name, text.File)
				}
			}
			return checkYAML(cmd, text)
		},
	}
	importFlags(cmd, &opts)
	return cmd
}

func checkYAML(cmd *cobra.Command, text input.Text) error {
	root, err := text.YAML()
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
}
