package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/output/web"
	"github.com/pwsim/pwsim/ran"
)

func faultCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "fault KIND [NODE [CELL...]]",
		Short: "Disturb a node or a link of a running pwsim",
		Long: `Disturb some cells of a node, or all of them. A cell may also be named as
NODE/CELL or by its CGI.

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
  reconnect  the node's links close and come up again; broadcasts carry on

With --amf NAME or --mme NAME, disturb the links to that peer: those of all nodes,
or that of NODE. Messages keep their order, and setup is not disturbed.

  delay      each message takes --by longer
  lose       the next --count messages on each link are lost
  repeat     the next --count messages on each link come twice
  outage     the links close and stay down
  clear      all of these end`,
		Example: `  pwsim fault fail harbour 2 3
  pwsim fault bar harbour/1 --silent
  pwsim fault restart harbour
  pwsim fault delay --amf b --by 15s
  pwsim fault lose harbour --amf b --count all
  pwsim fault clear --amf b`,
		Args: cobra.MinimumNArgs(1),
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) (kinds []string, _ cobra.ShellCompDirective) {
			if len(args) == 0 {
				kinds = web.FaultKinds()
			}
			return kinds, cobra.ShellCompDirectiveNoFileComp
		},
	}
	client := clientFlags(cmd)
	silent := cmd.Flags().Bool("silent", false, "send no Failure or Restart Indication")
	areas := cmd.Flags().StringSlice("emergency-area", nil, "for move: the new emergency area `ids`")
	var link linkFaultFlags
	link.register(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if slices.Contains(web.LinkFaultKinds, args[0]) {
			return link.run(cmd, client(), args)
		}
		if !slices.Contains(web.FaultKinds(), args[0]) {
			return usagef("%s is not a fault; choose from %s", input.Quote(args[0]), strings.Join(web.FaultKinds(), ", "))
		}
		if err := refuseFaultFlags(cmd, args[0], "amf", "mme", "by", "count", "direction"); err != nil {
			return err
		}
		if len(args) < 2 {
			return usagef("name the node, as in: pwsim fault %s NODE", args[0])
		}
		named, err := findCells(cmd.Context(), client(), args[1:])
		if err != nil {
			return err
		}
		fault := ran.Fault{Kind: ran.FaultKind(args[0]), Cells: named.cells, Silent: *silent}
		if fault.EmergencyAreas, err = parseIDs("--emergency-area", *areas, cells.MaxEmergencyAreaID); err != nil {
			return err
		}
		if err := fault.Validate(); err != nil {
			return usagef("%v", err)
		}
		status, err := client().Fault(cmd.Context(), named.node, web.FaultRequest(fault))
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
