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
	own, err := p.client.IsPwsim(ctx)
	if err != nil {
		return fmt.Errorf("AMF %s: %w", r.topology.AMFs[i], err)
	}
	p.foreign, p.testsOnly = !own, !own && !r.opts.AllowRealAlerts
	return nil
}

// checkReach keeps the warnings for a foreign AMF to pwsim's own cells, before any
// is sent. Only a trigger or --allow-real-alerts lets them go further, after a caution.
func (r *Runner) checkReach() error {
	i := slices.IndexFunc(r.peers, func(p peer) bool { return p.foreign })
	if i < 0 || r.generator == nil {
		return nil
	}
	name, guarded := "AMF "+r.topology.AMFs[i], r.peers[i].testsOnly
	if guarded {
		if changed, err := r.generator.ListCells(); err != nil {
			return err
		} else if changed {
			r.addFinding("%s is not pwsim's, so each warning lists its nodes' cells; --allow-real-alerts leaves the list out", name)
		}
	}
	audience := cbcf.Audience{Triggered: r.opts.Triggered, Own: make([]cells.NodeID, len(r.network.Nodes))}
	for i, node := range r.network.Nodes {
		audience.Own[i] = node.ID
	}
	var orders []cbcf.Order
	for _, s := range r.generator.Submissions(0, false, 0) {
		if err := s.Order.CheckSafe(); err != nil && guarded {
			return input.About(name, err)
		}
		orders = append(orders, s.Order)
	}
	switch caution := audience.Caution(orders...); {
	case caution != "" && guarded:
		return input.About(name, fmt.Errorf("--target %s can reach cells that are not pwsim's; %w", r.opts.Target, cbcf.ErrRealAlert))
	case caution != "" && r.opts.Confirm != nil:
		return r.opts.Confirm(caution)
	}
	return nil
}
