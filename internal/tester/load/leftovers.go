package load

import (
	"context"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/ledger"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// cancelLeftovers cancels the warnings that are still on air, because a cancel was
// lost or a warning misrouted. It measures nothing. It returns how many warnings
// remain, counting each node.
func (r *Runner) cancelLeftovers() (left uint64) {
	// Under --match order, nothing tells our warnings from those of others.
	if r.generator == nil || r.opts.NoCancels || r.opts.Match == cbcf.MatchOrder {
		return 0
	}
	const rounds, parallel = 8, 64
	// Each round may wait for the AMF, but all together not much longer than one request.
	ctx, cancel := context.WithTimeout(context.Background(), r.opts.Timeout)
	defer cancel()
	for round := range rounds {
		var cancels errgroup.Group
		cancels.SetLimit(parallel)
		onAir := r.onAir(round)
		if len(onAir) == 0 {
			return 0
		}
		for id, nodes := range onAir {
			for _, order := range r.cancelsFor(id, nodes) {
				cancels.Go(func() (err error) {
					if err = ctx.Err(); err == nil {
						_, err = r.peers[id.AMF].send(order)
					}
					return err
				})
			}
		}
		_ = cancels.Wait() // the nodes show what came of them
		r.sleepUntil(ctx, r.now()+poll<<round)
	}
	for _, nodes := range r.onAir(0) {
		left += uint64(len(nodes))
	}
	return left
}

// cancelsFor returns the orders that stop a warning at some nodes. SBc-AP can confine
// a stop only by its tracking areas and by a list of cells of one RAT.
func (r *Runner) cancelsFor(id ledger.RelayID, nodes []int32) (orders []cbcf.Order) {
	add := func(area cells.Area, target cbcf.Target) {
		orders = append(orders, cbcf.Order{Key: id.Key, Message: &warning.Cancel{Key: id.Key, Area: area}, Target: target, NoResponses: true})
	}
	if !r.peers[id.AMF].road.SBc() {
		add(cells.Area{}, cbcf.Target{Nodes: r.topology.IDs(id.AMF, nodes)})
		return orders
	}
	byRAT := map[cells.RAT][]cells.CGI{}
	for _, i := range nodes {
		node := &r.topology.Nodes[i]
		for _, c := range node.Cells {
			byRAT[node.ID.RAT] = append(byRAT[node.ID.RAT], node.ID.CGIOf(c))
		}
	}
	for _, list := range byRAT {
		for some := range slices.Chunk(list, cells.MaxAreaItems) {
			add(cells.Area{Form: cells.ByCell, Cells: some}, cbcf.Target{TAIs: r.topology.TAIs(nodes...)})
		}
	}
	return orders
}

// onAir returns the cancels that our running warnings need, with the nodes for each.
// Each round picks a node's next AMF, in case one is broken.
func (r *Runner) onAir(round int) map[ledger.RelayID][]int32 {
	found := map[ledger.RelayID][]int32{}
	r.fleet.Each(func(n *ran.Node) {
		node, links := r.topology.NodeByName[n.Name()], slices.Collect(n.Links())
		for c := range n.Cells() {
			for w := range n.Warnings(c.ID) {
				key := r.generator.Tie(w.Key)
				if w.State != ran.WarningRunning || !r.generator.Used(r.issued, key) {
					continue
				}
				id := ledger.RelayID{AMF: r.topology.AMFByName[links[round%len(links)].AMF], Cancel: true, Key: key}
				if nodes := found[id]; len(nodes) == 0 || nodes[len(nodes)-1] != node {
					found[id] = append(nodes, node)
				}
			}
		}
	})
	return found
}
