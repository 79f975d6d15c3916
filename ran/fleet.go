package ran

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/base/work"
	"github.com/pwsim/pwsim/internal/wire/transport"
)

// Options is how a Fleet runs. The zero value starts all nodes at once and
// reports nothing.
type Options struct {
	// OnEvent gets the events whose kind is in Events. Nodes call it from many
	// goroutines and wait for it, so it must be quick and must not call the Fleet.
	Events  Kinds
	OnEvent func(Event)
	// Ramp spreads the nodes' first dials evenly over this time.
	Ramp time.Duration
	// Heartbeat is how often SCTP probes an idle link; a dead peer is noticed
	// after four to six of these. 0 is 2.5 s.
	Heartbeat time.Duration
	// Notice, if set, hears once of each fall-back that a transport makes.
	Notice func(string)
}

// ErrUnknownNode is in the error for a name that no node of a Fleet has.
var ErrUnknownNode = errors.New("no such node")

var errClosed = errors.New("the fleet is closed")

// Fleet runs nodes in real time, each with an association to each of its AMFs.
// It is safe for concurrent use.
type Fleet struct {
	epoch    time.Time
	counters Counters
	dialer   *transport.Dialer
	// These are what Start was given, for the nodes that are added later.
	amfs      []AMF
	addresses addressCache
	opts      Options

	members atomic.Pointer[members]
	// changing keeps Add and Close apart.
	changing sync.Mutex

	// ctx ends at Close, and running counts the goroutines to wait for then.
	ctx     context.Context
	stop    context.CancelFunc
	running work.Group

	// One goroutine wakes all nodes. mu guards the queue, and may be taken with
	// a nodeHost's lock held, never the other way round.
	mu     sync.Mutex
	queue  *timeq.Queue
	sooner chan struct{}
}

// Start checks the network and starts its nodes, which keep trying to reach
// their AMFs until Close.
func Start(network Network, opts Options) (*Fleet, error) {
	addresses, err := parseAddresses(network.AMFs)
	if err != nil {
		return nil, err
	}
	if len(network.Nodes) == 0 {
		return nil, errors.New("the network has no nodes")
	}
	f := &Fleet{amfs: slices.Clone(network.AMFs), addresses: addresses, opts: opts, queue: timeq.New(0), sooner: make(chan struct{}, 1)}
	f.members.Store(&members{})
	first, err := f.withNodes(network.Nodes, 0, opts.Ramp)
	if err != nil {
		return nil, err
	}
	// Only now, so that building a large fleet is not counted as lateness.
	f.epoch = time.Now()
	f.ctx, f.stop = context.WithCancel(context.Background())
	f.dialer = transport.NewDialer(transport.Options{Heartbeat: opts.Heartbeat, Notice: opts.Notice})
	f.admit(first)
	f.running.Go(f.wakeNodes)
	return f, nil
}

// Epoch is when the fleet started: time 0 of its nodes.
func (f *Fleet) Epoch() time.Time { return f.epoch }

func (f *Fleet) now() time.Duration { return time.Since(f.epoch) }

// Counters returns the fleet's totals.
func (f *Fleet) Counters() *Counters { return &f.counters }

// Each calls read with every node in turn, to read its status. The node waits
// meanwhile, so read must be quick, and must not keep or drive it.
func (f *Fleet) Each(read func(*Node)) {
	for i, h := range f.hosts() {
		h.inspect(read)
		// A long pass would keep a core from N2 for tens of milliseconds.
		if i%512 == 511 {
			time.Sleep(time.Millisecond)
		}
	}
}

// Inspect is Each for the one node with this name.
func (f *Fleet) Inspect(name string, read func(*Node)) error {
	h, err := f.hostOf(name)
	if err == nil {
		h.inspect(read)
	}
	return err
}

// Apply disturbs the node with this name.
func (f *Fleet) Apply(name string, fault Fault) error {
	h, err := f.hostOf(name)
	if err == nil && !h.drive(f.now(), func(now time.Duration) { err = h.node.Apply(now, fault) }) {
		err = errClosed
	}
	return err
}

// Disturb changes the link between the named node and d.AMF. With an empty name,
// it changes that link of every node that has one.
func (f *Fleet) Disturb(name string, d Disturbance) error {
	if name != "" {
		h, err := f.hostOf(name)
		if err != nil {
			return err
		}
		return h.disturb(d)
	}
	found := false
	for _, h := range f.hosts() {
		err := h.disturb(d)
		if err != nil && !errors.Is(err, ErrUnknownLink) {
			return err
		}
		found = found || err == nil
	}
	if !found {
		return fmt.Errorf("%w: no node connects to %q", ErrUnknownLink, d.AMF)
	}
	return nil
}

func (f *Fleet) hostOf(name string) (*nodeHost, error) {
	if h := f.members.Load().byName[name]; h != nil {
		return h, nil
	}
	return nil, fmt.Errorf("%w: %q", ErrUnknownNode, name)
}

// WaitUp returns once every link of every node is up. If ctx ends first, the
// error names a link that is not up, and the reason.
func (f *Fleet) WaitUp(ctx context.Context) error {
	tick := time.NewTicker(5 * time.Millisecond)
	defer tick.Stop()
	for i := 0; i < len(f.hosts()); {
		var waiting string
		f.hosts()[i].inspect(func(n *Node) {
			for l := range n.Links() {
				if l.State != LinkUp {
					waiting = fmt.Sprintf("the link from %s to %s %s is in state %s", n.name, AMF{MME: l.MME}.Role(), l.AMF, l.State)
					if l.Trouble != "" {
						waiting += " (" + l.Trouble + ")"
					}
				}
			}
		})
		if waiting == "" {
			i++
			continue
		}
		select {
		case <-ctx.Done():
			return fmt.Errorf("%s: %w", waiting, ctx.Err())
		case <-tick.C:
		}
	}
	return nil
}

// Close makes the broadcasts that are due, stops the nodes and closes their
// associations. No event follows it, and the status stays readable.
func (f *Fleet) Close() error {
	f.changing.Lock()
	defer f.changing.Unlock()
	for _, h := range f.hosts() {
		h.close()
	}
	f.stop()
	f.running.Wait()
	return f.dialer.Close()
}
