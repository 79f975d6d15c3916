package suite

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Sender is the suite's side of the interface by which warnings reach the core.
type Sender interface {
	// Send passes if the core accepts a request. It calls Ask before it sends, and
	// Note afterwards. Set awaited if the request should reach a node.
	Send(ctx context.Context, m warning.Message, r Route, awaited bool) (Exchange, Outcome)
	// Reported returns what the core has passed on of the nodes' responses.
	Reported(response warning.Type, key dedupe.Key) Reports
	// Alive returns an error if the core answered on this interface and no longer does.
	Alive(context.Context) error
	// Tidy removes what the checks have left in the core. It gives up at the
	// first request that gets no answer.
	Tidy(context.Context)
}

// Route says where a request goes. It has either Nodes or TAIs.
type Route struct {
	// Nodes are in one tracking area. The sender may address all of that, unless
	// Only is set, which needs a single node.
	Nodes []string
	Only  bool
	TAIs  []cells.TAI
	// Report asks for the nodes' responses.
	Report bool
}

// To is a route by which a request reaches at least these nodes.
func To(nodes ...string) Route { return Route{Nodes: nodes} }

// OnlyTo is the route to one node and no other.
func OnlyTo(node string) Route { return Route{Nodes: []string{node}, Only: true} }

// In is the route to the nodes of these tracking areas.
func In(tais ...cells.TAI) Route { return Route{TAIs: tais} }

// Reporting returns the route with Report set.
func (r Route) Reporting() Route {
	r.Report = true
	return r
}

// Exchange is a request that went to the core.
type Exchange struct {
	// PDU is the request as a node should get it.
	PDU      []byte
	Key      dedupe.Key
	Answered bool
}

// Reports is the nodes' responses to one request, as the core has passed them on.
type Reports struct {
	Messages int
	Cells    []cells.Reported
	// Empty is the nodes that are said to have answered without a list.
	Empty []cells.NodeID
	// CellsErr and EmptyErr say why a list could not be read.
	CellsErr, EmptyErr error
}

// Warning returns a test with a new key, for the cells of these nodes.
func (t *Testbed) Warning(nodes ...string) *warning.Request {
	t.serial++
	dcs, content, _ := cbs.Encode(fmt.Sprintf("This is a test of the %s. No action is needed.", t.Kind), cbs.Options{}) // the text fits one page
	return &warning.Request{
		Key: dedupe.Key{MessageID: TestIdentifier, Serial: t.serial}, Area: t.CellsOf(nodes...),
		Period: 600, Broadcasts: 2, Concurrent: true, DCS: &dcs, Content: content,
	}
}

// LongestContent is the content of a test that fills all 15 pages.
func LongestContent() []byte {
	_, content, _ := cbs.Encode(strings.Repeat("This is a test. ", 87), cbs.Options{}) // the text just fits
	return content
}

// Coordinates is the Warning Area Coordinates of a small circle at sea.
func Coordinates() []byte {
	coordinates, _ := cbs.Coordinates{Circles: []cbs.Circle{{Centre: cells.Position{Lat: 1, Lon: 1}, Radius: 1000}}}.Encode() // the circle is valid
	return coordinates
}

// CancelOf returns the cancel of a warning in its whole area.
func CancelOf(w *warning.Request) *warning.Cancel { return &warning.Cancel{Key: w.Key, Area: w.Area} }

// Note keeps track of the warnings to cancel at the end. Without an answer, the
// core may still have acted.
func (t *Testbed) Note(m warning.Message, answered, accepted bool) {
	switch m := m.(type) {
	case *warning.Request:
		if (accepted || !answered) && t.onAir[m.Key] == nil {
			t.onAir[m.Key] = m
		}
	case *warning.Cancel:
		if accepted {
			delete(t.onAir, m.Key)
		}
	}
}

// CancelTests cancels the suite's warnings, until one cancel gets no answer. A
// warning that stays behind is in no cell but the suite's, which end with the run.
func (t *Testbed) CancelTests(ctx context.Context) {
	for _, w := range slices.Collect(maps.Values(t.onAir)) {
		if x, _ := t.sender.Send(ctx, CancelOf(w), In(t.TAI(t.First)), false); !x.Answered {
			return
		}
	}
}

// Deliver sends a request and waits until these nodes have it.
func (t *Testbed) Deliver(ctx context.Context, m warning.Message, r Route, nodes ...string) (Exchange, Outcome) {
	x, o := t.sender.Send(ctx, m, r, true)
	if !o.Passed() {
		return x, o
	}
	return x, t.Arrives(ctx, x.PDU, nodes...)
}
