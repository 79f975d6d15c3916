package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/gcpace"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/decode"
)

func decodeCommand() *cobra.Command {
	var options decode.Options
	var radio string
	cmd := &cobra.Command{
		Use:   "decode FILE|HEX...",
		Short: "Explain a capture or a PDU, or turn a capture into a scenario",
		Long: `Explain the NGAP, S1AP and SBc-AP of a pcap or pcapng file: who sent which
warning, its text and areas, how the nodes answered, and which copies were
duplicates. With --scenario, print a scenario that replays it instead.

Given hex, as arguments or in a text file, decode explains that one PDU, in the
protocol that fits it. The hex may have spaces, colons or 0x. The file name "-"
means standard input.`,
		Example: `  pwsim decode incident.pcap
  pwsim decode --scenario incident.pcap > incident.yaml
  pwsim decode 00 20 00 0f 00 00 02 00 23 00 02 11 00 00 5f 00 02 30 01
  pwsim decode --sib nr sib8.txt`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("sib") {
				rat, known := map[string]cells.RAT{"nr": cells.NR, "lte": cells.EUTRA}[strings.ToLower(radio)]
				if !known {
					return usagef("--sib is nr or lte, not %s", input.Quote(radio))
				}
				options.SIB = &rat
			}
			gcpace.ForFiles()
			return options.Run(cmd.Context(), args, cmd.InOrStdin(), cmd.OutOrStdout())
		},
	}
	cmd.Flags().BoolVar(&options.Scenario, "scenario", false, "print a scenario with the capture's requests, AMFs and timing")
	cmd.Flags().StringVar(&radio, "sib", "", "read the hex as a BCCH-DL-SCH message of this `radio`, nr or lte")
	cmd.Flags().StringVar(&options.Protocol, "protocol", "", "the `protocol` of the hex, or of messages that a capture names none for: ngap, s1ap or sbcap")
	cmd.MarkFlagsMutuallyExclusive("scenario", "sib")
	cmd.MarkFlagsMutuallyExclusive("protocol", "sib")
	return cmd
}
