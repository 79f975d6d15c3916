package mmecheck

import (
	"context"
	"fmt"
	"strings"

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
