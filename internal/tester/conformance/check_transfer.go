package conformance

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

func (c *cbcf) checkReachable(ctx context.Context) suite.Outcome {
	a, err := c.client.Get(ctx)
	if errors.Is(err, rawnamf.ErrOtherHost) {
		return suite.Inconclusive.Because("%v", err)
	} else if err != nil {
		return suite.Fail.Because("%v; check the address, http against https, the certificates, and HTTP/2 against HTTP/1.1", err)
	}
	c.Works[reachable] = true
	return suite.Pass.Because("%s answers over %s", c.client.Root(), a.Protocol)
}

func (c *cbcf) checkAnswer(ctx context.Context) suite.Outcome {
	x, o := c.send(ctx, c.Warning(firstGNB), c.to(firstGNB), true)
	if !o.Passed() {
		return o
	}
	c.Works[transfers] = true
	// The next check judges delivery, but must not start before this warning has shown itself.
	c.Arrives(ctx, x.PDU, firstGNB)
	o = x.judge()
	c.Works[answers] = o.Passed()
	return o
}

func (c *cbcf) checkCancelAnswer(context.Context) suite.Outcome { return c.cancelled.judge() }

func (x exchange) judge() suite.Outcome {
	if err := x.answer.Initiated(x.Transfer); err != nil {
		return nonStandard(x.answer, err)
	}
	return suite.Pass.Because("200 with the request's key and procedure code")
}

// checkWarningUnchanged sends the longest text, coordinates, and a period that
// S1AP could not carry: what an AMF that decodes and encodes again might lose.
func (c *cbcf) checkWarningUnchanged(ctx context.Context) suite.Outcome {
	w := c.Warning(firstGNB)
	w.Content, w.Coordinates, w.Period = suite.LongestContent(), suite.Coordinates(), 6000
	x, o := c.deliver(ctx, w, c.to(firstGNB), firstGNB)
	if !o.Passed() {
		return o
	}
	return c.Unchanged(ctx, x.PDU, firstGNB)
}

func (c *cbcf) checkCancelUnchanged(ctx context.Context) suite.Outcome {
	w := c.Warning(firstGNB)
	if _, o := c.deliver(ctx, w, c.to(firstGNB), firstGNB); !o.Passed() {
		return o
	}
	x, o := c.deliver(ctx, suite.CancelOf(w), c.in(cells.NR, c.tai()), firstGNB)
	if !o.Passed() {
		return o
	}
	c.Works[cancels], c.cancelled = true, x
	return c.Unchanged(ctx, x.PDU, firstGNB)
}

func (c *cbcf) checkUnknownTAI(ctx context.Context) suite.Outcome {
	want := []cells.TAI{c.UnservedTAI()}
	w, t := c.Warning(firstGNB), c.in(cells.NR, c.tai(), want[0])
	started, o := c.deliver(ctx, w, t, firstGNB)
	if !o.Passed() {
		return o
	}
	stopped, o := c.deliver(ctx, suite.CancelOf(w), t, firstGNB)
	if !o.Passed() {
		return o
	}
	var reported []string
	for i, x := range []exchange{started, stopped} {
		what := []string{"a warning", "a cancel"}[i]
		switch got, err := x.answer.UnknownTAIs(); {
		case err != nil:
			return nonStandard(x.answer, err)
		case got != nil && !slices.Equal(got, want):
			return suite.Fail.Because("unknownTaiList is %v in the answer to %s, not %v", got[:min(len(got), 8)], what, want)
		case got != nil:
			reported = append(reported, what)
		}
	}
	if reported == nil {
		return suite.NotSupported.Because("no answer has an unknownTaiList")
	}
	return suite.Pass.Because("reported for %s", strings.Join(reported, " and for "))
}

// checkRefusal uses the one refusal that a correct request can provoke.
func (c *cbcf) checkRefusal(ctx context.Context) suite.Outcome {
	x, o := c.send(ctx, c.Warning(firstGNB), c.in(cells.NR, c.UnservedTAI()), false)
	if x.answer.Status == 0 {
		return o
	}
	if x.answer.Success() {
		return suite.NotSupported.Because("a warning for none but unserved TAIs is accepted")
	}
	if err := x.answer.Refusal(); err != nil {
		return nonStandard(x.answer, err)
	}
	c.Works[refuses], c.refused = true, x.answer
	return suite.Pass.Because("a warning for none but unserved TAIs gets a well-formed %d", x.answer.Status)
}

func (c *cbcf) checkRefusalCause(context.Context) suite.Outcome {
	switch cause := c.refused.NamfCause(); cause {
	case "":
		return suite.NotSupported.Because("the refusal has no pwsErrorInfo")
	case "4":
		return suite.Pass.Because("namfCause is 4, tracking area not valid")
	default:
		return suite.Fail.Because("namfCause is %s, not 4 (tracking area not valid)", cause)
	}
}

func (c *cbcf) checkSubscriptionMissing(ctx context.Context) suite.Outcome {
	if c.falselyMissing {
		return suite.Fail.Because("n2PwsSubMissInd was true although the sender had subscribed to responses")
	}
	t := c.to(firstGNB)
	t.InstanceID = rawnamf.NewInstanceID()
	// This sender has no subscription, even if one of the suite's could not be deleted.
	c.responses = nil
	x, o := c.deliver(ctx, c.Warning(firstGNB), t, firstGNB)
	if !o.Passed() {
		return o
	}
	if !x.answer.SubscriptionMissing() {
		return suite.NotSupported.Because("a sender without a subscription is not told so")
	}
	return suite.Pass.Because("n2PwsSubMissInd is true only for a sender without a subscription")
}
