package workload

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Road is how the run asks an AMF or MME to relay, and hears from it.
type Road uint8

// The roads.
const (
	NoRoad Road = iota
	ByNamf
	ByTrigger
	BySBc // to the MME itself
	ByIWF // SBc-AP to a PWS-IWF in front of the AMF
)

// SBc reports whether the run is a CBC on SBc-AP.
func (r Road) SBc() bool { return r == BySBc || r == ByIWF }

// route addresses the requests for one AMF or MME.
type route struct {
	topology *Topology
	amf      int
	road     Road
	// rat is set if all its nodes are of one type.
	rat *cells.RAT
	// byTAI lists its nodes in each tracking area, if it is told tracking areas.
	byTAI map[cells.TAI][]int32
}

func newRoute(t *Topology, amf int, road Road, target TargetKind) (route, error) {
	r, served := route{topology: t, amf: amf, road: road}, t.Served[amf]
	if len(served) > 0 && len(r.ofRAT(served, t.Nodes[served[0]].ID.RAT)) == len(served) {
		r.rat = new(t.Nodes[served[0]].ID.RAT)
	}
	// On SBc-AP a warning names one node at most, and a stop none (TS 29.168 4.3.4.2).
	if target == TargetTAIs || target == TargetNodes && road.SBc() {
		r.byTAI = map[cells.TAI][]int32{}
		for _, node := range served {
			for _, tai := range t.TAIs(node) {
				r.byTAI[tai] = append(r.byTAI[tai], node)
			}
		}
	}
	if road == ByIWF && len(r.byTAI) > sbcap.MaxTAIs5GS {
		return r, input.Mistake(fmt.Sprintf("a request to a PWS-IWF names at most %d tracking areas, and the nodes have %d", sbcap.MaxTAIs5GS, len(r.byTAI)), "use fewer, or split the run with --shard")
	}
	return r, nil
}

func (r *route) ofRAT(nodes []int32, rat cells.RAT) []int32 {
	return slices.DeleteFunc(slices.Clone(nodes), func(node int32) bool { return r.topology.Nodes[node].ID.RAT != rat })
}

// carried returns the area without the TAIs whose code is too long for an MME.
func (r *route) carried(area cells.Area) cells.Area {
	if r.road == BySBc && area.Form == cells.ByTAI {
		limit := cells.NodeID{ENB: true}.MaxTAC()
		area.TAIs = slices.DeleteFunc(slices.Clone(area.TAIs), func(tai cells.TAI) bool { return tai.TAC > limit })
	}
	return area
}

// address returns the target of a request for an area and its nodes, and the nodes that
// should then get the request, in ascending order. Without any, it is not sent.
func (r *route) address(kind TargetKind, area cells.Area, inArea []int32) (target cbcf.Target, nodes []int32) {
	t := r.topology
	switch {
	case area.Form == cells.ByTAI && len(area.TAIs) == 0:
		return target, nil
	case kind == TargetAll:
		nodes = t.Served[r.amf]
	case r.byTAI == nil:
		nodes = t.through(r.amf, inArea)
		return cbcf.Target{Nodes: t.IDs(r.amf, nodes)}, nodes
	default:
		tais := area.TAIs
		if area.Form != cells.ByTAI {
			tais = t.TAIs(t.through(r.amf, inArea)...)
		}
		for _, tai := range tais {
			if serving := r.byTAI[tai]; serving != nil {
				target.TAIs, nodes = append(target.TAIs, tai), append(nodes, serving...)
			}
		}
		slices.Sort(nodes)
		nodes = slices.Compact(nodes)
	}
	target.RAT = r.rat // which saves the request for the other type
	if area.Form == cells.ByCell && (r.road.SBc() || r.rat != nil) {
		nodes = r.ofRAT(nodes, area.Cells[0].RAT)
	}
	return target, nodes
}
