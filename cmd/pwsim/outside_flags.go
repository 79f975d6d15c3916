package main

import (
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/batch"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

// outsideFlags is the flags by which run reaches a user's own AMFs.
type outsideFlags struct {
	network    networkFlags
	sbi        sbiFlags
	urls, tacs []string
	allowReal  bool
	timeout    time.Duration
	firstID    uint32
}

func (o *outsideFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	o.network.registerAMFs(cmd)
	f.StringArrayVar(&o.urls, "sbi", nil, "your AMF's Namf `URL`, one for each --amf")
	f.StringSliceVar(&o.tacs, "tac", []string{"1"}, "the tracking area `codes` that your AMF serves, such as 1,5-9")
	f.BoolVar(&o.allowReal, "allow-real-alerts", false, "send your AMF more than test identifiers; real phones may be listening")
	f.DurationVar(&o.timeout, "timeout", conformance.DefaultTimeout, "how long your AMF may take to answer")
	f.Uint32Var(&o.firstID, "first-id", conformance.DefaultFirstID, "the first of the conformance suite's four node ids")
	o.sbi.register(cmd, "sbi-token")
	cmd.MarkFlagsRequiredTogether("amf", "sbi")
}

// parse returns nil without --amf.
func (o *outsideFlags) parse(cmd *cobra.Command) (*batch.Outside, error) {
	changed := cmd.Flags().Changed
	if len(o.urls) == 0 {
		if slices.ContainsFunc([]string{"plmn", "tac", "sst", "sd"}, changed) {
			return nil, usagef("--plmn, --tac, --sst and --sd describe your own AMF; add --amf and --sbi, or edit the scenario's network")
		}
		return nil, nil
	}
	if len(o.urls) != len(o.network.AMFs) || o.timeout <= 0 {
		return nil, usagef("each --amf needs one --sbi, and --timeout must be above 0")
	}
	network, err := o.network.Network()
	if err != nil {
		return nil, err
	}
	tacs, err := parseIDs("--tac", o.tacs, cells.MaxTAC)
	if err != nil {
		return nil, err
	}
	if len(tacs) == 0 || len(slices.Compact(slices.Sorted(slices.Values(tacs)))) < len(tacs) {
		return nil, usagef("--tac needs one or more codes, each once")
	}
	node := network.Nodes[0]
	amfs := &batch.Outside{
		Outside: play.Outside{Client: o.sbi.client(), Callback: o.sbi.callback, AllowRealAlerts: o.allowReal},
		Suite:   conformance.Options{PLMN: node.ID.PLMN, TACs: tacs, Slices: node.Slices, FirstID: o.firstID, Timeout: o.timeout},
	}
	amfs.Client.Timeout = o.timeout
	if changed("plmn") {
		amfs.Scenarios.PLMN = &node.ID.PLMN
	}
	if changed("tac") {
		amfs.Scenarios.TACs = tacs
	}
	if changed("sst") || changed("sd") {
		amfs.Scenarios.Slices = node.Slices
	}
	for i, amf := range network.AMFs {
		if err := amfs.Add(cmd.Context(), amf, o.urls[i]); err != nil {
			return nil, input.About("--sbi", err)
		}
	}
	return amfs, nil
}
