package mmecheck

import (
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
)

// checkStopAll has two guards, either of which keeps real warnings on air. The area
// lists only the suite's cells, and the MME has been seen to pass that on. And the
// MME has just said that the tracking area has no eNB but the suite's.
func (c *cbc) checkStopAll(ctx context.Context) suite.Outcome {
	node := c.First
	if c.Up(c.Far) {
		node = c.Far
	}
	tai := c.TAI(node)
	if o := c.ownsAlone(ctx, tai, node); !o.Passed() {
		return o
	}
	all := suite.CancelOf(c.Warning(node))
	all.All = true
	c.PermitCancelAll(all.Key)
	x, o := c.send(ctx, request{message: all, route: suite.In(tai), awaited: true})
	if !o.Passed() {
		return lacks(x, o).Within("with Stop-All for one TAI and its cells")
	}
	if o = c.Arrives(ctx, x.PDU, node); !o.Passed() {
		return o
	}
	return c.relayed(ctx, x, node, suite.Fail)
}

// ownsAlone stops an unused key in a tracking area. Every eNB there has nothing to
// stop, so the Broadcast Empty Area List names them all.
func (c *cbc) ownsAlone(ctx context.Context, tai cells.TAI, node string) suite.Outcome {
	x, o := c.Deliver(ctx, suite.CancelOf(c.Warning(node)), suite.In(tai).Reporting(), node)
	if !o.Passed() {
		return o
	}
	var own []cells.NodeID
	for _, name := range c.NodesIn(tai) {
		own = append(own, c.ID(name))
	}
	outside := func(list []cells.NodeID) func(cells.NodeID) bool {
		return func(n cells.NodeID) bool { return !slices.Contains(list, n) }
	}
	var got suite.Reports
	unsafe := func() bool {
		got = c.Reported(warning.TypeCancelResponse, x.Key)
		return got.EmptyErr != nil || len(got.Cells) > 0 || slices.ContainsFunc(got.Empty, outside(own))
	}
	// A real eNB may answer much later than the suite's, so this takes the whole timeout.
	if c.Await(ctx, unsafe) || slices.ContainsFunc(own, outside(got.Empty)) {
		return suite.NotRun.Because("Stop-All is not sent, because the MME has not shown that TAI %s has no eNB but the suite's", tai)
	}
	return o
}
