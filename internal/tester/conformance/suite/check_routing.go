package suite

import (
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// CheckRouteByNode expects a warning to reach the named node alone. ifIgnored is
// the verdict on a core that gives it to others too.
func (t *Testbed) CheckRouteByNode(ifIgnored Verdict) func(context.Context) Outcome {
	return func(ctx context.Context) Outcome {
		o := t.ReachesOnly(ctx, t.Warning(t.First, t.Second), t.Second, ifIgnored)
		t.Works[RoutesByNode] = o.Passed()
		return o
	}
}

// ReachesOnly sends a warning to one node, and expects no other to get it.
func (t *Testbed) ReachesOnly(ctx context.Context, w *warning.Request, node string, ifIgnored Verdict) Outcome {
	x, o := t.Deliver(ctx, w, OnlyTo(node), node)
	if !o.Passed() {
		return o
	}
	t.Settle(ctx)
	if strays := t.Strays(x.PDU, node); strays != "" {
		return ifIgnored.Because("a warning for %s also reached %s", node, strays)
	}
	return Pass.Because("only the named node got it")
}

// CheckRouteByTAI expects a warning to reach the nodes of the listed TAIs alone.
func (t *Testbed) CheckRouteByTAI(ctx context.Context) Outcome {
	return t.routeByTAI(ctx, "a warning", func(nodes ...string) warning.Message { return t.Warning(nodes...) })
}

// CheckCancelByTAI is CheckRouteByTAI for a cancel.
func (t *Testbed) CheckCancelByTAI(ctx context.Context) Outcome {
	o := t.routeByTAI(ctx, "a "+t.Protocol.Words.Cancel, func(nodes ...string) warning.Message { return CancelOf(t.Warning(nodes...)) })
	t.Works[RoutesCancels] = o.Passed()
	return o
}

func (t *Testbed) routeByTAI(ctx context.Context, what string, request func(nodes ...string) warning.Message) Outcome {
	tai := t.TAI(t.First)
	x, o := t.Deliver(ctx, request(t.First, t.Second), In(tai), t.peersIn(tai)...)
	if !o.Passed() {
		return o
	}
	// This shows a core that ignores the list even when it serves only one TAC.
	// It may well refuse such a request.
	nowhere, o := t.sender.Send(ctx, request(t.First), In(t.UnservedTAI()), false)
	if !nowhere.Answered {
		return o
	}
	t.Settle(ctx)
	if strays := t.Strays(x.PDU, t.NodesIn(tai)...); strays != "" {
		return Fail.Because("%s for TAI %s also reached %s, which is in another", what, tai, strays)
	}
	if strays := t.Strays(nowhere.PDU); strays != "" {
		return Fail.Because("%s for TAI %s, which no node serves, reached %s", what, t.UnservedTAI(), strays)
	}
	if !t.Up(t.Far) {
		return Pass.Because("the TAI's nodes got it, and none got %s for an unserved TAI (no node in a second TAC)", what)
	}
	// A core that reads only the first TAI of a list has passed so far.
	if _, o := t.Deliver(ctx, request(t.First, t.Far), In(tai, t.TAI(t.Far)), t.First, t.Far); !o.Passed() {
		return o.Within("with two TAIs")
	}
	return Pass.Because("the TAI's nodes got it, and the node in another TAI only when that was listed too")
}

// peersIn is NodesIn for the RAT of the first node: one request is for one RAT.
func (t *Testbed) peersIn(tai cells.TAI) []string {
	return slices.DeleteFunc(t.NodesIn(tai), func(node string) bool { return t.ID(node).RAT != t.ID(t.First).RAT })
}

// CheckReload repeats a key that the core has already relayed.
func (t *Testbed) CheckReload(ctx context.Context) Outcome {
	w := t.Warning(t.First, t.Second)
	tai := t.TAI(t.First)
	if _, o := t.Deliver(ctx, w, In(tai), t.peersIn(tai)...); !o.Passed() {
		return o
	}
	if err := t.Disturb(ctx, t.First, ran.Restart); err != nil {
		return Inconclusive.Because("%v", err)
	}
	t.Settle(ctx)
	t.seen.beginCheck()
	reload := *w
	reload.Area.Cells = w.Area.Cells[:1]
	if o := t.ReachesOnly(ctx, &reload, t.First, Fail); !o.Passed() {
		return o.Within("the reload")
	}
	return Pass.Because("only the restarted node got the warning again")
}
