package exchange

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// maxAssumedTAIs is how many tracking areas one assumed node gets, a cell in each.
const maxAssumedTAIs = 255

// findNodes takes first the ids that messages give, and then assumes nodes for the
// cells that are left. A core of which nothing shows a node gets assumed ones.
func (b *behind) findNodes(records []*Record) {
	for _, r := range records {
		for _, id := range nodesIn(r) {
			if id.Validate() == nil {
				b.connect(b.node(id, false), b.core(r.AMF))
			}
		}
	}
	type audience struct {
		core *AMF
		rat  cells.RAT
	}
	var named lists.Groups[audience, cells.TAI]
	for _, r := range records {
		core := b.core(r.AMF)
		if r.Role != RoleOrder {
			b.learnFromNotification(r, core)
		} else if scope, rat, obeyed := scopeOf(r); obeyed {
			named.Add(audience{core, rat}, slices.Concat(scope.TAIs, scope.Area.TAIs)...)
			for _, cgi := range scope.Area.Cells {
				b.nodeOf(cgi, core)
			}
		}
	}
	for _, a := range named.Keys {
		if !slices.ContainsFunc(b.nodesOf[a.core], func(n *Node) bool { return n.ID.RAT == a.rat }) {
			b.assumeNodes(a.core, a.rat, lists.Distinct(named.ByKey[a]))
		}
	}
}

func nodesIn(r *Record) []cells.NodeID {
	if r.Role == RoleOrder {
		if scope, _, _ := scopeOf(r); scope.Node != nil {
			return []cells.NodeID{*scope.Node}
		}
	} else if report := sbcap.ReportOf(r.Message); report != nil {
		return slices.Concat(report.Empty, report.Empty5GS)
	} else if id, named := nodeIn(Relayed(r.Message)); named {
		return []cells.NodeID{id}
	}
	return nil
}

func (b *behind) learnFromNotification(r *Record, core *AMF) {
	report := sbcap.ReportOf(r.Message)
	if report == nil {
		return
	}
	for _, list := range ListsOf(report) {
		for _, cell := range warning.Listed(list) {
			b.nodeOf(cell.CGI, core)
		}
	}
}

func (b *behind) nodeOf(cgi cells.CGI, core *AMF) {
	n := owner(b.byID, cgi)
	if n == nil {
		n = b.node(usualID(cgi), true)
	}
	b.connect(n, core)
}

func (b *behind) assumeNodes(core *AMF, rat cells.RAT, tais []cells.TAI) {
	id := firstSpareID(rat)
	for first := true; first || len(tais) > 0; first = false {
		served := tais[:min(len(tais), maxAssumedTAIs)]
		if tais = tais[len(served):]; len(served) > 0 {
			id.PLMN = served[0].PLMN
		}
		for b.byID[id] != nil {
			id.ID++
		}
		n := b.node(id, true)
		n.assumedTACs = sortedTACs(served)
		for _, tai := range served {
			n.serve(tai)
		}
		b.connect(n, core)
	}
}

func (b *behind) node(id cells.NodeID, assumed bool) *Node {
	key := withoutKind(id)
	if b.byID[key] == nil {
		b.byID[key] = &Node{ID: key, AssumedID: assumed}
		b.byID[key].ID.ENB = key.RAT == cells.EUTRA
		b.Nodes = append(b.Nodes, b.byID[key])
	}
	return b.byID[key]
}

// connect leaves out a node that the core cannot have.
func (b *behind) connect(n *Node, core *AMF) {
	if slices.Contains(n.AMFs, core) || core.IsMME() && n.ID.RAT == cells.NR || !core.IsMME() && withoutKind(n.ID).Validate() != nil {
		return
	}
	n.ID.ENB = n.ID.ENB && core.IsMME()
	n.AMFs, b.nodesOf[core] = append(n.AMFs, core), append(b.nodesOf[core], n)
	core.NodeCount++
}
