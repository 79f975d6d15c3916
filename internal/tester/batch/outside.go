package batch

import (
	"context"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Outside is a user's own AMFs and MMEs.
type Outside struct {
	play.Outside
	// Scenarios is where these AMFs are, and what changes in a scenario so that
	// they accept it.
	Scenarios scenario.Outside
	Suite     conformance.Options

	// foreign is set if an AMF did not say that it is pwsim's.
	foreign bool
}

// Identify asks each AMF whether it is pwsim's. If one does not say so, real phones
// may be behind it, and scenarios may send only tests. SBc-AP has no way to ask.
func (o *Outside) Identify(ctx context.Context) error {
	o.Scenarios.Trigger, o.foreign = o.Trigger, o.Trigger != nil || len(o.Scenarios.SBc) > 0
	for _, sbi := range o.Scenarios.SBI {
		client, err := namf.NewClient(sbi.Address, o.Client)
		if err != nil {
			return input.About("--sbi", err)
		}
		own, _ := client.IsPwsim(ctx) // the run reports an AMF that does not answer
		client.Close()
		o.foreign = o.foreign || !own
	}
	o.Scenarios.TestsOnly = o.foreign && !o.AllowRealAlerts
	return nil
}

// bindSuite gives the conformance suite its AMFs and MMEs.
func (o *Outside) bindSuite() error {
	e := o.Scenarios.Endpoints
	if o.Trigger != nil {
		return input.Mistake("the conformance suite tests Namf and SBc-AP, so it has no use for a trigger", "name a scenario, such as late-copy")
	}
	if slices.ContainsFunc(e.SBc, func(p scenario.Endpoint) bool { return p.SBc.Role == cbcf.IWF }) {
		return input.Mistake("the conformance suite does not test a PWS-IWF", "name a scenario, such as late-copy")
	}
	amfs, err := suitePeers("--amf", e.N2, scenario.Endpoints{SBI: e.SBI})
	if err != nil {
		return err
	}
	for _, amf := range amfs {
		o.Suite.AMFs = append(o.Suite.AMFs, conformance.AMF{Name: amf.Name, N2: amf.Address, SBI: amf.SBI})
	}
	mmes, err := suitePeers("--mme", e.S1, scenario.Endpoints{SBc: e.SBc})
	for _, mme := range mmes {
		given := conformance.MME{Name: mme.Name, S1: mme.Address}
		if mme.SBc != nil {
			given.SBc = mme.SBc.String()
		}
		o.Suite.MMEs = append(o.Suite.MMEs, given)
	}
	return err
}

// suitePeers names the peers of one kind, and gives each its SBI or SBc if there are any.
func suitePeers(flag string, links []scenario.Endpoint, e scenario.Endpoints) (bound []scenario.BoundAMF, err error) {
	controls := len(e.SBI) + len(e.SBc)
	if len(links)+controls == 0 {
		return nil, nil
	}
	var specs []string
	for _, link := range links {
		specs = append(specs, strings.TrimPrefix(link.Name+"="+link.Address, "="))
	}
	flags, named := network.Flags{AMFs: specs}, &e.N2
	if flag == "--mme" {
		flags, named = network.Flags{MMEs: specs}, &e.S1
	}
	if len(links) == 0 {
		return nil, input.Mistake("the conformance suite needs an address for its nodes", "add "+flag+" ADDRESS")
	}
	sample, err := flags.Network()
	if err != nil {
		return nil, err
	}
	for _, peer := range sample.AMFs {
		*named, bound = append(*named, scenario.Endpoint{Name: peer.Name, Address: peer.Address}), append(bound, scenario.BoundAMF{AMF: peer})
	}
	if controls > 0 {
		bound, _, err = e.Bind(sample.AMFs)
	}
	return bound, err
}

// Caution is what the user must know before the batch's scenarios go to AMFs that
// are not pwsim's own. It is empty if they can reach only pwsim's cells.
func (b *Batch) Caution() string {
	if b.Outside == nil || !b.Outside.foreign {
		return ""
	}
	audience := cbcf.Audience{Triggered: b.Outside.Trigger != nil}
	var orders []cbcf.Order
	for _, s := range b.scenarios {
		for _, node := range s.Network.Nodes {
			audience.Own = append(audience.Own, scenario.IDsOf(&node)...)
		}
		for _, step := range s.Steps {
			requests, _ := step.Action.(scenario.Requests)
			for _, request := range requests {
				order, _ := request.Order() // the reader has built it once
				// An MME may ignore the eNB's id, and then only a list of cells confines a request.
				if form := order.Area().Form; s.Bound[request.Via.AMFs[0]].MME && (form == cells.ByTAI || form == cells.ByEmergencyArea) {
					order.Target.Nodes = nil
				}
				orders = append(orders, order)
			}
		}
	}
	return audience.Caution(orders...)
}
