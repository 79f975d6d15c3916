package conformance

import (
	"context"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

func (c *cbcf) checkRouteByRAT(ctx context.Context) suite.Outcome {
	nr, o := c.deliver(ctx, c.Warning(firstGNB, secondGNB), c.in(cells.NR, c.tai()), firstGNB, secondGNB)
	if !o.Passed() {
		return o
	}
	// Without an ng-eNB the AMF may refuse this, but must not give it to the gNBs.
	lte, o := c.send(ctx, c.Warning(ngENB), c.in(cells.EUTRA, c.tai()), c.Up(ngENB))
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
	x, o := c.deliver(ctx, c.Warning(firstGNB), t, firstGNB)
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
