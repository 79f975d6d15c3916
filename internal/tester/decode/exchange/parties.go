package exchange

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// association is an SCTP association, or the source of some SIBs.
type association struct {
	ends [2]netip.AddrPort
	// nodeSide is a position in ends. sideKnown is set once a message that
	// only one side may send has shown it.
	nodeSide  int
	sideKnown bool
	node      *Node
	amf       *AMF
	// reported is the cells in the association's responses and indications.
	reported []cells.CGI
	// setup is the latest NG Setup Request.
	setup *Record
}

func (l *association) nodeEnd() netip.AddrPort { return l.ends[l.nodeSide] }

// AMF is identified by its address, since two cores with default settings have the
// same name.
type AMF struct {
	Name      string
	Address   netip.AddrPort
	NodeCount int
}

// Title puts "AMF" before the name, unless it starts that way as free5GC's does.
func (a *AMF) Title() string {
	if strings.HasPrefix(a.Name, "AMF") {
		return a.Name
	}
	return "AMF " + a.Name
}

// Node is a gNB or ng-eNB of the capture.
type Node struct {
	Name    string
	Address netip.AddrPort
	ID      cells.NodeID
	// AssumedID is set if no message gave the id.
	AssumedID bool
	Setup     *ap.SetupRequest
	// AMFs is those that accepted the node, or exchanged warning messages with it.
	AMFs []*AMF
	cellPlan
	// HasSIBs is set if the capture would hold the SIBs that the node broadcast.
	HasSIBs bool
}

var roles = map[warning.Type]Role{
	warning.TypeRequest: RoleRequest, warning.TypeCancel: RoleRequest,
	warning.TypeResponse: RoleResponse, warning.TypeCancelResponse: RoleResponse,
	warning.TypeRestart: RoleIndication, warning.TypeFailure: RoleIndication,
}

// sentByNode has the messages that only one side may send.
var sentByNode = map[warning.Type]bool{
	warning.TypeResponse: true, warning.TypeCancelResponse: true, warning.TypeRestart: true, warning.TypeFailure: true,
	ap.TypeSetupRequest: true, ap.TypeRANConfigUpdate: true, ap.TypeAMFConfigAck: true, ap.TypeAMFConfigFailure: true,

	warning.TypeRequest: false, warning.TypeCancel: false, ap.TypeSetupResponse: false, ap.TypeSetupFailure: false,
	ap.TypeRANConfigAck: false, ap.TypeRANConfigFailure: false, ap.TypeAMFConfigUpdate: false, ap.TypeAMFStatusIndication: false,
	ap.TypeOverloadStart: false, ap.TypeOverloadStop: false,
}

// FromNode reports whether the node sent the message.
func (r *Record) FromNode() bool { return r.sender == r.association.nodeSide }

// identify finds the node and the AMF of every record.
func (x *Exchange) identify() {
	d := identifier{Exchange: x, byID: map[cells.NodeID]*Node{}}
	seen := map[reportedCell]bool{}
	for _, r := range x.Records {
		if r.Role != RoleSIB {
			d.learnSides(r, seen)
		}
	}
	byAddress := map[netip.AddrPort]*AMF{}
	for _, l := range x.associations {
		if !l.sideKnown && l.ends[0].Port() == x.Protocol.Port {
			l.nodeSide = 1
		}
		address := l.ends[1-l.nodeSide]
		if byAddress[address] == nil {
			byAddress[address] = &AMF{Address: address}
			x.AMFs = append(x.AMFs, byAddress[address])
		}
		l.amf = byAddress[address]
	}
	d.placeUnidentified()
	for _, r := range x.Records {
		if r.Role != RoleSIB {
			d.attribute(r)
		}
	}
	x.attributeSIBs()
	x.giveNames()
}

type identifier struct {
	*Exchange
	byID map[cells.NodeID]*Node
}

type reportedCell struct {
	association *association
	cell        cells.CGI
}

// learnSides learns which end of an association is the node, and the first node
// that gives its id on it.
func (d *identifier) learnSides(r *Record, seen map[reportedCell]bool) {
	l := r.association
	byNode, oneWay := sentByNode[r.Type]
	if oneWay && !l.sideKnown {
		if l.sideKnown, l.nodeSide = true, r.sender; !byNode {
			l.nodeSide = 1 - r.sender
		}
	}
	if !oneWay || byNode != r.FromNode() {
		return
	}
	if r.Role = roles[r.Type]; r.Err != nil && r.Role != RoleRequest {
		r.Role = RoleOther // a faulty request is still one to replay
	}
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
	if d.byID[id] == nil {
		d.byID[id] = &Node{ID: id, Address: l.nodeEnd()}
		d.Nodes = append(d.Nodes, d.byID[id])
	}
	return d.byID[id]
}

func (d *identifier) attribute(r *Record) {
	l := r.association
	// Another node may come to use the same ports.
	if setup, ok := r.Message.(*ap.SetupRequest); ok && r.FromNode() && setup.Node.Validate() == nil {
		l.node = d.nodeWith(setup.Node, l)
		l.node.Setup = setup
	}
	r.Node, r.AMF = l.node, l.amf
	if r.Type == ap.TypeSetupRequest {
		l.setup = r
	} else if l.setup != nil && (r.Type == ap.TypeSetupResponse || r.Type == ap.TypeSetupFailure) {
		l.setup.Routine = true
	}
	accepted, _ := r.Message.(*ap.SetupResponse)
	if accepted != nil {
		r.AMF.Name = accepted.Name
	}
	if (accepted != nil || r.Role != RoleOther) && !slices.Contains(r.Node.AMFs, r.AMF) {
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
