package decode

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

const ngapPort = 38412

// link is an SCTP association, or the source of some SIBs.
type link struct {
	ends [2]netip.AddrPort
	// nodeSide is a position in ends. sided says that a message gave it away.
	nodeSide int
	sided    bool
	node     *node
	amf      *amf
	// reported is the cells in the link's responses and indications.
	reported []cells.CGI
	// setup is the latest NG Setup Request.
	setup *record
}

func (l *link) nodeEnd() netip.AddrPort { return l.ends[l.nodeSide] }

// amf is known by its address: two cores left at their defaults have one name.
type amf struct {
	name    string
	address netip.AddrPort
	nodes   int
}

// title does not stutter when an AMF is named "AMF", as free5GC's is.
func (a *amf) title() string {
	if strings.HasPrefix(a.name, "AMF") {
		return a.name
	}
	return "AMF " + a.name
}

type node struct {
	name    string
	address netip.AddrPort
	id      cells.NodeID
	// assumedID is set if no message gave the id.
	assumedID bool
	setup     *ap.SetupRequest
	// amfs is those that accepted the node, or talked with it about warnings.
	amfs []*amf
	plan
	history
}

var roles = map[warning.Type]role{
	warning.TypeRequest: request, warning.TypeCancel: request,
	warning.TypeResponse: response, warning.TypeCancelResponse: response,
	warning.TypeRestart: indication, warning.TypeFailure: indication,
}

// sentByNode has the messages that only one side may send.
var sentByNode = map[warning.Type]bool{
	warning.TypeResponse: true, warning.TypeCancelResponse: true, warning.TypeRestart: true, warning.TypeFailure: true,
	ap.TypeSetupRequest: true, ap.TypeRANConfigUpdate: true, ap.TypeAMFConfigAck: true, ap.TypeAMFConfigFailure: true,

	warning.TypeRequest: false, warning.TypeCancel: false, ap.TypeSetupResponse: false, ap.TypeSetupFailure: false,
	ap.TypeRANConfigAck: false, ap.TypeRANConfigFailure: false, ap.TypeAMFConfigUpdate: false, ap.TypeAMFStatusIndication: false,
	ap.TypeOverloadStart: false, ap.TypeOverloadStop: false,
}

func (r *record) fromNode() bool { return r.sender == r.link.nodeSide }

// identify finds the node and the AMF of every record.
func (c *Capture) identify() {
	d := directory{Capture: c, byID: map[cells.NodeID]*node{}}
	seen := map[cellOnLink]bool{}
	for _, r := range c.records {
		if r.role != onAir {
			d.survey(r, seen)
		}
	}
	byAddress := map[netip.AddrPort]*amf{}
	for _, l := range c.links {
		if !l.sided && l.ends[0].Port() == ngapPort {
			l.nodeSide = 1
		}
		address := l.ends[1-l.nodeSide]
		if byAddress[address] == nil {
			byAddress[address] = &amf{address: address}
			c.amfs = append(c.amfs, byAddress[address])
		}
		l.amf = byAddress[address]
	}
	d.placeStrangers()
	for _, r := range c.records {
		if r.role != onAir {
			d.attribute(r)
		}
	}
	c.attributeSIBs()
	c.giveNames()
}

type directory struct {
	*Capture
	byID map[cells.NodeID]*node
}

type cellOnLink struct {
	link *link
	cell cells.CGI
}

// survey learns which end of a link is the node, and which node it is at first.
func (d *directory) survey(r *record, seen map[cellOnLink]bool) {
	l := r.link
	byNode, oneWay := sentByNode[r.typ]
	if oneWay && !l.sided {
		if l.sided, l.nodeSide = true, r.sender; !byNode {
			l.nodeSide = 1 - r.sender
		}
	}
	if !oneWay || byNode != r.fromNode() {
		return
	}
	if r.role = roles[r.typ]; r.fault != nil && r.role != request {
		r.role = aside // a faulty request is still one to replay
	}
	if id, named := nodeIn(r.message); named && l.node == nil {
		l.node = d.nodeWith(id, l)
	}
	for cell := range listed(r.message) {
		if key := (cellOnLink{l, cell.CGI}); !seen[key] {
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

func (d *directory) nodeWith(id cells.NodeID, l *link) *node {
	if d.byID[id] == nil {
		d.byID[id] = &node{id: id, address: l.nodeEnd()}
		d.nodes = append(d.nodes, d.byID[id])
	}
	return d.byID[id]
}

func (d *directory) attribute(r *record) {
	l := r.link
	// Another node may come to use the same ports.
	if setup, ok := r.message.(*ap.SetupRequest); ok && r.fromNode() && setup.Node.Validate() == nil {
		l.node = d.nodeWith(setup.Node, l)
		l.node.setup = setup
	}
	r.node, r.amf = l.node, l.amf
	if r.typ == ap.TypeSetupRequest {
		l.setup = r
	} else if l.setup != nil && (r.typ == ap.TypeSetupResponse || r.typ == ap.TypeSetupFailure) {
		l.setup.routine = true
	}
	accepted, _ := r.message.(*ap.SetupResponse)
	if accepted != nil {
		r.amf.name = accepted.Name
	}
	if (accepted != nil || r.role != aside) && !slices.Contains(r.node.amfs, r.amf) {
		r.node.amfs, r.routine = append(r.node.amfs, r.amf), accepted != nil
		r.amf.nodes++
	}
}

// attributeSIBs leaves a SIB without a node if several have its address.
func (c *Capture) attributeSIBs() {
	at := map[netip.Addr][]*node{}
	for _, n := range c.nodes {
		at[n.address.Addr()] = append(at[n.address.Addr()], n)
	}
	for _, r := range c.records {
		if nodes := at[r.link.ends[0].Addr()]; r.role == onAir && len(nodes) == 1 {
			r.node = nodes[0]
		}
	}
	for _, nodes := range at {
		nodes[0].audible = c.sibs > 0 && len(nodes) == 1
	}
}

func (c *Capture) giveNames() {
	users := map[netip.Addr]int{}
	for _, a := range c.amfs {
		users[a.address.Addr()]++
	}
	for _, n := range c.nodes {
		users[n.address.Addr()]++
	}
	byAddress := func(address netip.AddrPort) string {
		if users[address.Addr()] > 1 {
			return address.String()
		}
		return address.Addr().String()
	}
	taken := names{}
	for _, a := range c.amfs {
		a.name = taken.unique(a.name, byAddress(a.address))
	}
	taken = names{}
	for _, n := range c.nodes {
		given, fallback := "", fmt.Sprintf("%s-%d", strings.ToLower(n.id.RAT.NodeType()), n.id.ID)
		if n.setup != nil {
			given = n.setup.Name
		} else if n.assumedID {
			fallback = byAddress(n.address)
		}
		n.name = taken.unique(given, fallback)
	}
}

// names counts how often each name was asked for.
type names map[string]int

// unique makes a name from the network fit for a terminal and a scenario, where
// a slash parts a node from its cell.
func (taken names) unique(given, fallback string) string {
	const longest = 140 // leaves room for a number
	base, _ := network.ParseName(fmt.Sprintf("%.*s", longest, strings.ReplaceAll(cbs.Printable(given), "/", "-")))
	base = cmp.Or(base, fallback)
	name := base
	for taken[name] > 0 {
		taken[base]++
		name = fmt.Sprintf("%s-%d", base, taken[base])
	}
	taken[name] = 1
	return name
}
