package batch

import (
	"context"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/conformance"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/tester/scenario/play"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// Outside is a user's own AMFs.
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
// may be behind it, and scenarios may send only tests.
func (o *Outside) Identify(ctx context.Context) error {
	o.Scenarios.Trigger, o.foreign = o.Trigger, o.Trigger != nil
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

// bindSuite gives the conformance suite its AMFs.
func (o *Outside) bindSuite() error {
	if o.Trigger != nil {
		return input.Mistake("the conformance suite tests Namf, so it has no use for a trigger", "name a scenario, such as late-copy")
	}
	var specs []string
	for _, n2 := range o.Scenarios.N2 {
		specs = append(specs, strings.TrimPrefix(n2.Name+"="+n2.Address, "="))
	}
	amfs, err := network.ParseAMFs(specs)
	if err != nil {
		return input.About("--amf", err)
	}
	if len(o.Scenarios.SBI) == 0 {
		for _, amf := range amfs {
			o.Suite.AMFs = append(o.Suite.AMFs, conformance.AMF{Name: amf.Name, N2: amf.Address})
		}
		return nil
	}
	given := scenario.Endpoints{SBI: o.Scenarios.SBI}
	for _, amf := range amfs {
		given.N2 = append(given.N2, scenario.Endpoint{Name: amf.Name, Address: amf.Address})
	}
	bound, _, err := given.Bind(amfs)
	for _, amf := range bound {
		o.Suite.AMFs = append(o.Suite.AMFs, conformance.AMF{Name: amf.Name, N2: amf.Address, SBI: amf.SBI})
	}
	return err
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
			audience.Own = append(audience.Own, node.ID)
		}
		for _, step := range s.Steps {
			if request, ok := step.Action.(scenario.Request); ok {
				order, _ := request.Order() // the reader has built it once
				orders = append(orders, order)
			}
		}
	}
	return audience.Caution(orders...)
}
