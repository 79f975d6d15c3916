package impair

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// AMF wraps the two sides of an AMF or an MME: set Client to what reaches it, and
// give it Intercept for the nodes' links. It knows nothing of the ledger, which must
// measure it.
type AMF struct {
	cbcf.Client
	protocol *ap.Protocol
	shares   [none + 1]int
	delay    time.Duration
	topology *workload.Topology
	index    int

	mu sync.Mutex
	// credit is how far each impairment is behind its share. Warnings and cancels
	// have their own, so that both get the exact shares.
	credit map[warning.Type][]int
	// outsiders has, for each of the test keys, a node that its request does not name.
	outsiders map[dedupe.Key]cells.NodeID
}

// New returns the wrapper for one of the topology's AMFs. It holds a delayed
// delivery back for delay.
func New(protocol *ap.Protocol, shares Shares, delay time.Duration, topology *workload.Topology, index int) *AMF {
	a := &AMF{protocol: protocol, delay: delay, topology: topology, index: index, outsiders: map[dedupe.Key]cells.NodeID{}}
	copy(a.shares[:], shares[:])
	a.shares[none] = million - shares.total()
	a.credit = map[warning.Type][]int{warning.TypeRequest: make([]int, none+1), warning.TypeCancel: make([]int, none+1)}
	return a
}

// Send picks the node that a misrouted copy goes to.
func (a *AMF) Send(ctx context.Context, o cbcf.Order) (cbcf.Receipt, error) {
	if a.shares[misroute] > 0 {
		named := make(map[cells.NodeID]bool, len(o.Target.Nodes))
		for _, node := range o.Target.Nodes {
			named[node] = true
		}
		t := a.topology
		i := slices.IndexFunc(t.Served[a.index], func(node int32) bool {
			return !named[t.ID(a.index, node)] && !slices.ContainsFunc(t.TAIs(node), func(tai cells.TAI) bool { return slices.Contains(o.Target.TAIs, tai) })
		})
		if i < 0 {
			return cbcf.Receipt{}, &finding.Error{Kind: finding.Refused, Text: "the request is for every node, so none is left to misroute to; lower --area-size, or spread the nodes over more tracking areas"}
		}
		a.mu.Lock()
		a.outsiders[o.Key] = t.ID(a.index, t.Served[a.index][i])
		a.mu.Unlock()
	}
	return a.Client.Send(ctx, o)
}

// next picks the impairment that is furthest behind its share. Whenever all shares of
// the deliveries so far are whole numbers, they are met exactly.
func (a *AMF) next(t warning.Type, key dedupe.Key) (picked impairment, outsider cells.NodeID) {
	a.mu.Lock()
	defer a.mu.Unlock()
	credit := a.credit[t]
	for i, share := range a.shares {
		credit[i] += share
	}
	picked = impairment(slices.Index(credit, slices.Max(credit)))
	credit[picked] -= million
	return picked, a.outsiders[key]
}

// Intercept delivers a PDU, or impairs it. It suits relay.Options.Intercept.
func (a *AMF) Intercept(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
	picked, outsider := none, node
	if key, hasKey := a.protocol.PeekKey(pdu); hasKey && toNode {
		picked, outsider = a.next(a.protocol.TypeOf(pdu), key)
	}
	switch picked {
	case drop:
	case delay:
		time.AfterFunc(a.delay, func() { deliver(node, pdu) })
	case repeat:
		deliver(node, pdu)
		deliver(node, pdu)
	case alter:
		deliver(node, a.altered(pdu))
	case misroute:
		deliver(outsider, pdu)
	case none:
		deliver(node, pdu)
	}
}

// altered gives a request another area, and leaves it valid.
func (a *AMF) altered(pdu []byte) []byte {
	elsewhere := cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{cells.MaxEmergencyAreaID, cells.MaxEmergencyAreaID}}
	m := a.protocol.Receive(pdu).Message
	switch m := m.(type) {
	case *warning.Request:
		m.Area = elsewhere
	case *warning.Cancel:
		m.Area = elsewhere
	default:
		return pdu
	}
	changed, _ := a.protocol.Encode(m) // it was valid, and so is the area
	return changed
}
