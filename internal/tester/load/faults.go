package load

import (
	"context"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/ran"
)

var faultKinds = map[workload.Kind]ran.FaultKind{workload.Churn: ran.Reconnect, workload.Restart: ran.Restart, workload.Failure: ran.Fail}

// applyFaults applies the workload's fault to one node after another.
func (r *Runner) applyFaults(ctx context.Context, p workload.Pace) {
	fault := ran.Fault{Kind: faultKinds[r.opts.Workload]}
	start := r.now()
	for i := 0; i < p.Count && r.sleepUntil(ctx, start+p.At(i)); i++ {
		node, free := r.awaitNode(start + p.At(i) + report.TolerableStall)
		if !r.admitFault(node, free, start+p.At(i)) {
			continue
		}
		if err := r.fleet.Apply(r.network.Nodes[node].Name, fault); err != nil {
			r.addFinding("%v", err)
		}
		r.locked(func() {
			r.faultNode = -1
			r.links.offer(node)
		})
	}
}

// awaitNode returns the node whose links have all been up the longest. A fault at
// any other would cut a reconnect short or send no indication, so the AMF would
// never see it.
func (r *Runner) awaitNode(until time.Duration) (node int32, free bool) {
	for {
		r.locked(func() { node, free = r.links.take() })
		if free || r.now() >= until {
			return node, free
		}
		timer := time.NewTimer(until - r.now())
		select {
		case <-r.links.offered:
		case <-timer.C:
		}
		timer.Stop()
	}
}

func (r *Runner) admitFault(node int32, free bool, intended time.Duration) bool {
	r.lock()
	defer r.mu.Unlock()
	if !r.ledger.Admit(free) {
		if free {
			r.links.offer(node)
		} else {
			r.ledger.AddFinding("an operation was left out, as no node had all its links up", "If the nodes were still reconnecting, raise --nodes.")
		}
		return false
	}
	now := r.now()
	r.issued, r.faultNode, r.faultDue = r.issued+1, node, intended
	r.ledger.Record(report.PacerLag, now-intended)
	for amf := range r.topology.AMFs {
		if r.opts.Workload == workload.Churn && r.topology.Serves(amf, node) {
			r.ledger.ExpectProcedure(&ledger.Procedure{Link: ledger.LinkID{Node: node, AMF: amf}, Kind: report.Reconnects, Intended: intended, Deadline: now + r.opts.Timeout})
		}
	}
	return true
}
