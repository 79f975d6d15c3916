package ran

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/wire/transport"
)

// members is the nodes of a Fleet. It is replaced as a whole, so readers need no lock.
type members struct {
	hosts  []*nodeHost
	byName map[string]*nodeHost
}

func (f *Fleet) hosts() []*nodeHost { return f.members.Load().hosts }

// Add starts more nodes, with the AMFs and the Options of Start, and spreads their
// first dials over ramp. Each lists them after the others. After an error, none
// has been added.
func (f *Fleet) Add(nodes []NodeConfig, ramp time.Duration) error {
	f.changing.Lock()
	defer f.changing.Unlock()
	if f.ctx.Err() != nil {
		return errClosed
	}
	next, err := f.withNodes(nodes, f.now(), ramp)
	if err == nil {
		f.admit(next)
	}
	return err
}

// withNodes builds the members that the fleet would have with these nodes.
func (f *Fleet) withNodes(nodes []NodeConfig, start, ramp time.Duration) (*members, error) {
	old, network := f.members.Load(), &Network{AMFs: f.amfs, Nodes: nodes}
	next := &members{slices.Grow(slices.Clone(old.hosts), len(nodes)), make(map[string]*nodeHost, len(old.hosts)+len(nodes))}
	maps.Copy(next.byName, old.byName)
	added := make([]nodeHost, len(nodes))
	for i := range nodes {
		h, name := &added[i], nodes[i].Name
		if next.byName[name] != nil {
			return nil, fmt.Errorf("two nodes are named %q", name)
		}
		if err := f.build(h, network, i, start+time.Duration(float64(ramp)*float64(i)/float64(len(nodes)))); err != nil {
			return nil, err
		}
		h.index, next.hosts, next.byName[name] = len(next.hosts), append(next.hosts, h), h
	}
	return next, nil
}

func (f *Fleet) build(h *nodeHost, network *Network, i int, start time.Duration) error {
	config := &network.Nodes[i]
	amfs, err := network.AMFsOf(config)
	if err != nil {
		return err
	}
	h.node, err = NewNode(*config, amfs, start, h, NodeOptions{Events: f.opts.Events, OnEvent: f.opts.OnEvent, Counters: &f.counters})
	if err != nil {
		return err
	}
	h.fleet, h.queued, h.links = f, h.node.NextWake(), make([]memberLink, len(amfs))
	h.bind, _ = config.source() // NewNode has checked it
	for j, name := range amfs {
		h.links[j].address = f.addresses[name]
		// Of the nodes that share an address only the first is checked.
		if i == 0 || config.Bind != network.Nodes[i-1].Bind {
			if err := transport.CheckSource(context.Background(), h.bind, *h.links[j].address); err != nil {
				return fmt.Errorf("node %q: %w", config.Name, err)
			}
		}
	}
	return nil
}

// admit makes next the fleet's members, and has the new ones woken.
func (f *Fleet) admit(next *members) {
	f.mu.Lock()
	defer f.mu.Unlock()
	added := next.hosts[len(f.hosts()):]
	f.queue.Grow(len(added))
	for _, h := range added {
		h.node.opts.Epoch = f.epoch
		f.queue.Set(h.index, h.queued)
	}
	f.members.Store(next)
	f.wakeSooner()
}
