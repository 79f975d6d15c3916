package main

import (
	"encoding/json"
	"math"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// clientFlags adds the flags that reach a running fleet.
func clientFlags(cmd *cobra.Command) (client func() web.Client) {
	address := cmd.Flags().String("http", defaultHTTP, "`HOST:PORT` of the running pwsim")
	token := tokenFlag(cmd, "token", httpTokenVariable, "its bearer `token`")
	return func() web.Client { return web.Client{Address: *address, Token: token()} }
}

func statusCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status [NODE]",
		Short: "Show each cell's readiness, or its count for one warning",
		Example: `  pwsim status
  pwsim status harbour --id 4370 --serial 0x3000`,
		Args: cobra.MaximumNArgs(1),
	}
	client := clientFlags(cmd)
	id := cmd.Flags().String("id", "", "the warning's message `identifier`, by number or name")
	serial := cmd.Flags().String("serial", "", "the warning's serial `number`")
	asJSON := cmd.Flags().Bool("json", false, "print JSON")
	cmd.MarkFlagsRequiredTogether("id", "serial")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		var key *dedupe.Key
		if cmd.Flags().Changed("id") {
			messageID, err := cbs.ParseMessageID(*id)
			if err != nil {
				return input.About("--id", err)
			}
			number, err := input.ParseUint(*serial, 0, math.MaxUint16)
			if err != nil {
				return input.About("--serial", err)
			}
			key = &dedupe.Key{MessageID: messageID, Serial: dedupe.Serial(number)}
		}
		status, err := client().Status(cmd.Context(), append(args, "")[0], key)
		if err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
		}
		return status.Print(cmd.OutOrStdout())
	}
	return cmd
}
