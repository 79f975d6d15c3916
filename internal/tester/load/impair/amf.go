package impair

import (
	"context"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

// AMF wraps the two sides of an AMF: set Embedded to its Namf side, and give it
// Intercept for N2. It knows nothing of the ledger, which must measure it.
type AMF struct {
	cbcf.Embedded
	protocol *ap.Protocol
	shares   [none + 1]int
	delay    time.Duration
	nodes    []cells.NodeID

	mu sync.Mutex
	// credit is how far each impairment is behind its share. Warnings and cancels
	// have their own, so that both get the exact shares.
	credit map[warning.Type][]int
	// outsiders has, for each of the test keys, a node that its request does not name.
	outsiders map[dedupe.Key]cells.NodeID
}

// New returns the wrapper for an AMF that serves the nodes. It holds a delayed
// delivery back for delay.
func New(protocol *ap.Protocol, shares Shares, delay time.Duration, nodes []cells.NodeID) *AMF {
	a := &AMF{protocol: protocol, delay: delay, nodes: nodes, outsiders: map[dedupe.Key]cells.NodeID{}}
	copy(a.shares[:], shares[:])
	a.shares[none] = million - shares.total()
	a.credit = map[warning.Type][]int{warning.TypeRequest: make([]int, none+1), warning.TypeCancel: make([]int, none+1)}
	return a
}

// Transfer picks the node that a misrouted copy goes to.
func (a *AMF) Transfer(ctx context.Context, t namf.Transfer) (namf.TransferResult, error) {
	if a.shares[misroute] > 0 {
		named := make(map[cells.NodeID]bool, len(t.Nodes))
		for _, node := range t.Nodes {
			named[node] = true
		}
		i := slices.IndexFunc(a.nodes, func(node cells.NodeID) bool { return !named[node] })
		if i < 0 {
			return namf.TransferResult{}, namf.Problemf(http.StatusBadRequest, "", "the request names every node, so none is left to misroute to; lower --area-size")
		}
		a.mu.Lock()
		a.outsiders[t.Key] = a.nodes[i]
		a.mu.Unlock()
	}
	return a.Embedded.Transfer(ctx, t)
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

// Intercept delivers a PDU, or impairs it. It suits amf.Options.Intercept.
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
