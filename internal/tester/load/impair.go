package load

import (
	"context"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

type harm int

const (
	drop harm = iota
	delay
	repeat
	alter
	misroute
	unharmed
)

var harmNames = []string{"drop", "delay", "repeat", "alter", "misroute"}

const million = 1_000_000

// Impairment is how many of each million deliveries an AMF spoils in each way.
type Impairment [unharmed]int

// ParseImpairment reads items such as drop=5%.
func ParseImpairment(items []string) (i Impairment, err error) {
	for _, item := range items {
		name, value, _ := strings.Cut(item, "=")
		h := slices.Index(harmNames, strings.ToLower(input.Fold(name)))
		if h < 0 {
			return i, input.Mistake(input.Quote(name)+" is not an impairment", input.Suggest(name, harmNames))
		}
		percent, err := report.ParsePercent(value)
		if err != nil {
			return i, input.About(harmNames[h], err)
		}
		i[h] = int(math.Round(percent * million / 100))
	}
	if i.total() > million {
		return i, input.Mistake("the shares add up to more than 100%", "lower them")
	}
	return i, nil
}

func (i Impairment) total() (sum int) {
	for _, share := range i {
		sum += share
	}
	return sum
}

func (i Impairment) String() string {
	var items []string
	for h, share := range i {
		if share > 0 {
			items = append(items, fmt.Sprintf("%s=%g%%", harmNames[h], float64(share)*100/million))
		}
	}
	return strings.Join(items, ",")
}

func (i Impairment) validate(p *Plan) error {
	switch {
	case i.total() > 0 && p.Workload != Warnings:
		return input.Mistake("it spoils only warnings and cancels", "use --workload warnings")
	case i[misroute] > 0 && (p.AreaSize == 0 || p.Target != TargetNodes):
		return input.Mistake("misroute needs a node that the request does not name", "use --target nodes, with an --area-size that leaves nodes out")
	case i[delay] > 0 && p.Late >= p.Timeout:
		return input.Mistake("delay needs a time that is late but not lost", "keep --late below --timeout")
	}
	return nil
}

// impaired is an AMF that spoils exact shares of its deliveries. It shares nothing
// with the ledgers, so their figures are a real measurement of it.
type impaired struct {
	namf.Service
	shares [unharmed + 1]int
	delay  time.Duration
	nodes  []cells.NodeID

	mu sync.Mutex
	// credit is kept for warnings and cancels apart, so that each gets its shares.
	credit map[warning.Type][]int
	// outsiders has, for each of the test keys, a node that its request does not name.
	outsiders map[dedupe.Key]cells.NodeID
}

func newImpaired(i Impairment, delay time.Duration, nodes []cells.NodeID) *impaired {
	a := &impaired{delay: delay, nodes: nodes, outsiders: map[dedupe.Key]cells.NodeID{}}
	copy(a.shares[:], i[:])
	a.shares[unharmed] = million - i.total()
	return a
}

// Transfer picks the node that a misrouted copy goes to.
func (a *impaired) Transfer(ctx context.Context, t namf.Transfer) (namf.TransferResult, error) {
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
	return a.Service.Transfer(ctx, t)
}

// next picks the harm that is furthest behind its share. Whenever all shares of
// the deliveries so far are whole numbers, they are met exactly.
func (a *impaired) next(t warning.Type, key dedupe.Key) (h harm, outsider cells.NodeID) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.credit == nil {
		a.credit = map[warning.Type][]int{warning.TypeRequest: make([]int, unharmed+1), warning.TypeCancel: make([]int, unharmed+1)}
	}
	credit := a.credit[t]
	for i, share := range a.shares {
		credit[i] += share
	}
	h = harm(slices.Index(credit, slices.Max(credit)))
	credit[h] -= million
	return h, a.outsiders[key]
}

func (a *impaired) intercept(node cells.NodeID, toNode bool, pdu []byte, deliver func(cells.NodeID, []byte)) {
	h, outsider := unharmed, node
	if key, isRequest := ngap.PeekKey(pdu); isRequest && toNode {
		h, outsider = a.next(ngap.TypeOf(pdu), key)
	}
	switch h {
	case drop:
	case delay:
		time.AfterFunc(a.delay, func() { deliver(node, pdu) })
	case repeat:
		deliver(node, pdu)
		deliver(node, pdu)
	case alter:
		deliver(node, altered(pdu))
	case misroute:
		deliver(outsider, pdu)
	case unharmed:
		deliver(node, pdu)
	}
}

// altered gives a request another area, and leaves it valid.
func altered(pdu []byte) []byte {
	elsewhere := cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: []cells.EmergencyAreaID{cells.MaxEmergencyAreaID, cells.MaxEmergencyAreaID}}
	m := ngap.Receive(pdu).Message
	switch m := m.(type) {
	case *warning.Request:
		m.Area = elsewhere
	case *warning.Cancel:
		m.Area = elsewhere
	default:
		return pdu
	}
	changed, _ := ngap.Encode(m) // it was valid, and so is the area
	return changed
}
