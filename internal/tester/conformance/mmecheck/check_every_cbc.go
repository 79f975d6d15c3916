package mmecheck

import (
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

func (c *cbc) checkEveryCBC(ctx context.Context) suite.Outcome {
	if !c.Works[restarts] && !c.Works[failures] && !c.Works[suite.ReportsWarnings] && !c.Works[suite.ReportsCancels] {
		return suite.NotRun.Because("the MME sends no indication")
	}
	second, err := c.connect(ctx)
	if err != nil {
		return suite.NotRun.Because("the MME admits no second CBC at this address: %v", err)
	}
	// Once the MME has answered on the new association, it knows of it. An MME that
	// tells CBCs by their address now serves only one of the two.
	o := suite.NotRun.Because("the MME takes two associations from one address for one CBC")
	if !slices.ContainsFunc([]*association{second, c.link}, func(a *association) bool {
		x, _ := c.ping(ctx, a)
		return !x.Answered
	}) {
		o = c.reachBoth(ctx, second)
	}
	_ = second.conn.Close() // the verdict is in
	if o.Passed() {
		return o
	}
	// The MME may have forgotten the first association in favour of the second.
	_ = c.link.conn.Close() // likewise
	c.Settle(ctx)
	if link, err := c.connect(ctx); err == nil {
		c.link = link
	}
	return o
}

// reachBoth expects each kind of indication that the MME sends on both associations.
func (c *cbc) reachBoth(ctx context.Context, second *association) suite.Outcome {
	const step = "with two CBCs"
	w := c.Warning(c.First)
	for _, r := range []struct {
		request  warning.Message
		response warning.Type
		shown    suite.Ability
	}{{w, warning.TypeResponse, suite.ReportsWarnings}, {suite.CancelOf(w), warning.TypeCancelResponse, suite.ReportsCancels}} {
		if !c.Works[r.shown] {
			continue
		}
		if _, o := c.Deliver(ctx, r.request, suite.To(c.First).Reporting(), c.First); !o.Passed() {
			return o.Within(step)
		}
		for i, a := range []*association{c.link, second} {
			if !c.Await(ctx, func() bool { return a.reported(r.response, w.Key).Messages > 0 }) {
				return suite.Fail.Because("%s, the %s got no indication for the first one's %s", step, []string{"first", "second"}[i], nameOf(r.request))
			}
		}
	}
	for _, f := range []struct {
		kind  ran.FaultKind
		shown suite.Ability
	}{{ran.Fail, failures}, {ran.Restart, restarts}} {
		if !c.Works[f.shown] {
			continue
		}
		if o := c.forwards(ctx, c.Second, ran.Fault{Kind: f.kind, Cells: []cells.ID{2}}, c.link, second); o.Verdict == suite.NotSupported {
			return proven(o, step)
		}
	}
	return suite.Pass.Because("two CBCs both got each kind of indication")
}
