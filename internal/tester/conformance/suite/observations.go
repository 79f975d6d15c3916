package suite

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// maxObserved bounds the events that one check keeps; the oldest go first.
const maxObserved = 1024

// observations is what the nodes have seen.
type observations struct {
	protocol          *ap.Protocol
	dispensable       []string
	own               map[cells.CGI]bool
	changed           chan struct{}
	onLoss, onForeign func()

	mu sync.Mutex
	// links is each node's latest link event that said up or down.
	links map[string]ran.Event
	// events is the messages and broadcasts of the running check.
	events []ran.Event
	// lost is the first link that was up and went down.
	lost error
	// received counts the core's messages.
	received int
	faults   Faults
	requests
}

func newObservations(c Config) *observations {
	o := &observations{
		protocol: c.Protocol, dispensable: c.Dispensable, own: map[cells.CGI]bool{},
		changed: make(chan struct{}, 1), links: map[string]ran.Event{}, requests: requests{asked: map[dedupe.Key]bool{}},
	}
	for _, node := range c.Network.Nodes {
		for _, cell := range node.Cells {
			o.own[node.ID.CGIOf(cell)] = true
		}
	}
	return o
}

func (o *observations) event(e ran.Event) {
	o.mu.Lock()
	defer o.mu.Unlock()
	switch {
	case e.Kind == ran.EventN2 || e.Kind == ran.EventBroadcast:
		o.events = append(o.events[max(0, len(o.events)+1-maxObserved):], e)
		if e.Kind == ran.EventN2 && !e.Sent {
			o.receive(e.Node, e.PDU)
		}
	case e.Kind == ran.EventLink && (e.Link == ran.LinkUp || e.Link == ran.LinkDown):
		if e.Link == ran.LinkDown && o.links[e.Node].Link == ran.LinkUp && !slices.Contains(o.dispensable, e.Node) {
			o.lost = cmp.Or(o.lost, fmt.Errorf("%s lost its link (%s)", e.Node, e.Reason))
			o.onLoss()
		}
		o.links[e.Node] = e
	}
}

func (o *observations) receive(node string, pdu []byte) {
	o.received++
	r := o.protocol.Receive(pdu)
	// A procedure or an IE of a later release is no fault, unless the message cannot be executed.
	if r.Message == nil && r.Type != ap.TypeOther {
		o.faults.Add(string(r.Type), fmt.Sprintf("%s got a faulty %s: %v", node, o.protocol.MessageName(r.Type), r.Err))
	} else if len(r.Departures) > 0 {
		o.faults.Add(string(r.Type), fmt.Sprintf("%s got a faulty %s: %s", node, o.protocol.MessageName(r.Type), r.Departures[0]))
	}
	o.vet(node, pdu, r.Message)
}

func (o *observations) beginCheck() {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.events = nil
	if o.foreign == "" {
		o.awaited = nil
	}
}

func (o *observations) lostLink() error {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.lost
}

// link reports false until the node's attempt to connect has ended.
func (o *observations) link(node string) (ran.Event, bool) {
	o.mu.Lock()
	defer o.mu.Unlock()
	e, ended := o.links[node]
	return e, ended
}

func (o *observations) pdus(node string, sent bool, t ap.Type) (pdus [][]byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, e := range o.events {
		if e.Kind == ran.EventN2 && e.Node == node && e.Sent == sent && o.protocol.TypeOf(e.PDU) == t {
			pdus = append(pdus, e.PDU)
		}
	}
	return pdus
}

// Up reports whether a node is set up.
func (t *Testbed) Up(node string) bool {
	e, _ := t.seen.link(node)
	return e.Link == ran.LinkUp
}

// Sent returns the messages of one type that a node has sent during this check.
func (t *Testbed) Sent(node string, kind ap.Type) [][]byte { return t.seen.pdus(node, true, kind) }

// aired counts a warning's broadcasts in all cells during this check.
func (t *Testbed) aired(key dedupe.Key) (n int) {
	t.seen.mu.Lock()
	defer t.seen.mu.Unlock()
	for _, e := range t.seen.events {
		if e.Kind == ran.EventBroadcast && e.Key == key {
			n++
		}
	}
	return n
}
