// Package scenario reads the scenario language; docs/reference/scenarios.md is its
// reference. Package play runs a scenario. Every mistake in a file is an
// *input.Error. As in package ran, a field or a type named AMF stands for an MME too.
package scenario

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/ran"
)

// Scenario is a checked file. Running it does not change it.
type Scenario struct {
	Name, Description, File string
	Network                 ran.Network
	// Bound is how to reach each of the network's AMFs and MMEs, if the scenario was
	// read for outside ones.
	Bound []BoundAMF
	// Notes names what the file or the flags have that takes no effect.
	Notes []string
	CBCF  cbcf.Config
	// Aggregate makes the AMFs and MMEs merge the responses to each request.
	Aggregate bool
	Phones    []Phone
	Steps     []Step
	// End is when the run stops: at the last step, or later.
	End time.Duration

	// The documents of the scenario and its network, for Write.
	source, network input.Value
	// plan takes the place of network if that is a cell plan.
	plan *ran.Network
	// alerts is the steps with a CAP file, by position.
	alerts map[int]sentAlert
}

// Cell names a cell.
type Cell struct {
	Node string
	ID   cells.ID
}

func (c Cell) String() string { return fmt.Sprintf("%s/%d", c.Node, c.ID) }

// Phone is a UE that camps on a cell.
type Phone struct {
	Name string
	Cell Cell
	ue.Config
}

// Step is something that happens at a time. Steps at one time keep their order.
type Step struct {
	At   time.Duration
	Line int
	// Say is narration for the timeline.
	Say string
	// Action is nil in a step that only says something.
	Action Action
}

// Action is Requests, Faults, Link, AMF, Walk or Expectations.
type Action interface{ isAction() }

// Requests is what one step makes the CBCF send, in order. There are several if the AMFs
// and the MMEs get different shares, or if a CAP alert needs them.
type Requests []Request

// Request is a warning, a cancel or a raw PDU. Its Via always lists the peers.
type Request struct {
	cbcf.Request
	Via cbcf.Via
}

// Peers lists the AMFs and MMEs that the requests go through, each once.
func (list Requests) Peers() (peers []int) {
	for _, request := range list {
		for _, peer := range request.Via.AMFs {
			if !slices.Contains(peers, peer) {
				peers = append(peers, peer)
			}
		}
	}
	return peers
}

// Faults disturbs nodes.
type Faults []NodeFault

// NodeFault is a fault of one node.
type NodeFault struct {
	Node string
	ran.Fault
}

// Link changes how N2 or S1 treats the messages between an AMF and some nodes. Nil
// leaves a property as it was.
type Link struct {
	AMF           int
	Nodes         []string
	ToNode, ToAMF bool
	Delay         *time.Duration
	// Lose and Repeat are how many of the next messages get lost, or come twice.
	Lose, Repeat *int
}

// AMF changes an AMF. Nil leaves a property as it was.
type AMF struct {
	AMF int
	Up  *bool
	// Delay is how long the AMF takes before it sends to any node.
	Delay *time.Duration
}

// Walk gives a phone another position, or none.
type Walk struct {
	Phone    int
	Position *cells.Position
}

func (Requests) isAction()     {}
func (Faults) isAction()       {}
func (Link) isAction()         {}
func (AMF) isAction()          {}
func (Walk) isAction()         {}
func (Expectations) isAction() {}

// Expectations counts what the scenario expects.
func (s *Scenario) Expectations() (n int) {
	for _, step := range s.Steps {
		if list, ok := step.Action.(Expectations); ok {
			n += len(list)
		}
	}
	return n
}

// PeerKinds is "AMFs", "MMEs" or "AMFs and MMEs", as the network has them.
func (s *Scenario) PeerKinds() string {
	var kinds []string
	for _, peer := range s.Network.AMFs {
		kinds = append(kinds, peer.Role()+"s")
	}
	return strings.Join(slices.Compact(kinds), " and ")
}
