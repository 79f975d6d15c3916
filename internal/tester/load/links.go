package load

import (
	"context"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/ran"
)

// links knows which links are up, and which nodes can take a fault.
type links struct {
	total int
	up    map[ledger.LinkID]bool
	// down counts each node's links that are not up.
	down []int
	// queue has each node at most once, from when all its links were up.
	queue  []int32
	queued []bool
	// offered signals a new entry in the queue.
	offered chan struct{}
}

func newLinks(t *workload.Topology) links {
	l := links{up: map[ledger.LinkID]bool{}, down: make([]int, len(t.Nodes)), queued: make([]bool, len(t.Nodes)), offered: make(chan struct{}, 1)}
	for _, nodes := range t.Served {
		l.total += len(nodes)
		for _, node := range nodes {
			l.down[node]++
		}
	}
	return l
}

func (l *links) offer(node int32) {
	if l.down[node] > 0 || l.queued[node] {
		return
	}
	l.queue, l.queued[node] = append(l.queue, node), true
	select {
	case l.offered <- struct{}{}:
	default:
	}
}

func (l *links) take() (node int32, found bool) {
	for !found && len(l.queue) > 0 {
		node, l.queue = l.queue[0], l.queue[1:]
		l.queued[node], found = false, l.down[node] == 0
	}
	return node, found
}

// linkChanged reports whether the change is trouble.
func (r *Runner) linkChanged(now time.Duration, l ledger.LinkID, e *ran.Event) bool {
	switch e.Link {
	case ran.LinkUp:
		r.links.up[l], r.peers[l.AMF].ownName = true, e.Detail
		r.links.down[l.Node]--
		r.links.offer(l.Node)
		// Under churn the parts are those of the reconnects alone.
		if kind := r.ledger.LinkUp(now, l); kind == report.Reconnects || kind == report.Setups && r.opts.Workload != workload.Churn {
			r.ledger.Record(report.Retries, e.Setup.Retries)
			r.ledger.Record(report.Handshake, e.Setup.Handshake)
			r.ledger.Record(r.peers[l.AMF].setup, e.Setup.Procedure)
		}
	case ran.LinkDown:
		asked := r.opts.Workload == workload.Churn && r.faultNode == l.Node && r.links.up[l]
		if r.links.up[l] {
			delete(r.links.up, l)
			r.links.down[l.Node]++
			if !asked {
				// Otherwise an AMF that crashes could pass a run that awaits nothing from it.
				r.ledger.Count(report.Setups, l.AMF, report.Counts{Unexpected: 1})
			}
		}
		return !asked
	}
	return false
}

// explainSilence says where the links hang that did not come up. The nodes' own
// timers started a little after the run's, so it first gives them time to say why.
func (r *Runner) explainSilence(ctx context.Context) {
	r.sleepUntil(ctx, r.now()+min(time.Second, r.opts.SetupTimeout/4))
	r.fleet.Each(func(n *ran.Node) {
		for l := range n.Links() {
			switch p := &r.peers[r.topology.AMFByName[l.AMF]]; {
			case l.Trouble != "":
			case l.State == ran.LinkConnecting:
				r.addFinding("%s: a link was still waiting for the SCTP handshake", p)
			case l.State == ran.LinkSetup:
				r.addFinding("%s: a link was still waiting for the answer to %s", p, p.Protocol.Words.Setup)
			}
		}
	})
}
