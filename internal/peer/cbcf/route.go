package cbcf

import (
	"cmp"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// ForENBs reports whether the order is for eNBs alone, which only an MME reaches.
func (o Order) ForENBs() bool { return !o.Reaches(false) }

// Reaches reports whether the order may concern the nodes behind an MME, or else
// those behind an AMF or a PWS-IWF.
func (o Order) Reaches(mme bool) bool {
	t, area := o.Target, o.Area()
	switch {
	case len(t.Nodes) > 0:
		return slices.ContainsFunc(t.Nodes, func(n cells.NodeID) bool { return n.ENB == mme })
	case !mme:
		return !t.ENBs
	}
	return o.Raw == nil && (t.RAT == nil || *t.RAT != cells.NR) && (len(area.Cells) == 0 || area.Cells[0].RAT != cells.NR)
}

// suited leaves out the peers whose kind of node an order is not for. If that would
// leave none, it keeps all, so that each gives its own reason for failing.
func (c *Core) suited(amfs []int, o Order) []int {
	left := slices.DeleteFunc(slices.Clone(amfs), func(amf int) bool { return !o.Reaches(c.amfs[amf].MME) })
	if len(left) == 0 {
		return amfs
	}
	return left
}

// routes gives an order one Via for the MMEs and one for the other peers. Neither
// kind can stand in for the other, so each succeeds or fails by itself.
func (c *Core) routes(o Order, via Via) (routes []Via) {
	if len(via.AMFs) > 0 {
		return []Via{via}
	}
	for _, mme := range [...]bool{false, true} {
		if amfs := slices.DeleteFunc(c.suited(c.allAMFs(), o), func(amf int) bool { return c.amfs[amf].MME != mme }); len(amfs) > 0 {
			routes = append(routes, Via{amfs, via.Failover})
		}
	}
	return routes
}

// Role is AMF, MME or PWS-IWF.
func (p Peer) Role() string {
	if client, ok := p.Client.(*sbcClient); ok {
		return client.peer.Role.String()
	}
	return "AMF"
}

// Describe puts the role before the name that events give a peer.
func (o Options) Describe(name string) string {
	for _, p := range o.AMFs {
		if p.Client != nil && cmp.Or(p.Name, p.Client.String()) == name {
			return p.Role() + " " + name
		}
	}
	return "AMF " + name
}

// IsMME reports whether the peer serves eNBs.
func (p Peer) IsMME() bool { return p.Role() == MME.String() }

// String names the peer with its role.
func (a AMF) String() string {
	if a.MME {
		return "MME " + a.Name
	}
	return cmp.Or(a.role, "AMF") + " " + a.Name
}

// Within narrows an order that names its cells and their nodes to some of those cells.
func (o Order) Within(some []cells.CGI) Order {
	if len(some) == len(o.Area().Cells) {
		return o
	}
	area := cells.Area{Form: cells.ByCell, Cells: some}
	switch m := o.Message.(type) {
	case *warning.Request:
		narrowed := *m
		narrowed.Area, o.Message = area, &narrowed
	case *warning.Cancel:
		narrowed := *m
		narrowed.Area, o.Message = area, &narrowed
	}
	o.Target.Nodes = slices.DeleteFunc(slices.Clone(o.Target.Nodes), func(node cells.NodeID) bool {
		return !slices.ContainsFunc(some, func(cell cells.CGI) bool { return owns(node, cell) })
	})
	return o
}

// owns is NodeID.Cell without regard to the PLMN, which in a shared RAN need not
// be the node's.
func owns(node cells.NodeID, cell cells.CGI) bool {
	node.PLMN = cell.PLMN
	_, has := node.Cell(cell)
	return has
}
