package scenario

import (
	"fmt"
	"maps"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

// Outside describes a user's own AMFs, which take the places of a scenario's
// AMFs in order.
type Outside struct {
	AMFs int
	// Each of these, if set, replaces the value in the scenario. Its TACs are
	// replaced in ascending order.
	PLMN   *cells.PLMN
	Slices []cells.Slice
	TACs   []cells.TAC
	// TestsOnly refuses what must not reach real phones; see cbcf.Order.CheckSafe.
	TestsOnly bool
}

func (r *reader) needOwnAMF(v input.Value) {
	if r.outside != nil {
		v.Fail("this cannot be applied to an outside AMF", "run this scenario without --amf")
	}
}

func (r *reader) fitNetwork(v input.Value) {
	o, network := r.outside, &r.Network
	if o.AMFs > len(network.AMFs) {
		v.Fail(fmt.Sprintf("%d AMFs are given, and the scenario has %d", o.AMFs, len(network.AMFs)), "")
		return
	}
	network.AMFs = network.AMFs[:o.AMFs]
	if o.TACs != nil {
		r.mapTACs(v)
	}
	for i := range network.Nodes {
		node := &network.Nodes[i]
		if o.PLMN != nil {
			node.ID.PLMN = *o.PLMN
		}
		if o.Slices != nil {
			node.Slices = o.Slices
		}
		if slices.ContainsFunc(node.AMFs, func(name string) bool { return !slices.Contains(r.amfs[:o.AMFs], name) }) {
			v.Fail(fmt.Sprintf("node %s needs more AMFs than the %d given", node.Name, o.AMFs), "add --amf and --sbi")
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
		v.Fail(fmt.Sprintf("the scenario needs %d TACs, and %d is given", len(r.tacs), len(r.outside.TACs)), "give --tac more that the AMF serves")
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
		v.Fail(fmt.Sprintf("no cell of the scenario is in TAC %d, so behind an outside AMF it may be a real one", tac), "leave out --tac, or this TAC")
	}
	return mapped
}
