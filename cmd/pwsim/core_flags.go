package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/network/importer"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

// coreFlags is the AMFs, MMEs and PWS-IWFs that send, cancel and cbcf reach.
type coreFlags struct {
	sbi      sbiFlags
	sbc      sbcFlags
	guard    guardFlags
	config   cbcf.Config
	urls     []string
	failover bool
	// tokenName is the flag of the AMFs' bearer token.
	tokenName string
}

func (c *coreFlags) register(cmd *cobra.Command, tokenName string) {
	f := cmd.Flags()
	c.tokenName = tokenName
	f.StringArrayVar(&c.urls, "sbi", []string{"http://" + defaultSBI}, "an AMF's API root `URL` (repeatable)")
	c.sbc.register(cmd)
	f.BoolVar(&c.failover, "failover", false, "try the AMFs in turn until one takes it, instead of all at once; likewise the MMEs")
	f.DurationVar(&c.config.Timeout, "timeout", cbcf.DefaultTimeout, "how long an AMF may take to answer")
	f.BoolVar(&c.config.AllowRealAlerts, "allow-real-alerts", false, "allow, towards an AMF that is not pwsim's, what could alert or silence real phones")
	c.guard.register(cmd)
	c.sbi.register(cmd, tokenName)
}

// options leaves out the default of --sbi if only --sbc is given.
func (c *coreFlags) options(cmd *cobra.Command) (cbcf.Options, error) {
	opts := cbcf.Options{Config: c.config, Client: c.sbi.client(), Callback: c.sbi.callback}
	if c.config.Timeout <= 0 {
		return opts, usagef("--timeout must be above 0")
	}
	if cmd.Flags().Changed("restart-window") && opts.RestartWindow == 0 {
		opts.RestartWindow = -1 // to the CBCF, 0 means its default
	}
	onSBc, err := c.sbc.peers(cmd, c.config.Timeout, c.tokenName)
	if onSBc == nil || cmd.Flags().Changed("sbi") {
		for _, url := range c.urls {
			opts.AMFs = append(opts.AMFs, cbcf.Peer{URL: url})
		}
	}
	opts.AMFs = append(opts.AMFs, onSBc...)
	return opts, err
}

// checkReach refuses nodes for whose kind no core is given.
func checkReach(peers []cbcf.Peer, enbs bool) error {
	switch {
	case slices.ContainsFunc(peers, func(p cbcf.Peer) bool { return p.IsMME() == enbs }):
		return nil
	case enbs:
		return usagef("there are eNBs to reach, and no MME is given; add --sbc ADDRESS")
	}
	return usagef("there are gNBs or ng-eNBs to reach, and only MMEs are given; add --sbi URL or --sbc iwf=ADDRESS")
}

// loadCellPlan reads a network file or a cell plan for its cells alone, and reports
// whether it was a plan. With an MME among the peers, a plan's LTE nodes are eNBs.
func loadCellPlan(cmd *cobra.Command, path string, peers []cbcf.Peer) (nw ran.Network, isPlan bool, err error) {
	text, err := input.ReadLargeText(path)
	if err != nil {
		return nw, false, err
	}
	if !importer.IsPlan(text) {
		nw, err = network.Read(text)
		return nw, false, err
	}
	var opts importer.Options
	if plmn := cmd.Flags().Lookup("plmn"); plmn.Changed {
		opts.PLMN = plmn.Value.String()
	}
	if slices.ContainsFunc(peers, cbcf.Peer.IsMME) {
		opts.MMEs = []string{"mme=sctp://127.0.0.1"} // no node runs, so nothing dials it
	}
	plan, err := importer.ReadPlan(text, opts)
	if err == nil {
		printNotes(cmd, plan)
	}
	return plan.Network, true, err
}
