package load

import (
	"context"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
)

// checkOwner asks whether an AMF is pwsim's own.
func (r *Runner) checkOwner(ctx context.Context, i int) error {
	p := &r.peers[i]
	if p.client == nil {
		return nil
	}
	own, err := p.client.IsPwsim(ctx)
	if err != nil {
		return fmt.Errorf("%s: %w", p.upstream(), err)
	}
	p.foreign, p.testsOnly = !own, !own && !r.opts.AllowRealAlerts
	return nil
}

// checkReach keeps the warnings for a foreign core to pwsim's own cells where their
// form allows it, before any is sent. Those that may go further get a caution.
func (r *Runner) checkReach() error {
	i := slices.IndexFunc(r.peers, func(p peer) bool { return p.foreign })
	if i < 0 || r.generator == nil {
		return nil
	}
	if p := &r.peers[i]; p.testsOnly {
		if done, err := r.generator.ListCells(); err != nil {
			return err
		} else if done != "" && p.road.SBc() {
			r.addFinding("SBc-AP does not show whether %s is pwsim's, so %s", p.upstream(), done)
		} else if done != "" {
			r.addFinding("%s is not pwsim's, so %s", p, done)
		}
	}
	var orders []cbcf.Order
	for _, s := range r.generator.Sample() {
		p := &r.peers[s.AMF]
		if err := s.Order.CheckSafe(); err != nil && p.testsOnly {
			return input.About(p.upstream(), err)
		}
		if p.foreign && !r.generator.Confined() {
			orders = append(orders, s.Order)
		}
	}
	audience := cbcf.Audience{Triggered: r.opts.Triggered, Own: make([]cells.NodeID, len(r.network.Nodes))}
	for i, node := range r.network.Nodes {
		audience.Own[i] = node.ID
	}
	if caution := audience.Caution(orders...); caution != "" && r.opts.Confirm != nil {
		return r.opts.Confirm(caution)
	}
	return nil
}
