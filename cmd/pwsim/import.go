package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/gcpace"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network/importer"
)

func importCommand() *cobra.Command {
	var opts importer.Options
	cmd := &cobra.Command{
		Use:   "import FILE",
		Short: "Convert a gNB's file, a core's file or a CSV cell plan",
		Long: `Print a network file made from one of these:

  the gNB file of UERANSIM, PacketRusher or srsRAN
  the AMF file of Open5GS or free5GC, or Open5GS's MME file, which give nodes
  that this core accepts
  an OpenCelliD export, or a CSV cell plan

The kind is recognised by content. The file may be gzipped; "-" is standard input.

A plan has one row for each cell. It needs the column tac, and either node_id
and cell, or nci, or eci. It may have node, type, plmn, id_bits, emergency_areas,
lat, lon and radius_km. What had to be assumed goes to standard error.`,
		Example: `  pwsim import /etc/open5gs/amf.yaml > network.yaml
  pwsim import --amf sctp://10.0.0.5 --plmn 262-01 cell-plan.csv > network.yaml`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			gcpace.ForFiles()
			text, err := input.ReadLargeText(args[0])
			if err != nil {
				return err
			}
			result, err := importer.Import(text, opts)
			if err != nil {
				return err
			}
			printNotes(cmd, result)
			_, err = io.WriteString(cmd.OutOrStdout(), result.File)
			return err
		},
	}
	importFlags(cmd, &opts)
	return cmd
}

func importFlags(cmd *cobra.Command, opts *importer.Options) {
	flags := cmd.Flags()
	flags.StringArrayVar(&opts.AMFs, "amf", nil, "an AMF as `[NAME=]ADDRESS`, in place of the file's; repeatable")
	flags.StringArrayVar(&opts.MMEs, "mme", nil, "an MME as `[NAME=]ADDRESS`, which makes a plan's LTE nodes eNBs; repeatable")
	flags.StringVar(&opts.PLMN, "plmn", "", "the `MCC-MNC` of a plan that has no such column, or the one to keep of an OpenCelliD export (default 001-01, or all)")
	flags.Uint8Var(&opts.IDBits, "id-bits", 0, "the `length` of the gNB ids in a plan that has no such column (default 24)")
}

func printNotes(cmd *cobra.Command, result importer.Result) {
	for _, note := range result.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "note:", note)
	}
}
