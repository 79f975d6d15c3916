package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/network/importer"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// networkFlags describes a fleet, by a file or by flags alone.
type networkFlags struct {
	network.Flags
	file  string
	shard string
	bind  string
	// settings is the values of --set.
	settings []string
}

// notWithFile is the flags whose values a network file gives instead.
var notWithFile = []string{"type", "plmn", "tac", "sst", "sd", "nodes", "cells", "first-id", "amf", "mme"}

// withPlan is those of them that a cell plan still takes.
var withPlan = []string{"plmn", "sst", "sd", "amf", "mme"}

func (n *networkFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVarP(&n.file, "config", "c", "", "network `file`, or CSV cell plan")
	n.registerAMFs(cmd)
	f.StringVar(&n.TAC, "tac", "1", "tracking area `code`, or a list such as 1,5-9 to spread the nodes over")
	f.StringVar(&n.Type, "type", "gnb", "gnb or ng-enb")
	f.IntVar(&n.Nodes, "nodes", 1, "number of nodes")
	f.IntVar(&n.Cells, "cells", 1, "cells in each node")
	f.Uint32Var(&n.FirstID, "first-id", 1, "id of the first node")
	n.registerOverrides(cmd)
	f.StringVar(&n.shard, "shard", "", "run part `I/N` of the nodes, from 0; N alone takes I from JOB_COMPLETION_INDEX")
}

// registerMMEs follows register in a command that can run eNBs.
func (n *networkFlags) registerMMEs(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringArrayVar(&n.MMEs, "mme", nil, "an MME's S1 `address`, or name=address (repeatable); the nodes are then eNBs")
	f.Lookup("type").Usage = "gnb, ng-enb or, with --mme, enb"
}

// registerOverrides adds the flags that change any network, also that of a file.
func (n *networkFlags) registerOverrides(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringVar(&n.bind, "bind", "", "the nodes' source `address`; with a prefix such as 127.0.1.0/24, each node takes the next")
	f.StringArrayVar(&n.settings, "set", nil, "a setting of all nodes as `NAME=VALUE`, such as late_copy_window=30s (repeatable)")
}

// registerAMFs adds the flags that name the AMFs and what they serve. The caller
// adds --tac, which is one text for ran and load but repeatable for run.
func (n *networkFlags) registerAMFs(cmd *cobra.Command) {
	f := cmd.Flags()
	f.StringArrayVar(&n.AMFs, "amf", nil, "an AMF's N2 `address`, or name=address (repeatable)")
	f.StringVar(&n.PLMN, "plmn", network.DefaultPLMN, "the nodes' `MCC-MNC`, which the AMFs must serve")
	f.StringVar(&n.SST, "sst", "1", "the nodes' slice/service `type`, which the AMFs must serve")
	f.StringVar(&n.SD, "sd", "", "the slice's `differentiator`, such as 0x010203")
}

// whole returns the whole network, whatever --shard says.
func (n *networkFlags) whole(cmd *cobra.Command) (ran.Network, error) {
	nw, err := n.described(cmd)
	if err != nil {
		return ran.Network{}, err
	}
	return n.override(cmd, nw)
}

// override returns a network with --set and --bind applied.
func (n *networkFlags) override(cmd *cobra.Command, nw ran.Network) (ran.Network, error) {
	nw, err := network.SetSettings(n.settings, nw)
	if err != nil {
		return ran.Network{}, input.About("--set", err)
	}
	if cmd.Flags().Changed("bind") {
		nw.Nodes = slices.Clone(nw.Nodes)
		err = input.About("--bind", network.Bind(n.bind, nw.Nodes))
	}
	return nw, err
}

// described returns the network of the file, or else of the flags.
func (n *networkFlags) described(cmd *cobra.Command) (ran.Network, error) {
	if n.file == "" {
		return n.fromFlags(cmd)
	}
	text, err := input.ReadLargeText(n.file)
	if err != nil {
		return ran.Network{}, err
	}
	isPlan := importer.IsPlan(text)
	for _, name := range notWithFile {
		if cmd.Flags().Changed(name) && (!isPlan || !slices.Contains(withPlan, name)) {
			return ran.Network{}, usagef("--%s cannot be used with a network file; set it in %s", name, n.file)
		}
	}
	if isPlan {
		return n.fromPlan(cmd, text)
	}
	nw, err := network.Read(text)
	if cmd.Flags().Lookup("mme") == nil && slices.ContainsFunc(nw.AMFs, func(a ran.AMF) bool { return a.MME }) {
		return ran.Network{}, usagef("%s has MMEs, which %s cannot use", n.file, cmd.CommandPath())
	}
	return nw, err
}

// fromPlan reads a cell plan, to which flags add the peers, the PLMN and the slice.
func (n *networkFlags) fromPlan(cmd *cobra.Command, text input.Text) (ran.Network, error) {
	opts := importer.Options{AMFs: n.AMFs, MMEs: n.MMEs}
	if cmd.Flags().Changed("plmn") {
		opts.PLMN = n.PLMN
	}
	var err error
	if opts.Slice, err = n.Slice(); err != nil {
		return ran.Network{}, err
	}
	plan, err := importer.ReadPlan(text, opts)
	if err != nil {
		return ran.Network{}, err
	}
	// With --embedded, load ignores the addresses, so a placeholder will do.
	if embedded, _ := cmd.Flags().GetBool("embedded"); len(plan.Placeholders) > 0 && !embedded {
		role := plan.Placeholders[0]
		return ran.Network{}, usagef("%s is a cell plan, which names no %s; give --%s", text.File, role, strings.ToLower(role))
	}
	printNotes(cmd, plan)
	return plan.Network, nil
}

func (n *networkFlags) fromFlags(cmd *cobra.Command) (ran.Network, error) {
	if n.Nodes < 1 || n.Cells < 1 || n.FirstID < 1 {
		return ran.Network{}, usagef("--nodes, --cells and --first-id must be at least 1")
	}
	flags, changed := n.Flags, cmd.Flags().Changed
	if len(n.MMEs) > 0 && (changed("sst") || changed("sd")) {
		return ran.Network{}, usagef("--sst and --sd cannot be used with --mme, as eNBs have no slices")
	}
	if len(n.MMEs) > 0 && !changed("type") {
		flags.Type = "enb"
	}
	nw, err := flags.Network()
	if err == nil && len(n.MMEs) == 0 && strings.EqualFold(n.Type, "enb") {
		fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: with AMFs, --type enb runs ng-eNBs; eNBs need --mme")
	}
	if err == nil && flags.LeavesTACs() {
		fmt.Fprintln(cmd.ErrOrStderr(), "pwsim: each node takes one TAC, so the end of --tac is not used; raise --nodes to use it all")
	}
	return nw, err
}

// load returns this process's part of the network.
func (n *networkFlags) load(cmd *cobra.Command) (ran.Network, error) {
	shard, err := network.ParseShard(n.shard)
	if err != nil {
		return ran.Network{}, err
	}
	nw, err := n.whole(cmd)
	if err != nil {
		return ran.Network{}, err
	}
	return shard.Apply(nw)
}

// Each bearer token has its own variable, so that the token of pwsim's HTTP API
// is never sent to an AMF.
const httpTokenVariable, sbiTokenVariable = "PWSIM_TOKEN", "PWSIM_SBI_TOKEN"

// tokenFlag adds a flag for a token. Its default comes from the environment,
// which other users of the machine cannot read, and is kept out of the help text.
func tokenFlag(cmd *cobra.Command, name, variable, usage string) (token func() string) {
	value := cmd.Flags().String(name, "", usage+" (default $"+variable+")")
	return func() string {
		if *value == "" {
			return os.Getenv(variable)
		}
		return *value
	}
}

func heartbeatFlag(cmd *cobra.Command, interval *time.Duration) {
	cmd.Flags().DurationVar(interval, "heartbeat", transport.DefaultHeartbeat, "how often SCTP probes an idle link; five unanswered probes end it")
}
