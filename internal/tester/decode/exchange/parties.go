package exchange

import (
	"net/netip"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/internal/wire/s1ap"
)

// The roles of a core.
const (
	amfRole = "AMF"
	mmeRole = "MME"
	iwfRole = "PWS-IWF"
)

// AMF is an AMF, an MME or a PWS-IWF. It is identified by its address, since two
// cores with default settings have the same name.
type AMF struct {
	Name, Role string
	Address    netip.AddrPort
	NodeCount  int
}

// IsMME reports whether the core speaks S1AP.
func (a *AMF) IsMME() bool { return a.Role == mmeRole }

// Title puts the role before the name.
func (a *AMF) Title() string { return title(a.Role, a.Name) }

// title leaves out a role that the name starts with, as that of free5GC's AMF does.
func title(role, name string) string {
	if strings.HasPrefix(name, role) {
		return name
	}
	return role + " " + name
}

func (x *Exchange) addCore(role string, address netip.AddrPort) *AMF {
	x.AMFs = append(x.AMFs, &AMF{Role: role, Address: address})
	return x.AMFs[len(x.AMFs)-1]
}

// Node is a gNB, ng-eNB or eNB of the capture.
type Node struct {
	Name    string
	Address netip.AddrPort
	ID      cells.NodeID
	// AssumedID is set if no message gave the id.
	AssumedID bool
	// Mixed is set if it stands for several nodes, or a node's several cores, that
	// the capture cannot tell apart.
	Mixed bool
	onN2  bool
	Setup *ap.SetupRequest
	// AMFs is those that accepted the node, or exchanged warning messages with it.
	AMFs []*AMF
	cellPlan
	// HasSIBs is set if the capture would hold the SIBs that the node broadcast.
	HasSIBs bool
}

// SetupName is what the node's protocol calls its setup.
func (n *Node) SetupName() string {
	if n.ID.ENB {
		return s1ap.Protocol.Words.Setup
	}
	return ngap.Protocol.Words.Setup
}

// identify finds the parties of every record.
func (x *Exchange) identify() {
	x.learnSides()
	x.markMixed()
	d := identifier{Exchange: x, byID: map[cells.NodeID]*Node{}, linked: map[link]bool{}}
	seen := map[reportedCell]bool{}
	for _, r := range x.Records {
		if r.Role != RoleSIB && !r.association.isSBc() && !r.association.mixed && r.FromClient() {
			d.learnNode(r, seen)
		}
	}
	cores := map[associationKey]*AMF{}
	for _, l := range x.associations {
		if l.isSBc() {
			continue
		}
		key := associationKey{l.protocol, [2]netip.AddrPort{l.coreEnd()}}
		if cores[key] == nil {
			cores[key] = x.addCore(l.protocol.Words.Core, l.coreEnd())
		}
		l.amf = cores[key]
	}
	x.identifySBc()
	d.placeUnidentified()
	for _, r := range x.Records {
		if r.Role != RoleSIB {
			d.attribute(r)
		}
	}
	for _, n := range x.Nodes {
		n.ID.ENB = !n.onN2
	}
	x.attributeSIBs()
	x.giveNames()
}

type identifier struct {
	*Exchange
	// byID has its keys withoutKind.
	byID map[cells.NodeID]*Node
	// linked is the pairs in the nodes' AMFs.
	linked map[link]bool
}

type link struct {
	node *Node
	amf  *AMF
}

// withoutKind makes an eNB and an ng-eNB with the same id one node, as they have
// the same cells.
func withoutKind(id cells.NodeID) cells.NodeID {
	id.ENB = false
	return id
}

type reportedCell struct {
	association *association
	cell        cells.CGI
}

// learnNode learns the first node that gives its id on an association, and its cells.
func (d *identifier) learnNode(r *Record, seen map[reportedCell]bool) {
	l := r.association
	if id, named := nodeIn(r.Message); named && l.node == nil {
		l.node = d.nodeWith(id, l)
	}
	for cell := range ListedCells(r.Message) {
		if key := (reportedCell{l, cell.CGI}); !seen[key] {
			seen[key], l.reported = true, append(l.reported, cell.CGI)
		}
	}
}

func nodeIn(message ap.Message) (id cells.NodeID, named bool) {
	switch m := message.(type) {
	case *ap.SetupRequest:
		id = m.Node
	case *warning.Restart:
		id = m.Node
	case *warning.Failure:
		id = m.Node
	}
	return id, id.Validate() == nil
}

func (d *identifier) nodeWith(id cells.NodeID, l *association) *Node {
	if id = withoutKind(id); d.byID[id] == nil {
		d.byID[id] = &Node{ID: id, Address: l.clientEnd(), onN2: !l.isS1()}
		d.Nodes = append(d.Nodes, d.byID[id])
	}
	return d.byID[id]
}

func (d *identifier) attribute(r *Record) {
	l := r.association
	if r.AMF, r.CBC = l.amf, l.cbc; l.isSBc() {
		return
	}
	// Another node may come to use the same ports.
	if setup, ok := r.Message.(*ap.SetupRequest); ok && r.FromClient() && !l.mixed && setup.Node.Validate() == nil {
		l.node = d.nodeWith(setup.Node, l)
		l.node.serveTAs(setup.TAs)
		// Only NGAP's has the slices.
		if !l.isS1() || l.node.Setup == nil || l.node.Setup.Node.ENB {
			l.node.Setup = setup
		}
	}
	r.Node = l.node
	r.Node.onN2, r.Node.Mixed = r.Node.onN2 || !l.isS1(), r.Node.Mixed || l.mixed
	if r.Type == ap.TypeSetupRequest {
		l.setup = r
	} else if l.setup != nil && (r.Type == ap.TypeSetupResponse || r.Type == ap.TypeSetupFailure) {
		l.setup.Routine = true
	}
	accepted, _ := r.Message.(*ap.SetupResponse)
	if accepted != nil && !l.mixed {
		r.AMF.Name = accepted.Name
	}
	if (accepted != nil || r.Role != RoleOther) && !d.linked[link{r.Node, r.AMF}] {
		d.linked[link{r.Node, r.AMF}] = true
		r.Node.AMFs, r.Routine = append(r.Node.AMFs, r.AMF), accepted != nil
		r.AMF.NodeCount++
	}
}

// attributeSIBs leaves a SIB without a node if several have its address.
func (x *Exchange) attributeSIBs() {
	at := map[netip.Addr][]*Node{}
	for _, n := range x.Nodes {
		at[n.Address.Addr()] = append(at[n.Address.Addr()], n)
	}
	for _, r := range x.Records {
		if nodes := at[r.association.ends[0].Addr()]; r.Role == RoleSIB && len(nodes) == 1 {
			r.Node = nodes[0]
		}
	}
	for _, nodes := range at {
		nodes[0].HasSIBs = x.SIBs > 0 && len(nodes) == 1
	}
}

// Slices is the slices of the node's NG Setup Request, or else SST 1.
func (n *Node) Slices() (list []cells.Slice) {
	if n.Setup != nil {
		for _, ta := range n.Setup.TAs {
			for _, p := range ta.PLMNs {
				list = append(list, p.Slices...)
			}
		}
	}
	if list = lists.Distinct(list); list == nil {
		return []cells.Slice{{SST: 1}}
	}
	return list[:min(len(list), ngap.MaxSlices)]
}
