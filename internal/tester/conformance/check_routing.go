package conformance

import (
	"context"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/ran"
)

func (c *cbcf) checkRouteByNode(ctx context.Context) suite.Outcome {
	x, o := c.deliver(ctx, c.warning(firstGNB, secondGNB), c.to(secondGNB), secondGNB)
	if !o.Passed() {
		return o
	}
	c.Settle(ctx)
	if strays := c.Strays(x.PDU, secondGNB); strays != "" {
		return suite.Fail.Because("a warning for %s also reached %s", secondGNB, strays)
	}
	return suite.Pass.Because("only the named node got it")
}

func (c *cbcf) checkRouteByTAI(ctx context.Context) suite.Outcome {
	x, o := c.deliver(ctx, c.warning(firstGNB, secondGNB), c.in(cells.NR, c.tai()), firstGNB, secondGNB)
	if !o.Passed() {
		return o
	}
	// This shows an AMF that ignores the list even when it serves only one TAC.
	// It may well refuse such a transfer.
	nowhere, o := c.send(ctx, c.warning(firstGNB), c.in(cells.NR, c.unservedTAI()), false)
	if nowhere.answer.Status == 0 {
		return o
	}
	c.Settle(ctx)
	if strays := c.Strays(x.PDU, firstGNB, secondGNB, ngENB); strays != "" {
		return suite.Fail.Because("a warning for TAI %s also reached %s, which is in another", c.tai(), strays)
	}
	if strays := c.Strays(nowhere.PDU); strays != "" {
		return suite.Fail.Because("a warning for TAI %s, which no node serves, reached %s", c.unservedTAI(), strays)
	}
	if !c.Up(farGNB) {
		return suite.Pass.Because("the TAI's nodes got it, and none got a warning for an unserved TAI (no node in a second TAC)")
	}
	// An AMF that reads only the first TAI of a list has passed so far.
	far := cells.TAI{PLMN: c.opts.PLMN, TAC: c.Network.Nodes[2].Cells[0].TAC}
	if _, o := c.deliver(ctx, c.warning(firstGNB, farGNB), c.in(cells.NR, c.tai(), far), firstGNB, farGNB); !o.Passed() {
		return suite.Outcome{Verdict: o.Verdict, Finding: "with two TAIs: " + o.Finding}
	}
	return suite.Pass.Because("the TAI's nodes got it, and the node in another TAI only when that was listed too")
}

func (c *cbcf) checkRouteByRAT(ctx context.Context) suite.Outcome {
	nr, o := c.deliver(ctx, c.warning(firstGNB, secondGNB), c.in(cells.NR, c.tai()), firstGNB, secondGNB)
	if !o.Passed() {
		return o
	}
	// Without an ng-eNB the AMF may refuse this, but must not give it to the gNBs.
	lte, o := c.send(ctx, c.warning(ngENB), c.in(cells.EUTRA, c.tai()), c.Up(ngENB))
	if o.Passed() && c.Up(ngENB) {
		o = c.Arrives(ctx, lte.PDU, ngENB)
	}
	if !o.Passed() && (c.Up(ngENB) || lte.answer.Status == 0) {
		return o
	}
	c.Settle(ctx)
	// The TAI is another check's business.
	if strays := c.Strays(nr.PDU, firstGNB, secondGNB, farGNB); strays != "" {
		return suite.Fail.Because("a warning with ratSelector NR also reached %s", strays)
	}
	if strays := c.Strays(lte.PDU, ngENB); strays != "" {
		return suite.Fail.Because("a warning with ratSelector E-UTRA reached %s", strays)
	}
	if !c.Up(ngENB) {
		return suite.Pass.Because("NR reached the gNBs, and E-UTRA did not (no ng-eNB)")
	}
	return suite.Pass.Because("NR reached only gNBs, and E-UTRA only the ng-eNB")
}

// checkPrecedence names a node beside the TAI that it shares with another.
func (c *cbcf) checkPrecedence(ctx context.Context) suite.Outcome {
	t := c.to(firstGNB)
	t.TAIs = []cells.TAI{c.tai()}
	x, o := c.deliver(ctx, c.warning(firstGNB), t, firstGNB)
	if x.answer.Status/100 == 4 {
		return suite.NotSupported.Because("nodes beside TAIs are refused with %s", x.answer)
	} else if !o.Passed() {
		return o
	}
	c.Settle(ctx)
	if strays := c.Strays(x.PDU, firstGNB); strays != "" {
		return suite.NotSupported.Because("a warning for %s and its TAI also reached %s", firstGNB, strays)
	}
	return suite.Pass.Because("the named node got it, and the rest of its TAI did not")
}

// checkReload repeats a key that the AMF has already relayed.
func (c *cbcf) checkReload(ctx context.Context) suite.Outcome {
	w := c.warning(firstGNB, secondGNB)
	if _, o := c.deliver(ctx, w, c.in(cells.NR, c.tai()), firstGNB, secondGNB); !o.Passed() {
		return o
	}
	if err := c.Disturb(ctx, firstGNB, ran.Restart); err != nil {
		return suite.Inconclusive.Because("%v", err)
	}
	c.Settle(ctx)
	c.Forget()
	reload := *w
	reload.Area.Cells = w.Area.Cells[:1]
	x, o := c.deliver(ctx, &reload, c.to(firstGNB), firstGNB)
	if !o.Passed() {
		return suite.Outcome{Verdict: o.Verdict, Finding: "the reload: " + o.Finding}
	}
	c.Settle(ctx)
	if strays := c.Strays(x.PDU, firstGNB); strays != "" {
		return suite.Fail.Because("a reload for %s also reached %s", firstGNB, strays)
	}
	return suite.Pass.Because("only the restarted node got the warning again")
}
