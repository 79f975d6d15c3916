package mmecheck

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// relayed expects a node to have a request once, with the IEs that were sent. The
// MME encodes anew, so what counts is their values. ifDropped is the verdict on a
// request that lacks one IE and is otherwise right.
func (c *cbc) relayed(ctx context.Context, x exchange, node string, ifDropped suite.Verdict) suite.Outcome {
	c.Settle(ctx)
	copies := c.Copies(node, x.PDU)
	if len(copies) != 1 {
		return suite.Fail.Because("%s received the request %d times", node, len(copies))
	}
	m, err := c.Protocol.Decode(copies[0])
	var got []byte
	if err == nil {
		got, err = c.Protocol.Encode(m)
	}
	if err != nil {
		return suite.Fail.Because("%s got a faulty request: %v", node, err)
	}
	want := fieldsOf(x.PDU)
	switch dropped, altered := compare(want, fieldsOf(got)); {
	case len(altered) > 0:
		return suite.Fail.Because("the MME accepts the request, but changes its %s", c.names(altered))
	case len(dropped) > 0:
		if len(dropped) > 1 {
			ifDropped = suite.Fail
		}
		return ifDropped.Because("the MME accepts the request, but drops its %s", c.names(dropped))
	}
	return suite.Pass.Because("all %d IEs arrived once, unchanged", len(want))
}

func (c *cbc) names(ids []ap.IEID) string {
	var names []string
	for _, id := range ids {
		names = append(names, c.Protocol.IEName(id))
	}
	return strings.Join(names, ", ")
}

// lacks turns the refusal of a request with a later release's IE into "not
// supported", if the MME says that it does not know or support something.
func lacks(x exchange, o suite.Outcome) suite.Outcome {
	if x.response == nil || x.response.Cause == sbcap.CauseAccepted {
		return o
	}
	namesIE := x.response.Diagnostics != nil && len(x.response.Diagnostics.IEs) > 0
	if namesIE || x.refusedWith(sbcap.CauseRejectSyntax, sbcap.CauseParameterNotRecognised, sbcap.CauseNotSupported) {
		o.Verdict = suite.NotSupported
	}
	return o
}

func (c *cbc) checkWarningUnchanged(ctx context.Context) suite.Outcome {
	w := c.Warning(c.First, c.Second)
	// Both numbers need their second octet.
	w.Content, w.Period, w.Broadcasts = suite.LongestContent(), ap.MaxShortPeriod, 300
	x, o := c.deliver(ctx, request{message: w})
	if o.Passed() {
		o = c.relayed(ctx, x, c.First, suite.Fail)
	}
	c.Works[keepsWarnings] = o.Passed()
	return o
}

// checkExtendedPeriod takes one value for each length of the IE. It is marked
// "reject", so an MME that does not know it must refuse the request.
func (c *cbc) checkExtendedPeriod(ctx context.Context) suite.Outcome {
	for _, period := range []uint32{4096, 5000, warning.MaxPeriod} {
		w := c.Warning(c.First)
		w.Period = period
		x, o := c.deliver(ctx, request{message: w})
		if o.Passed() {
			o = c.relayed(ctx, x, c.First, suite.Fail)
		}
		if !o.Passed() {
			return lacks(x, o).Within(fmt.Sprintf("with a period of %d s", period))
		}
	}
	return suite.Pass.Because("periods of 4096, 5000 and %d s arrived", warning.MaxPeriod)
}

func (c *cbc) checkPeriod4096(ctx context.Context) suite.Outcome {
	w := c.Warning(c.First)
	w.Period = ap.MaxShortPeriod
	x, o := c.deliver(ctx, request{message: w, adjust: func(m *sbcap.Request) { m.Period4096 = true }})
	if o.Passed() {
		o = c.relayed(ctx, x, c.First, suite.Fail)
	}
	if !o.Passed() {
		return o
	}
	return suite.Pass.Because("a Repetition Period of 4096 arrived as 4095")
}

// checkCoordinates allows them to be dropped: their IE is marked "ignore".
func (c *cbc) checkCoordinates(ctx context.Context) suite.Outcome {
	w := c.Warning(c.First)
	w.Coordinates = suite.Coordinates()
	x, o := c.deliver(ctx, request{message: w})
	if !o.Passed() {
		return o
	}
	return c.relayed(ctx, x, c.First, suite.NotSupported)
}

func (c *cbc) checkStopUnchanged(ctx context.Context) suite.Outcome {
	w := c.Warning(c.First, c.Second)
	if _, o := c.deliver(ctx, request{message: w}); !o.Passed() {
		return o
	}
	x, o := c.deliver(ctx, request{message: suite.CancelOf(w)})
	if c.Works[deliversStops] = o.Passed(); o.Passed() {
		o = c.relayed(ctx, x, c.First, suite.Fail)
	}
	c.Works[keepsStops] = o.Passed()
	return o
}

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
