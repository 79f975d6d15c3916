package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network/importer"
)

func importCommand() *cobra.Command {
	var opts importer.Options
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Convert a UERANSIM file, a PacketRusher file or a CSV cell plan",
		Long: `Print a network file made from a UERANSIM gNB file, a PacketRusher file or a
CSV cell plan. The kind is recognised by content; "-" is standard input.

A plan has one row for each cell. It needs the column tac, and either node_id
and cell, or nci, or eci. It may have node, type, plmn, id_bits,
emergency_areas, lat and lon. What had to be assumed goes to standard error.`,
		Example: `  pwsim import open5gs-gnb.yaml > network.yaml
  pwsim import --amf sctp://10.0.0.5 --plmn 262-01 cell-plan.csv > network.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			text, err := input.ReadText(args[0])
			if err != nil {
				return err
			}
			result, err := importer.Import(text, opts)
			if err != nil {
				return err
			}
			for _, note := range result.Notes {
				fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
			}
			_, err = cmd.OutOrStdout().Write(result.File)
			return err
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&opts.AMFs, "amf", nil, "an AMF as `[NAME=]ADDRESS`, in place of the file's; repeatable")
	flags.StringVar(&opts.PLMN, "plmn", "", "the `MCC-MNC` of a plan that has no such column (default 001-01)")
	flags.Uint8Var(&opts.IDBits, "id-bits", 0, "the `length` of the gNB ids in a plan that has no such column (default 24)")
	return cmd
}
