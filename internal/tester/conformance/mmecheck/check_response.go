package mmecheck

import (
	"context"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

func (c *cbc) checkResponse(ctx context.Context) suite.Outcome {
	x, o := c.send(ctx, request{message: c.Warning(c.First), route: suite.To(c.First), awaited: true})
	if !o.Passed() {
		return o
	}
	c.Works[accepts] = true
	// The next check judges delivery, but must not start before this warning has shown itself.
	c.Arrives(ctx, x.PDU, c.First)
	return o
}

func (c *cbc) checkStopResponse(ctx context.Context) suite.Outcome {
	w := c.Warning(c.First)
	if _, o := c.deliver(ctx, request{message: w}); !o.Passed() {
		return o
	}
	c.Settle(ctx)
	_, o := c.Send(ctx, suite.CancelOf(w), suite.To(c.First), false)
	c.Works[stops] = o.Passed()
	return o
}

// checkAtOnce loses the responses of all the suite's eNBs in the tracking area.
func (c *cbc) checkAtOnce(ctx context.Context) (o suite.Outcome) {
	nodes := c.NodesIn(c.TAI(c.First))
	c.Settle(ctx) // the responses to earlier requests must not be lost
	for _, node := range nodes {
		if err := c.Mute(node, true); err != nil {
			return suite.Inconclusive.Because("%v", err)
		}
		defer c.Mute(node, false) //nolint:errcheck // the same call has just worked
	}
	requests := []warning.Message{c.Warning(c.First)}
	if c.Works[deliversStops] {
		requests = append(requests, suite.CancelOf(c.Warning(c.First)))
	}
	for _, m := range requests {
		if _, o := c.Deliver(ctx, m, suite.To(c.First), nodes...); !o.Passed() {
			return o.Within("while the eNBs are silent")
		}
	}
	return suite.Pass.Because("the response comes although no eNB answers")
}

// bothRequests returns a new warning and, if Stops arrive, its cancel.
func (c *cbc) bothRequests() []warning.Message {
	w := c.Warning(c.First)
	if !c.Works[deliversStops] {
		return []warning.Message{w}
	}
	return []warning.Message{w, suite.CancelOf(w)}
}

func nameOf(m warning.Message) string { return sbcap.Protocol.MessageName(m.Type()) }

func (c *cbc) checkUnknownTAI(ctx context.Context) suite.Outcome {
	want := []cells.TAI{c.UnservedTAI()}
	var reported []string
	for _, m := range c.bothRequests() {
		x, o := c.deliver(ctx, request{message: m, route: suite.In(c.TAI(c.First), want[0])})
		if !o.Passed() {
			return o.Within("with a served and an unserved TAI")
		}
		if got := x.response.UnknownTAIs; len(got) > 0 && !slices.Equal(got, want) {
			return suite.Fail.Because("the Unknown Tracking Area List for a %s is %v, not %v", nameOf(m), got[:min(len(got), 8)], want)
		} else if len(got) > 0 {
			reported = append(reported, nameOf(m))
		}
	}
	if reported == nil {
		return suite.NotSupported.Because("no response has an Unknown Tracking Area List")
	}
	return suite.Pass.Because("reported for a %s", strings.Join(reported, " and a "))
}

// checkOnlyUnknownTAIs allows an MME that knows nothing of unknown TAIs, and accepts.
func (c *cbc) checkOnlyUnknownTAIs(ctx context.Context) suite.Outcome {
	var refused []string
	for _, m := range c.bothRequests() {
		x, o := c.send(ctx, request{message: m, route: suite.In(c.UnservedTAI())})
		switch {
		case x.response != nil && len(x.response.UnknownTAIs) > 0:
			return suite.Fail.Because("a %s gets %s and an Unknown Tracking Area List, not cause 4 alone", nameOf(m), x)
		case x.refusedWith(sbcap.CauseTrackingAreaNotValid):
			refused = append(refused, nameOf(m))
		case !o.Passed():
			return o.Within("in place of cause 4")
		}
	}
	if refused == nil {
		return suite.NotSupported.Because("a request for none but unserved TAIs is accepted")
	}
	return suite.Pass.Because("cause 4 (tracking area not valid) for a %s", strings.Join(refused, " and a "))
}

// checkUnknownENB leaves the cause open, as the standard does.
func (c *cbc) checkUnknownENB(ctx context.Context) suite.Outcome {
	x, o := c.send(ctx, request{
		message: c.Warning(c.First), route: suite.To(c.First),
		adjust: func(m *sbcap.Request) { m.EPS.Node = &c.Probe.Node },
	})
	if x.response == nil {
		return o
	}
	c.Settle(ctx)
	if strays := c.Strays(x.PDU); strays != "" {
		return suite.Fail.Because("a warning for an eNB that is not connected reached %s", strays)
	}
	return suite.Pass.Because("it gets %s, and reaches no other eNB", x)
}
