package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/output/junit"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

const conformanceName = "conformance"

// outsideFlags is a user's own AMFs, for run.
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
	f.StringArrayVar(&o.network.AMFs, "amf", nil, "your AMF's N2 `address` (repeatable)")
	f.StringArrayVar(&o.urls, "sbi", nil, "your AMF's Namf `URL`, one for each --amf")
	f.StringVar(&o.network.PLMN, "plmn", "001-01", "the `MCC-MNC` that your AMF serves")
	f.StringSliceVar(&o.tacs, "tac", []string{"1"}, "the tracking area `codes` that your AMF serves")
	f.StringVar(&o.network.SST, "sst", "1", "the slice/service `type` that your AMF serves")
	f.StringVar(&o.network.SD, "sd", "", "its slice `differentiator`, such as 0x010203")
	f.BoolVar(&o.allowReal, "allow-real-alerts", false, "send your AMF more than test identifiers; real phones may be listening")
	f.DurationVar(&o.timeout, "timeout", conformance.DefaultTimeout, "how long your AMF may take to answer")
	f.Uint32Var(&o.firstID, "first-id", conformance.DefaultFirstID, "the first of the conformance suite's four node ids")
	o.sbi.register(cmd, "sbi-token")
	cmd.MarkFlagsRequiredTogether("amf", "sbi")
}

// outsideAMFs is what the flags come to.
type outsideAMFs struct {
	play.Outside
	names []string
	// node has the PLMN and the slices.
	node    ran.NodeConfig
	tacs    []cells.TAC
	fitting scenario.Outside
}

func (o *outsideAMFs) fit() *scenario.Outside {
	if o == nil {
		return nil
	}
	return &o.fitting
}

// resolve returns nil without --amf.
func (o *outsideFlags) resolve(cmd *cobra.Command) (*outsideAMFs, error) {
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
	amfs := &outsideAMFs{node: network.Nodes[0], fitting: scenario.Outside{AMFs: len(o.urls)}}
	amfs.Outside = play.Outside{SBI: o.urls, Client: o.sbi.client(), Callback: o.sbi.callback, AllowRealAlerts: o.allowReal}
	amfs.Client.Timeout = o.timeout
	if amfs.tacs, err = parseIDs("--tac", o.tacs, cells.MaxTAC); err != nil {
		return nil, err
	}
	if len(amfs.tacs) == 0 || len(slices.Compact(slices.Sorted(slices.Values(amfs.tacs)))) < len(amfs.tacs) {
		return nil, usagef("--tac needs one or more codes, each once")
	}
	if changed("plmn") {
		amfs.fitting.PLMN = &amfs.node.ID.PLMN
	}
	if changed("tac") {
		amfs.fitting.TACs = amfs.tacs
	}
	if changed("sst") || changed("sd") {
		amfs.fitting.Slices = amfs.node.Slices
	}
	for i, amf := range network.AMFs {
		amfs.names, amfs.N2 = append(amfs.names, amf.Name), append(amfs.N2, amf.Address)
		client, err := namf.NewClient(o.urls[i], amfs.Client)
		if err != nil {
			return nil, usagef("--sbi: %v", err)
		}
		own, _ := client.IsPwsim(cmd.Context()) // an AMF that does not say so is not
		client.Close()
		amfs.fitting.TestsOnly = amfs.fitting.TestsOnly || !own && !o.allowReal
	}
	return amfs, nil
}

var junitVerdicts = map[conformance.Verdict]junit.Verdict{conformance.Fail: junit.Failed, conformance.NotSupported: junit.Skipped}

func (o *outsideFlags) conformance(out *outputs, amfs *outsideAMFs) (suites []junit.Suite, err error) {
	opts := conformance.Options{
		PLMN: amfs.node.ID.PLMN, TACs: amfs.tacs, Slices: amfs.node.Slices, FirstID: o.firstID,
		Client: amfs.Client, Callback: amfs.Callback, Timeout: o.timeout, Fleet: out.fleetOptions(0, nil),
	}
	for i, name := range amfs.names {
		opts.AMFs = append(opts.AMFs, conformance.AMF{Name: name, N2: amfs.N2[i], SBI: amfs.SBI[i]})
	}
	results, err := conformance.Run(out.ctx, opts)
	if err != nil && out.ctx.Err() == nil {
		err = usagef("%v", err)
	}
	for i, r := range results {
		if i == 0 || r.AMF != results[i-1].AMF {
			suites = append(suites, junit.Suite{Name: conformanceName + " of AMF " + r.AMF})
		}
		suite := &suites[len(suites)-1]
		suite.Time += r.Duration
		suite.Cases = append(suite.Cases, junit.Case{
			Name: fmt.Sprintf("%s (%s)", r.Check, r.Clause), Time: r.Duration, Verdict: junitVerdicts[r.Verdict], Lines: []string{r.Finding},
		})
	}
	if len(results) > 0 {
		err = errors.Join(err, conformance.Print(out.text, results))
	}
	if conformance.Failed(results) {
		err = errors.Join(err, errors.New("a conformance check failed"))
	}
	return suites, err
}
