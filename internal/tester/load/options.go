package load

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/ran"
)

// Options is a load run.
type Options struct {
	workload.Plan
	// Network is the whole network, of which the run takes the Shard's part.
	Network ran.Network
	Shard   network.Shard
	// ID keeps the reports of like runs from being merged with each other.
	ID string
	// Version is pwsim's, for the report.
	Version string

	// Embedded, if set, runs the network's AMFs and MMEs in this process, whatever their addresses.
	Embedded *Embedded
	// SBIs lists the API roots of AMFs that are not embedded, in the network's order.
	SBIs []string
	// SBcs lists the MMEs that are not embedded, in the network's order. In place of
	// SBIs, it may also list a PWS-IWF for each AMF.
	SBcs     []cbcf.SBcPeer
	Client   namf.ClientOptions
	Callback namf.Callback
	// Trigger, if set, takes the place of Namf and SBc-AP. Set it with UseTrigger.
	Trigger         *cbcf.Trigger
	AllowRealAlerts bool
	// Confirm, if set, hears why the warnings may reach cells that are not pwsim's,
	// before any is sent. Its error ends the run.
	Confirm func(caution string) error

	// OnTrouble, if set, gets errors and unexpected losses of links. It is
	// called like ran.Options.OnEvent.
	OnTrouble func(ran.Event)
}

// UseTrigger makes the commands take the place of Namf. They cannot be told an area,
// so every node should get every warning.
func (o *Options) UseTrigger(t *cbcf.Trigger) {
	o.Trigger, o.Triggered, o.NoCancels = t, true, t.Cancel == ""
	o.Target, o.Match = workload.TargetAll, cbcf.MatchSerial
}

// roads returns the road to each of the network's AMFs and MMEs.
func (o *Options) roads() (roads []workload.Road) {
	for _, amf := range o.Network.AMFs {
		road := workload.NoRoad
		switch {
		case o.Trigger != nil:
			road = workload.ByTrigger
		case amf.MME && (o.Embedded != nil || len(o.sbcs(cbcf.MME)) > 0):
			road = workload.BySBc
		case amf.MME:
		case len(o.sbcs(cbcf.IWF)) > 0:
			road = workload.ByIWF
		case o.Embedded != nil || len(o.SBIs) > 0:
			road = workload.ByNamf
		}
		roads = append(roads, road)
	}
	return roads
}

func (o *Options) sbcs(role cbcf.SBcRole) []cbcf.SBcPeer {
	return slices.DeleteFunc(slices.Clone(o.SBcs), func(p cbcf.SBcPeer) bool { return p.Role != role })
}

// OnlySBc reports whether every request travels on SBc-AP, where it cannot name its nodes.
func (o *Options) OnlySBc() bool {
	return !slices.ContainsFunc(o.roads(), func(r workload.Road) bool { return !r.SBc() })
}

func (o *Options) countMMEs() (n int) {
	for _, amf := range o.Network.AMFs {
		if amf.MME {
			n++
		}
	}
	return n
}

func (o *Options) validate() error {
	if err := o.Validate(); err != nil {
		return err
	}
	sharded, sbc := o.Shard.Count > 1, slices.ContainsFunc(o.roads(), workload.Road.SBc)
	core := report.Run{AMFs: len(o.Network.AMFs), MMEs: o.countMMEs()}.Core()
	const giveAddress = "give the address for the nodes with --amf or --mme"
	switch {
	case o.Target == workload.TargetTAIs && o.Area != workload.AreaTAIs && !o.OnlySBc():
		return input.Mistake("--target tais takes its TAIs from the area", "add --area tais")
	case sharded && o.FindMax:
		return input.Mistake("--find-max cannot be sharded, as shards would not change their rates together", "run the shards at one fixed --rate after another")
	case sharded && o.Workload == workload.Observe:
		return input.Mistake("--workload observe cannot be sharded, as a shard would not know of a warning that missed all its nodes", "run one process")
	case sharded && o.Trigger != nil:
		return input.Mistake("a trigger would reach the nodes of other shards", "run one process")
	case o.Trigger != nil && o.Embedded != nil:
		return input.Mistake("--trigger is given, but the "+core+" is embedded", giveAddress)
	case o.Workload == workload.Observe && o.Embedded != nil:
		return input.Mistake("--workload observe needs an AMF or MME that someone else can send through", giveAddress)
	case o.Trigger != nil:
		return nil
	case sharded && (o.Target == workload.TargetAll || o.Target == workload.TargetTAIs && !o.OnlySBc()):
		return input.Mistake("--target "+string(o.Target)+" would reach the nodes of other shards", "leave --target out")
	case sharded && sbc && (o.Area == workload.AreaTAIs || o.Area == workload.AreaEmergency):
		return input.Mistake("on SBc-AP, --area "+string(o.Area)+" would put warnings on air in other shards", "use --area nodes or cells")
	case o.Embedded != nil && len(o.SBIs) > 0:
		return input.Mistake("--sbi is given, but the AMF is embedded", "give the N2 address of that AMF with --amf")
	case o.Embedded != nil && len(o.SBcs) > 0:
		return input.Mistake("--sbc is given, but the "+core+" is embedded", giveAddress)
	case o.Embedded != nil:
		return o.Embedded.validate(&o.Plan)
	}
	return o.validateRoads()
}

// validateRoads wants a road to every peer of a kind, or to none.
func (o *Options) validateRoads() error {
	mmes, sbis, sbcs, iwfs := o.countMMEs(), len(o.SBIs), len(o.sbcs(cbcf.MME)), len(o.sbcs(cbcf.IWF))
	amfs, sends := len(o.Network.AMFs)-mmes, o.Workload == workload.Warnings
	switch {
	case sbis > 0 && iwfs > 0:
		return input.Mistake("both --sbi and a PWS-IWF lead to the AMFs", "give one of them")
	case sbis > 0 && amfs == 0:
		return input.Mistake("--sbi is given, but the network has no AMF", "give an MME's SBc-AP address with --sbc")
	case sbis > 0 && sbis != amfs:
		return input.Mistake(fmt.Sprintf("there are %d --sbi for %d AMFs", sbis, amfs), "give one for each AMF, in the same order")
	case iwfs > 0 && iwfs != amfs:
		return input.Mistake(fmt.Sprintf("--sbc names %s for %s", text.Count(iwfs, "PWS-IWF"), text.Count(amfs, "AMF")),
			"give each AMF its own, in the same order, since a PWS-IWF does not say which AMF answered")
	case sbcs > 0 && mmes == 0:
		return input.Mistake("--sbc names an MME, but the network has none", "give its S1 address with --mme, or write --sbc iwf=ADDRESS for a PWS-IWF")
	case sbcs > 0 && sbcs != mmes:
		return input.Mistake(fmt.Sprintf("there are %d --sbc for %s", sbcs, text.Count(mmes, "MME")), "give one for each MME, in the same order")
	case sends && amfs > 0 && sbis+iwfs == 0:
		return input.Mistake("nothing makes the AMF send warnings", "give its API root with --sbi, its PWS-IWF with --sbc iwf=ADDRESS or a command with --trigger, or use another --workload")
	case sends && mmes > 0 && sbcs == 0:
		return input.Mistake("nothing makes the MME send warnings", "give its SBc-AP address with --sbc or a command with --trigger, or use another --workload")
	}
	return nil
}
