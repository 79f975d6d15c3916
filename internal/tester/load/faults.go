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
		node, admitted := r.admitFault(start + p.At(i))
		if !admitted {
			continue
		}
		if err := r.fleet.Apply(r.network.Nodes[node].Name, fault); err != nil {
			r.addFinding("%v", err)
		}
		r.locked(func() { r.faultNode = -1 })
	}
}

func (r *Runner) admitFault(intended time.Duration) (node int32, admitted bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.ledger.Admit(true) {
		return 0, false
	}
	now := r.now()
	node = int32(r.issued % len(r.network.Nodes))
	r.issued, r.faultNode, r.faultDue = r.issued+1, node, intended
	r.ledger.Record(report.PacerLag, now-intended)
	for amf := range r.topology.AMFs {
		if r.opts.Workload == workload.Churn && r.topology.Serves(amf, node) {
			r.ledger.ExpectProcedure(&ledger.Procedure{Link: ledger.LinkID{Node: node, AMF: amf}, Kind: report.Reconnects, Intended: intended, Deadline: now + r.opts.Timeout})
		}
	}
	return node, true
}
