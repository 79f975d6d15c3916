package suite

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/transport"
	"github.com/pwsim/pwsim/ran"
)

// Config describes the nodes around one core.
type Config struct {
	Site
	// Kind is what the core is, such as "AMF", and Clause where its duty to relay
	// warnings is laid down.
	Kind, Clause string
	Protocol     *ap.Protocol
	Words        Words
	// Network has the core as its only peer, and starts with the nodes of Site.Nodes.
	Network ran.Network
	// Dispensable names the nodes that the core need not accept.
	Dispensable []string
	// Probe sets up one more node, which speaks message by message.
	Probe ap.SetupRequest
}

// Testbed is one core and the nodes that watch it. Only Wake may be called from
// outside the check that is running.
type Testbed struct {
	Config
	// Works is what the checks so far have shown.
	Works map[Ability]bool
	// First and Second name two nodes in the first TAC. Far names one in another
	// TAC, and is empty if there is none.
	First, Second, Far string

	address transport.Address
	fleet   *ran.Fleet
	dialer  *transport.Dialer
	seen    *observations
	sender  Sender
	// serial is that of the latest test, and onAir the tests to cancel at the end.
	serial dedupe.Serial
	onAir  map[dedupe.Key]*warning.Request
	// death says when and how the core stopped.
	death string
}

// New checks the configuration, and touches nothing yet.
func New(c Config) (*Testbed, error) {
	address, err := transport.ParseAddress(c.Protocol, c.Network.AMFs[0].Address)
	if err != nil {
		return nil, err
	}
	for _, node := range c.Network.Nodes {
		if err := node.Validate(); err != nil {
			return nil, err
		}
	}
	nodes := c.Network.Nodes
	t := &Testbed{
		Config: c, Works: map[Ability]bool{}, First: nodes[0].Name, Second: nodes[1].Name,
		address: address, seen: newObservations(c), onAir: map[dedupe.Key]*warning.Request{},
		// A core or a node may remember the keys of an earlier run.
		serial: dedupe.Serial(0x4000 | rand.N(0x3f00)),
	}
	if len(nodes) > 2 && t.TAI(nodes[2].Name) != t.TAI(t.First) {
		t.Far = nodes[2].Name
	}
	return t, transport.Check(address)
}

func (t *Testbed) name() string { return t.Network.AMFs[0].Name }

func (t *Testbed) start() (err error) {
	t.fleet, err = ran.Start(t.Network, ran.Options{
		Events: t.Fleet.Events | ran.EventN2 | ran.EventLink | ran.EventBroadcast, Notice: t.Fleet.Notice, OnEvent: t.event,
	})
	t.dialer = transport.NewDialer(transport.Options{})
	return err
}

func (t *Testbed) event(e ran.Event) {
	t.seen.event(e)
	t.Wake()
	if e.Kind&t.Fleet.Events != 0 && t.Fleet.OnEvent != nil {
		t.Fleet.OnEvent(e)
	}
}

// Wake makes a waiting check look again.
func (t *Testbed) Wake() {
	select {
	case t.seen.changed <- struct{}{}:
	default:
	}
}

// Await reports whether done became true within the timeout.
func (t *Testbed) Await(ctx context.Context, done func() bool) bool {
	return t.AwaitFor(ctx, t.Timeout, done)
}

// Settle gives what should not happen the time to happen. It waits in steps, so
// that a time in which this process did not run at all counts as one step only.
func (t *Testbed) Settle(ctx context.Context) {
	const steps = 8
	for range steps {
		t.AwaitFor(ctx, t.Quiet/steps, func() bool { return false })
	}
}

// AwaitFor is Await with a patience of its own.
func (t *Testbed) AwaitFor(ctx context.Context, patience time.Duration, done func() bool) bool {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for !done() {
		select {
		case <-t.seen.changed:
		case <-ctx.Done():
			return done()
		}
	}
	return true
}

// Disturb fails or restarts the first cell of a node, which then tells the core.
func (t *Testbed) Disturb(ctx context.Context, node string, kind ran.FaultKind) error {
	return t.Apply(ctx, node, ran.Fault{Kind: kind, Cells: []cells.ID{t.node(node).Cells[0].ID}})
}

// Apply is Disturb for any fault.
func (t *Testbed) Apply(ctx context.Context, node string, fault ran.Fault) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return t.fleet.Apply(node, fault)
}

// Mute makes a node lose all that it sends, or ends that.
func (t *Testbed) Mute(node string, mute bool) error {
	lose := 0
	if mute {
		lose = ran.EveryMessage
	}
	return t.fleet.Disturb(node, ran.Disturbance{AMF: t.name(), Direction: ran.ToAMF, Lose: &lose})
}

// Dial opens an association, which ends with the run at the latest.
func (t *Testbed) Dial(ctx context.Context, address transport.Address) (transport.Conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, t.Timeout)
	defer cancel()
	return t.dialer.Dial(ctx, address)
}

// Arrives waits until these nodes have a request, intact or not.
func (t *Testbed) Arrives(ctx context.Context, pdu []byte, nodes ...string) Outcome {
	var missing []string
	if !t.Await(ctx, func() bool {
		missing = slices.DeleteFunc(slices.Clone(nodes), func(node string) bool { return len(t.Copies(node, pdu)) > 0 })
		return len(missing) == 0
	}) {
		key, _ := t.Protocol.PeekKey(pdu)
		return Fail.Because("%s %s did not reach %s within %s", t.Protocol.MessageName(t.Protocol.TypeOf(pdu)), key, strings.Join(missing, ", "), t.Timeout)
	}
	t.Works[Delivers] = t.Works[Delivers] || len(nodes) > 0 && t.Protocol.TypeOf(pdu) == warning.TypeRequest
	return Pass.Because("reached %s", strings.Join(nodes, ", "))
}

// Strays names the nodes that have a request although it is only for others.
// Call Settle first.
func (t *Testbed) Strays(pdu []byte, rightful ...string) string {
	var strays []string
	for _, node := range t.Network.Nodes {
		if !slices.Contains(rightful, node.Name) && len(t.Copies(node.Name, pdu)) > 0 {
			strays = append(strays, node.Name)
		}
	}
	return strings.Join(strays, ", ")
}

// Copies returns what a node has received with the type and the key of a request.
func (t *Testbed) Copies(node string, pdu []byte) [][]byte {
	want, _ := t.Protocol.PeekKey(pdu)
	return slices.DeleteFunc(t.seen.pdus(node, false, t.Protocol.TypeOf(pdu)), func(got []byte) bool {
		key, ok := t.Protocol.PeekKey(got)
		return !ok || key != want
	})
}
