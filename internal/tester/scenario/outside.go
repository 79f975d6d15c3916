package scenario

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// Outside describes a user's own AMFs and MMEs, which take the places of a scenario's.
type Outside struct {
	Endpoints
	// Each of these, if set, replaces the value in the scenario. Its TACs are
	// replaced in ascending order.
	PLMN   *cells.PLMN
	Slices []cells.Slice
	TACs   []cells.TAC
	// TestsOnly refuses what must not reach real phones; see cbcf.Order.CheckSafe.
	TestsOnly bool
}

// check reports why an order cannot or must not go to the AMFs.
func (o *Outside) check(order cbcf.Order) error {
	safe := order.CheckSafe
	if o.Trigger != nil {
		if err := o.Trigger.Check(order); err != nil {
			return err
		}
		safe = order.CheckTest
	}
	if o.TestsOnly {
		return safe()
	}
	return nil
}

func (r *reader) needOwnAMF(v input.Value) {
	if r.outside != nil {
		v.Fail("this cannot be applied to an outside AMF or MME", "run this scenario without --amf and --mme")
	}
}

// noteUnusedAddresses is for a run with pwsim's own AMFs.
func (r *reader) noteUnusedAddresses() {
	for _, amf := range r.Network.AMFs {
		if amf.Address != "" {
			r.Notes = append(r.Notes, fmt.Sprintf("pwsim plays %s %s itself, and does not use its address %s; to use it, %s or --trigger",
				amf.Role(), amf.Name, amf.Address, coreOf(amf).addControl(amf.Name)))
		}
	}
}

func (r *reader) fitNetwork(v input.Value) {
	o, network := r.outside, &r.Network
	bound, notes, err := o.Bind(network.AMFs)
	if !v.Check(err) {
		return
	}
	network.AMFs, r.Bound, r.Notes = nil, bound, append(r.Notes, notes...)
	for _, amf := range bound {
		network.AMFs = append(network.AMFs, amf.AMF)
	}
	if o.TACs != nil {
		r.mapTACs(v)
	}
	for i := range network.Nodes {
		node := &network.Nodes[i]
		if o.PLMN != nil {
			node.ID.PLMN = *o.PLMN
		}
		if o.Slices != nil && !node.ID.ENB {
			node.Slices = o.Slices
		}
		for _, name := range slices.Concat(node.AMFs, node.MMEs) {
			r.givenAMF(v, name)
		}
		if r.tacs != nil {
			node.Cells = slices.Clone(node.Cells) // nodes made from one entry share this slice
			for j := range node.Cells {
				node.Cells[j].TAC = r.tacs[node.Cells[j].TAC]
			}
		}
	}
}

func (r *reader) mapTACs(v input.Value) {
	r.tacs = map[cells.TAC]cells.TAC{}
	for _, node := range r.Network.Nodes {
		for _, c := range node.Cells {
			r.tacs[c.TAC] = c.TAC
		}
	}
	if len(r.tacs) > len(r.outside.TACs) {
		v.Fail(fmt.Sprintf("the scenario needs %d TACs, and %d is given", len(r.tacs), len(r.outside.TACs)), "give --tac more that your core serves")
		return
	}
	for i, tac := range slices.Sorted(maps.Keys(r.tacs)) {
		r.tacs[tac] = r.outside.TACs[i]
	}
}

func (r *reader) tac(v input.Value) cells.TAC {
	tac := cells.TAC(v.Uint(0, uint64(cells.MaxTAC)))
	if r.tacs == nil {
		return tac
	}
	mapped, known := r.tacs[tac]
	if !known {
		v.Fail(fmt.Sprintf("no cell of the scenario is in TAC %d, so behind an outside core it may be a real one", tac), "leave out --tac, or this TAC")
	}
	return mapped
}
