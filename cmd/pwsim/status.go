package main

import (
	"cmp"
	"encoding/json"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/internal/peer/compose"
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
		Use:   "status [NODE | NODE/CELL | CGI]",
		Short: "Show each cell's readiness, or its count for one warning",
		Example: `  pwsim status
  pwsim status harbour --id 4370 --serial 0x3000
  pwsim status harbour/2 --id 4370/0x3000`,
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
			parsed, err := parseKey(*id, *serial)
			if err != nil {
				return err
			}
			key = &parsed
		}
		named, err := findCells(cmd.Context(), client(), args)
		if err != nil {
			return err
		}
		status, err := client().Status(cmd.Context(), named.node, key)
		if err != nil {
			return err
		}
		if err := named.keepCells(status); err != nil {
			return err
		}
		if *asJSON {
			return json.NewEncoder(cmd.OutOrStdout()).Encode(status)
		}
		return status.Print(cmd.OutOrStdout())
	}
	return cmd
}

// parseKey reads the flags --id and --serial.
func parseKey(id, serial string) (dedupe.Key, error) {
	messageID, idErr := cbs.ParseMessageID(id)
	number, serialErr := compose.ParseSerial(serial)
	return dedupe.Key{MessageID: messageID, Serial: number}, cmp.Or(input.About("--id", idErr), input.About("--serial", serialErr))
}
