package main

import (
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/batch"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
)

// outsideFlags is the flags by which run reaches a user's own AMFs and MMEs.
type outsideFlags struct {
	network    networkFlags
	sbi        sbiFlags
	sbc        sbcFlags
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
	f.StringArrayVar(&o.network.MMEs, "mme", nil, "your MME's S1 `address`, or name=address (repeatable)")
	f.StringArrayVar(&o.sbc.addresses, "sbc", nil, "your MME's SBc-AP `address`, or name=address; iwf=ADDRESS reaches an AMF through a PWS-IWF (repeatable)")
	f.StringSliceVar(&o.tacs, "tac", []string{"1"}, "the tracking area `codes` that your core serves, such as 1,5-9")
	f.BoolVar(&o.allowReal, "allow-real-alerts", false, "send your core more than test identifiers; real phones may be listening")
	f.DurationVar(&o.timeout, "timeout", conformance.DefaultTimeout, "how long your AMF or MME may take to answer")
	f.Uint32Var(&o.suite.FirstID, "first-id", conformance.DefaultFirstID, "the first of the conformance suite's four node ids")
	f.BoolVar(&o.suite.AllowUnsupported, "allow-unsupported", false, "let the conformance suite pass an AMF or MME that does not support warnings")
	f.StringVar(&o.match, "match", "", "tie what arrives to a step by `key`, serial or order (default key, and serial with --trigger)")
	o.sbi.register(cmd, "sbi-token")
	o.trigger.register(cmd)
	o.guard.register(cmd)
}

// parse returns nil if no flag asks for an outside core.
func (o *outsideFlags) parse(cmd *cobra.Command) (*batch.Outside, error) {
	trigger, err := o.trigger.parse(cmd, o.timeout)
	if err != nil {
		return nil, err
	}
	if len(o.urls)+len(o.network.AMFs)+len(o.sbc.addresses)+len(o.network.MMEs) == 0 && trigger == nil {
		if slices.ContainsFunc([]string{"plmn", "tac", "sst", "sd", "match"}, cmd.Flags().Changed) {
			return nil, usagef("--plmn, --tac, --sst, --sd and --match describe your own AMF or MME; add --amf and --sbi or --mme and --sbc, or edit the scenario's network")
		}
		return nil, nil
	}
	if o.timeout <= 0 {
		return nil, usagef("--timeout must be above 0")
	}
	amfs := &batch.Outside{Suite: o.suite, Outside: play.Outside{
		Client: o.sbi.client(), Callback: o.sbi.callback, AllowRealAlerts: o.allowReal, Trigger: trigger, Match: cbcf.Match(o.match),
	}}
	amfs.Client.Timeout, amfs.Suite.Timeout = o.timeout, o.timeout
	if o.match == "" && trigger != nil {
		amfs.Match = cbcf.MatchSerial
	} else if !slices.Contains([]cbcf.Match{"", cbcf.MatchKey, cbcf.MatchSerial, cbcf.MatchOrder}, amfs.Match) {
		return nil, usagef("--match is key, serial or order, not %s", input.Quote(o.match))
	}
	if err := o.parseEndpoints(cmd, &amfs.Scenarios.Endpoints); err != nil {
		return nil, err
	}
	if err := o.parseIdentities(cmd, amfs); err != nil {
		return nil, err
	}
	return amfs, amfs.Identify(cmd.Context())
}

func (o *outsideFlags) parseEndpoints(cmd *cobra.Command, e *scenario.Endpoints) (err error) {
	if e.N2, err = parseLinks("--amf", o.network.AMFs); err != nil {
		return err
	}
	if e.S1, err = parseLinks("--mme", o.network.MMEs); err != nil {
		return err
	}
	if e.SBI, err = parseNamed("--sbi", o.urls); err != nil {
		return err
	}
	if e.SBc, err = parseNamed("--sbc", o.sbc.addresses); err != nil {
		return err
	}
	var unnamed sbcFlags
	for i := range e.SBc {
		if e.SBc[i].Name == "iwf" {
			e.SBc[i] = scenario.Endpoint{Address: o.sbc.addresses[i]}
		}
		unnamed.addresses = append(unnamed.addresses, e.SBc[i].Address)
	}
	peers, err := unnamed.parse(cmd)
	for i := range peers {
		e.SBc[i].SBc = &peers[i]
	}
	return err
}

// parseLinks reads the addresses that the nodes dial. N2 and S1 have the same syntax.
func parseLinks(flag string, specs []string) (links []scenario.Endpoint, err error) {
	for _, spec := range specs {
		peers, err := network.ParseAMFs([]string{spec})
		if err != nil {
			return nil, input.About(flag, err)
		}
		link := scenario.Endpoint{Address: peers[0].Address}
		if strings.Contains(spec, "=") {
			link.Name = peers[0].Name
		}
		links = append(links, link)
	}
	return links, nil
}

// parseNamed takes the names off addresses and URLs.
func parseNamed(flag string, specs []string) (list []scenario.Endpoint, err error) {
	for _, spec := range specs {
		e := scenario.Endpoint{Address: spec}
		// An equals sign after a colon or a slash is part of the URL.
		if name, address, named := strings.Cut(spec, "="); named && !strings.ContainsAny(name, ":/") {
			e.Address = address
			if e.Name, err = network.ParseName(name); err != nil {
				return nil, input.About(flag, err)
			}
		}
		list = append(list, e)
	}
	return list, nil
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

// onlyMMEs reports whether the flags name MMEs and no AMF.
func (o *outsideFlags) onlyMMEs() bool {
	return len(o.network.MMEs) > 0 && len(o.urls)+len(o.network.AMFs) == 0
}
