package main

import (
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/tester/batch"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

// outsideFlags is the flags by which run reaches a user's own AMFs.
type outsideFlags struct {
	network    networkFlags
	sbi        sbiFlags
	trigger    triggerFlags
	guard      guardFlags
	urls, tacs []string
	match      string
	allowReal  bool
	suite      conformance.Options
	timeout    time.Duration
}

func (o *outsideFlags) register(cmd *cobra.Command) {
	f := cmd.Flags()
	o.network.registerAMFs(cmd)
	f.StringArrayVar(&o.urls, "sbi", nil, "your AMF's Namf `URL`, or name=URL (repeatable)")
	f.StringSliceVar(&o.tacs, "tac", []string{"1"}, "the tracking area `codes` that your AMF serves, such as 1,5-9")
	f.BoolVar(&o.allowReal, "allow-real-alerts", false, "send your AMF more than test identifiers; real phones may be listening")
	f.DurationVar(&o.timeout, "timeout", conformance.DefaultTimeout, "how long your AMF may take to answer")
	f.Uint32Var(&o.suite.FirstID, "first-id", conformance.DefaultFirstID, "the first of the conformance suite's four node ids")
	f.BoolVar(&o.suite.AllowUnsupported, "allow-unsupported", false, "let the conformance suite pass an AMF that does not support warnings")
	f.StringVar(&o.match, "match", "", "tie what arrives to a step by `key`, serial or order (default key, and serial with --trigger)")
	o.sbi.register(cmd, "sbi-token")
	o.trigger.register(cmd)
	o.guard.register(cmd)
}

// parse returns nil if no flag asks for outside AMFs.
func (o *outsideFlags) parse(cmd *cobra.Command) (*batch.Outside, error) {
	trigger, err := o.trigger.parse(cmd, o.timeout)
	if err != nil {
		return nil, err
	}
	if len(o.urls)+len(o.network.AMFs) == 0 && trigger == nil {
		if slices.ContainsFunc([]string{"plmn", "tac", "sst", "sd", "match"}, cmd.Flags().Changed) {
			return nil, usagef("--plmn, --tac, --sst, --sd and --match describe your own AMF; add --amf and --sbi, or edit the scenario's network")
		}
		return nil, nil
	}
	if o.timeout <= 0 {
		return nil, usagef("--timeout must be above 0")
	}
	amfs := &batch.Outside{Suite: o.suite, Outside: play.Outside{
		Client: o.sbi.client(), Callback: o.sbi.callback, AllowRealAlerts: o.allowReal, Trigger: trigger, Match: play.Match(o.match),
	}}
	amfs.Client.Timeout, amfs.Suite.Timeout = o.timeout, o.timeout
	if o.match == "" && trigger != nil {
		amfs.Match = play.BySerial
	} else if !slices.Contains([]play.Match{"", play.ByKey, play.BySerial, play.ByOrder}, amfs.Match) {
		return nil, usagef("--match is key, serial or order, not %s", input.Quote(o.match))
	}
	if err := o.parseEndpoints(&amfs.Scenarios.Endpoints); err != nil {
		return nil, err
	}
	if err := o.parseIdentities(cmd, amfs); err != nil {
		return nil, err
	}
	return amfs, amfs.Identify(cmd.Context())
}

func (o *outsideFlags) parseEndpoints(e *scenario.Endpoints) (err error) {
	for _, spec := range o.network.AMFs {
		amfs, err := network.ParseAMFs([]string{spec})
		if err != nil {
			return input.About("--amf", err)
		}
		n2 := scenario.Endpoint{Address: amfs[0].Address}
		if strings.Contains(spec, "=") {
			n2.Name = amfs[0].Name
		}
		e.N2 = append(e.N2, n2)
	}
	for _, spec := range o.urls {
		sbi := scenario.Endpoint{Address: spec}
		// An equals sign after a colon or a slash is part of the URL.
		if name, url, named := strings.Cut(spec, "="); named && !strings.ContainsAny(name, ":/") {
			sbi.Address = url
			if sbi.Name, err = network.ParseName(name); err != nil {
				return input.About("--sbi", err)
			}
		}
		e.SBI = append(e.SBI, sbi)
	}
	return nil
}

// parseIdentities reads what the AMFs serve.
func (o *outsideFlags) parseIdentities(cmd *cobra.Command, amfs *batch.Outside) error {
	// Only the node is used here. The AMFs may come from a scenario, but a network needs one.
	flags := network.Flags{AMFs: []string{"127.0.0.1"}, PLMN: o.network.PLMN, SST: o.network.SST, SD: o.network.SD}
	sample, err := flags.Network()
	if err != nil {
		return err
	}
	tacs, err := parseIDs("--tac", o.tacs, cells.MaxTAC)
	if err != nil {
		return err
	}
	if len(tacs) == 0 || len(slices.Compact(slices.Sorted(slices.Values(tacs)))) < len(tacs) {
		return usagef("--tac needs one or more codes, each once")
	}
	node, changed := sample.Nodes[0], cmd.Flags().Changed
	amfs.Suite.PLMN, amfs.Suite.TACs, amfs.Suite.Slices = node.ID.PLMN, tacs, node.Slices
	if changed("plmn") {
		amfs.Scenarios.PLMN = &node.ID.PLMN
	}
	if changed("tac") {
		amfs.Scenarios.TACs = tacs
	}
	if changed("sst") || changed("sd") {
		amfs.Scenarios.Slices = node.Slices
	}
	return nil
}
