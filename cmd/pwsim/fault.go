package main

import (
	"math"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/ran"
)

func faultCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fault KIND NODE [CELL...]",
		Short: "Disturb a node of a running pwsim",
		Long: `Disturb some cells of a node, or all of them.

  fail       the cells discard their warnings and refuse new ones
  restart    the cells come back with no warnings; a node that is off starts
  bar, sleep the cells act as for fail; with --silent they only miss the
             broadcasts that fall due
  disable    an operator switches warnings off in the cells
  resume     the cells work again; the node sends a Restart Indication if it
             had sent a Failure Indication
  remove     the cells are removed for the rest of the run
  move       the cells get the emergency areas of --emergency-area
  shutdown   the node sends a Failure Indication, then goes off
  kill       the node goes off and sends nothing
  reboot     the node is killed and restarts at once
  reconnect  the node's links close and come up again; broadcasts carry on`,
		Example: `  pwsim fault fail harbour 2 3
  pwsim fault bar harbour 1 --silent
  pwsim fault restart harbour`,
		Args: cobra.MinimumNArgs(2),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (kinds []string, _ cobra.ShellCompDirective) {
			for _, kind := range ran.FaultKinds() {
				if len(args) == 0 {
					kinds = append(kinds, string(kind))
				}
			}
			return kinds, cobra.ShellCompDirectiveNoFileComp
		},
	}
	client := clientFlags(cmd)
	silent := cmd.Flags().Bool("silent", false, "send no Failure or Restart Indication")
	areas := cmd.Flags().StringSlice("emergency-area", nil, "for move: the new emergency area `ids`")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		fault := ran.Fault{Kind: ran.FaultKind(args[0]), Silent: *silent}
		if fault.Cells, err = parseIDs[cells.ID]("cell", args[2:], math.MaxUint16); err != nil {
			return err
		}
		if fault.EmergencyAreas, err = parseIDs("--emergency-area", *areas, cells.MaxEmergencyAreaID); err != nil {
			return err
		}
		if err := fault.Validate(); err != nil {
			return usagef("%v", err)
		}
		status, err := client().Fault(cmd.Context(), args[1], web.FaultRequest(fault))
		if err != nil {
			return err
		}
		return web.Status{Nodes: []web.NodeStatus{status}}.Print(cmd.OutOrStdout())
	}
	return cmd
}

// parseIDs reads a list that may be empty.
func parseIDs[T ~uint16 | ~uint32](what string, words []string, largest T) ([]T, error) {
	if len(words) == 0 {
		return nil, nil
	}
	ids, err := input.ParseNumbers(words, largest)
	return ids, input.About(what, err)
}
