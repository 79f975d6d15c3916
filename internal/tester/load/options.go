package load

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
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

	// Embedded, if set, runs the network's AMFs in this process, whatever their addresses.
	Embedded *Embedded
	// SBIs lists the API roots of AMFs that are not embedded, in the network's order.
	SBIs     []string
	Client   namf.ClientOptions
	Callback namf.Callback
	// Trigger, if set, takes the place of Namf. Set it with UseTrigger.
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
	o.Target, o.Match = workload.TargetAll, workload.MatchSerial
}

func (o *Options) validate() error {
	if err := o.Validate(); err != nil {
		return err
	}
	amfs, sharded := len(o.Network.AMFs), o.Shard.Count > 1
	switch {
	case sharded && o.FindMax:
		return input.Mistake("--find-max cannot be sharded, as shards would not change their rates together", "run the shards at one fixed --rate after another")
	case sharded && o.Workload == workload.Observe:
		return input.Mistake("--workload observe cannot be sharded, as a shard would not know of a warning that missed all its nodes", "run one process")
	case sharded && o.Trigger != nil:
		return input.Mistake("a trigger would reach the nodes of other shards", "run one process")
	case o.Trigger != nil && o.Embedded != nil:
		return input.Mistake("--trigger is given, but the AMF is embedded", "give the N2 address of that AMF with --amf")
	case o.Workload == workload.Observe && o.Embedded != nil:
		return input.Mistake("--workload observe needs an AMF that someone else can send through", "give its N2 address with --amf")
	case o.Trigger != nil:
		return nil
	case sharded && o.Target != workload.TargetNodes:
		return input.Mistake("--target "+string(o.Target)+" would reach the nodes of other shards", "use --target nodes")
	case o.Embedded != nil && len(o.SBIs) > 0:
		return input.Mistake("--sbi is given, but the AMF is embedded", "give the N2 address of that AMF with --amf")
	case o.Embedded != nil:
		return o.Embedded.validate(&o.Plan)
	case len(o.SBIs) == 0 && o.Workload == workload.Warnings:
		return input.Mistake("nothing makes the AMF send warnings", "give its API root with --sbi or a command with --trigger, or use another --workload")
	case len(o.SBIs) > 0 && len(o.SBIs) != amfs:
		return input.Mistake(fmt.Sprintf("there are %d --sbi for %d AMFs", len(o.SBIs), amfs), "give one for each AMF, in the same order")
	}
	return nil
}
