package conformance

import (
	"context"
	"crypto/rand"
	"net/http"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// subscription is one that the AMF has made.
type subscription struct {
	rawnamf.Subscription
	rawnamf.Created
	deleted bool
}

// subscribe returns nil unless the AMF has made a subscription and shown its id.
func (c *cbcf) subscribe(ctx context.Context, class rawnamf.Class, instanceID string) (*subscription, rawnamf.Answer, suite.Outcome) {
	if err := ctx.Err(); err != nil {
		return nil, rawnamf.Answer{}, suite.Inconclusive.Because("%v", err)
	}
	s := &subscription{Subscription: rawnamf.Subscription{Class: class, Callback: c.route(), InstanceID: instanceID, CorrelationID: rand.Text()}}
	// An interrupted request could leave a subscription whose id nobody knows.
	a, err := c.client.Subscribe(context.WithoutCancel(ctx), s.Subscription)
	o := c.accepted(ctx, "NonUeN2InfoSubscribe", subscribed, a, err)
	if !o.Passed() {
		return nil, a, o
	}
	o = suite.Pass.Because("%s gets 201 with an id and its Location", class)
	if s.Created, err = a.Created(); err != nil {
		o = nonStandard(a, err)
	}
	if s.ID == "" {
		return nil, a, o
	}
	c.subscriptions = append(c.subscriptions, s)
	return s, a, o
}

func (c *cbcf) checkSubscribe(ctx context.Context) suite.Outcome {
	s, a, o := c.subscribe(ctx, rawnamf.Indications, c.instanceID)
	if o.Verdict == suite.Fail && a.Status/100 == 4 {
		// Some AMFs know only the class of the requests. The later checks can use that.
		if s, _, _ = c.subscribe(ctx, rawnamf.Requests, c.instanceID); s != nil {
			o.Finding = "class PWS is accepted, but for PWS-RF, " + o.Finding
		}
	}
	c.indications, c.Works[subscribed] = s, s != nil
	return o
}

func (c *cbcf) checkSubscribeResponses(ctx context.Context) suite.Outcome {
	s, a, o := c.subscribe(ctx, rawnamf.Responses, c.instanceID)
	if c.Works[subscribed] && (a.Status/100 == 4 || a.NoOperation()) {
		o = suite.NotSupported.Because("PWS-BCAL is refused with %s", a)
		if c.indications.Class == rawnamf.Requests {
			s = c.indications
		}
	}
	c.responses, c.Works[awaitsResponses] = s, s != nil
	return o
}

func (c *cbcf) unsubscribe(ctx context.Context, s *subscription) suite.Outcome {
	a, err := c.client.Unsubscribe(ctx, s.Created)
	if o := c.accepted(ctx, "NonUeN2InfoUnSubscribe", subscribed, a, err); !o.Passed() {
		return o
	}
	if s.deleted = true; a.Status != http.StatusNoContent {
		return suite.Fail.Because("not as TS 29.518 says: the answer is %s, not 204", a)
	}
	return suite.Pass.Because("204")
}

func (c *cbcf) checkUnsubscribe(ctx context.Context) suite.Outcome {
	for _, s := range c.subscriptions {
		if s.deleted {
			continue
		}
		if o := c.unsubscribe(ctx, s); !o.Passed() {
			return o
		}
	}
	c.Works[unsubscribed] = true
	if !c.Works[suite.ReportsWarnings] && !c.Works[indicates] {
		return suite.NotRun.Because("the answer is 204, but no notification ever came that could now stop")
	}
	// Older notifications may still be on their way. So the nodes now send what they
	// have not sent before: a response with a new key, and a failure of the first gNB.
	var key dedupe.Key
	if c.Works[suite.ReportsWarnings] {
		x, o := c.deliver(ctx, c.Warning(firstGNB), c.to(firstGNB), firstGNB)
		if !o.Passed() {
			return o
		}
		key = x.Key
	}
	if err := c.Disturb(ctx, firstGNB, ran.Fail); err != nil {
		return suite.Inconclusive.Because("%v", err)
	}
	c.Settle(ctx)
	if c.Reported(warning.TypeResponse, key).Messages+len(c.inbox.Since(0, c.indication(firstGNB, warning.TypeFailure))) > 0 {
		return suite.Fail.Because("a notification came after the subscriptions were deleted")
	}
	return suite.Pass.Because("204, and nothing was notified afterwards")
}

func (c *cbcf) checkUnsubscribeUnknown(ctx context.Context) suite.Outcome {
	a, err := c.client.Unsubscribe(ctx, c.indications.Created)
	if err != nil {
		return suite.Fail.Because("%v", err)
	}
	if err := a.NoSubscription(); err != nil {
		return nonStandard(a, err)
	}
	return suite.Pass.Because("deleting a subscription again gets 404")
}
