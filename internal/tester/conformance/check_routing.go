package conformance

import (
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/ran"
)

func (b *testbed) checkRouteByNode(ctx context.Context) outcome {
	x, o, ok := b.deliver(ctx, b.warning(b.nodes(secondGNB)), secondGNB)
	if !ok {
		return o
	}
	if misrouted := b.misrouted(ctx, x.Transfer, secondGNB); misrouted != "" {
		return fail("a warning for %s also reached %s", secondGNB, misrouted)
	}
	return pass("only the named node got it")
}

func (b *testbed) inTAI(rat *cells.RAT) cbcf.Target {
	return cbcf.Target{TAIs: []cells.TAI{b.tai()}, RAT: rat}
}

func (b *testbed) checkRouteByTAI(ctx context.Context) outcome {
	x, o, ok := b.deliver(ctx, b.warning(b.inTAI(nil)), firstGNB, secondGNB)
	if !ok {
		return o
	}
	// This shows an AMF that ignores the list even when it serves only one TAC.
	// It may well refuse such a transfer.
	nowhere, _ := b.send(ctx, b.warning(cbcf.Target{TAIs: []cells.TAI{b.unservedTAI()}}))
	if misrouted := b.misrouted(ctx, x.Transfer, firstGNB, secondGNB, ngENB); misrouted != "" {
		return fail("a warning for TAI %s also reached %s, which is in another", b.tai(), misrouted)
	}
	if misrouted := b.misrouted(ctx, nowhere.Transfer); misrouted != "" {
		return fail("a warning for TAI %s, which no node serves, reached %s", b.unservedTAI(), misrouted)
	}
	if !b.seen.up(farGNB) {
		return pass("the TAI's nodes got it, and none got a warning for an unserved TAI (no node in a second TAC)")
	}
	return pass("the TAI's nodes got it, and the node in another TAI did not")
}

func (b *testbed) checkRouteByRAT(ctx context.Context) outcome {
	if e, _ := b.seen.link(ngENB); e.Link != ran.LinkUp {
		return unsupported("the AMF does not take an ng-eNB: %s", e.Reason)
	}
	for rat, rightful := range [][]string{cells.NR: {firstGNB, secondGNB}, cells.EUTRA: {ngENB}} {
		x, o, ok := b.deliver(ctx, b.warning(b.inTAI(new(cells.RAT(rat)))), rightful...)
		if !ok {
			return o
		}
		if rat == int(cells.NR) {
			rightful = append(rightful, farGNB) // the TAI is another check's business
		}
		if misrouted := b.misrouted(ctx, x.Transfer, rightful...); misrouted != "" {
			return fail("a warning with ratSelector %s also reached %s", cells.RAT(rat), misrouted)
		}
	}
	return pass("NR reached only gNBs, and E-UTRA only the ng-eNB")
}

// checkUnknownTAI settles for a list in the answer to the cancel alone, the only
// place where the text of TS 29.518 names it.
func (b *testbed) checkUnknownTAI(ctx context.Context) outcome {
	want := []cells.TAI{b.unservedTAI()}
	w := b.warning(cbcf.Target{TAIs: []cells.TAI{b.tai(), want[0]}})
	var lists [2][]cells.TAI
	for i, req := range []cbcf.Request{w, cancelOf(w)} {
		x, err := b.send(ctx, req)
		if err != nil {
			return failed(err)
		}
		lists[i] = x.result.UnknownTAIs
	}
	switch {
	case !slices.Equal(lists[1], want):
		return fail("unknownTaiList is %.200v in the answer to a cancel, not %v", lists[1], want)
	case len(lists[0]) == 0:
		return pass("reported for a cancel, though not for a warning")
	case !slices.Equal(lists[0], want):
		return fail("unknownTaiList is %.200v in the answer to a warning, not %v", lists[0], want)
	}
	return pass("reported for a warning and for a cancel")
}

// checkReload repeats a key that the AMF has already relayed, and names the node
// beside the TAI that it shares with others.
func (b *testbed) checkReload(ctx context.Context) outcome {
	w := b.warning(b.inTAI(nil))
	if _, o, ok := b.deliver(ctx, w, firstGNB, secondGNB); !ok {
		return o
	}
	if err := b.fleet.Apply(firstGNB, ran.Fault{Kind: ran.Restart, Cells: []cells.ID{1}}); err != nil {
		return fail("%v", err)
	}
	b.settle(ctx)
	b.seen.forget()
	w.Target.Nodes, w.Area.Cells = b.nodes(firstGNB).Nodes, b.cellsOf(firstGNB)[:1]
	x, o, ok := b.deliver(ctx, w, firstGNB)
	if !ok {
		o.finding = "the reload: " + o.finding
		return o
	}
	if misrouted := b.misrouted(ctx, x.Transfer, firstGNB); misrouted != "" {
		return fail("a reload for %s also reached %s", firstGNB, misrouted)
	}
	return pass("only the restarted node got the warning again")
}
