package play

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

// maxEvents ends a virtual run that would take minutes.
const maxEvents = 50_000_000

// virtual is a discrete-event loop over the cores. Nothing takes time but the
// scenario's delays, and everything happens in a fixed order.
type virtual struct {
	*run
	nodes  []*virtualNode
	byName map[string]*virtualNode
	wakes  *timeq.Queue
	amfs   []*virtualAMF
	centre *cbcf.Core
	events int
	// relaying is the CBCF's request that an AMF is passing on, if any.
	relaying cbcf.RequestID
	// firstOfStep ties a step's later requests to its first, because a node with both
	// cores gets them as copies of each other.
	firstOfStep map[cbcf.RequestID]cbcf.RequestID
}

func startVirtual(ctx context.Context, r *run) (world, error) {
	v := &virtual{run: r, byName: map[string]*virtualNode{}, wakes: timeq.New(len(r.Network.Nodes)), firstOfStep: map[cbcf.RequestID]cbcf.RequestID{}}
	r.begin(cmp.Or(r.opts.Epoch, VirtualEpoch))
	var peers []cbcf.AMF
	for i, given := range r.Network.AMFs {
		a, err := newVirtualAMF(v, i)
		if err != nil {
			return nil, err
		}
		v.amfs, peers = append(v.amfs, a), append(peers, cbcf.AMF{Name: given.Name, Own: true, MME: given.MME})
	}
	if err := v.addNodes(); err != nil {
		return nil, err
	}
	config := r.CBCF
	config.OnEvent = r.fromCBCF
	var err error
	if v.centre, err = cbcf.NewCore(peers, config, v); err != nil {
		return nil, err
	}
	if err := v.settle(ctx); err != nil {
		return nil, err
	}
	r.forgetStart()
	for _, a := range v.amfs {
		if err := a.subscribe(); err != nil {
			return nil, err
		}
	}
	return v, nil
}

func (v *virtual) addNodes() error {
	outer := v.opts.Fleet
	opts := ran.NodeOptions{Epoch: v.result.Epoch, Counters: &ran.Counters{}, Events: v.kinds() | outer.Events, OnEvent: func(e ran.Event) {
		v.events++
		if e.Kind&outer.Events != 0 {
			outer.OnEvent(e)
		}
		v.fromNode(&e)
	}}
	for i := range v.Network.Nodes {
		config := &v.Network.Nodes[i]
		names, err := v.Network.AMFsOf(config)
		if err != nil {
			return err
		}
		n := &virtualNode{virtual: v, index: i, amfs: names, current: make([]*association, len(names))}
		if n.core, err = ran.NewNode(*config, names, 0, n, opts); err != nil {
			return err
		}
		v.nodes, v.byName[config.Name] = append(v.nodes, n), n
		n.requeue()
	}
	return nil
}

func (v *virtual) runUntil(ctx context.Context, t time.Duration) error {
	for turn := 0; ; turn++ {
		if turn%1024 == 0 && ctx.Err() != nil {
			return errInterrupted
		}
		if v.events > maxEvents {
			cause := fmt.Sprintf("by %s the scenario has passed the limit of %d events", v.now, maxEvents)
			return input.At(v.File, 0, input.Mistake(cause, "make it shorter, or use fewer cells or longer periods"))
		}
		at, do := v.next()
		if at > v.now && t > v.now && v.timeline != nil {
			v.timeline.Drain(v.result.Epoch.Add(min(at, t)))
		}
		if v.now = max(v.now, min(at, t)); at > t {
			return nil
		}
		do(v)
	}
}

// next picks what happens next. At one instant broadcasts come first, as they do
// inside a node, and time-outs last.
func (v *virtual) next() (time.Duration, func(*virtual)) {
	_, at := v.wakes.First()
	do := (*virtual).wakeNode
	if t := v.queue.next(); t < at {
		at, do = t, func(v *virtual) { v.queue.doNext() }
	}
	t := v.centre.NextWake()
	for _, a := range v.amfs {
		t = min(t, a.core.NextWake())
	}
	if t < at {
		return t, (*virtual).wakeCore
	}
	return at, do
}

func (v *virtual) wakeNode() {
	i, _ := v.wakes.First()
	v.nodes[i].core.Advance(v.now)
	v.nodes[i].requeue()
}

func (v *virtual) wakeCore() {
	for _, a := range v.amfs {
		a.core.Advance(v.now)
	}
	v.centre.Advance(v.now)
}

func (v *virtual) settle(ctx context.Context) error { return v.runUntil(ctx, v.now) }

func (v *virtual) submit(requests scenario.Requests) error {
	var first cbcf.RequestID
	for _, request := range requests {
		id, err := v.centre.Submit(v.now, request, request.Via)
		if err != nil {
			return err
		}
		if first = cmp.Or(first, id); id != first {
			v.firstOfStep[id] = first
		}
	}
	return nil
}

func (v *virtual) apply(f scenario.NodeFault) error {
	n := v.byName[f.Node]
	defer n.requeue()
	return n.core.Apply(v.now, f.Fault)
}

func (v *virtual) setAMF(index int, up bool) error {
	for _, n := range v.nodes {
		for _, a := range n.current {
			if !up && a != nil && a.amf.index == index {
				a.end("the " + a.amf.role + " aborted the association")
			}
		}
	}
	return nil
}

// disturb has nothing to do, because virtual links read the loop's own lanes.
func (*virtual) disturb(direction, *int, *int) error { return nil }

func (*virtual) arrivedKey(key dedupe.Key) dedupe.Key { return key }

func (*virtual) doubt(*Check) string { return "" }

func (v *virtual) inspect(node string, read func(*ran.Node)) { read(v.byName[node].core) }

func (v *virtual) close() error {
	v.flushTimeline()
	return nil
}

// Transfer implements cbcf.Host.
func (v *virtual) Transfer(id cbcf.TransferID, index int, o cbcf.Order) {
	request := v.tallies.lastSent
	v.queue.add(v.now, func() {
		receipt, err := cbcf.Receipt{}, errDown(v.Network.AMFs[index])
		if !v.links.down[index] {
			v.relaying = cmp.Or(v.firstOfStep[request], request)
			receipt, err = v.amfs[index].take(o)
			v.relaying = 0
		}
		v.centre.Answered(v.now, id, receipt, err)
	})
}
