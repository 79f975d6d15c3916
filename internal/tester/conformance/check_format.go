package conformance

import (
	"context"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
)

// These checks judge the notifications that the earlier ones have caused.

// subscriptionOf returns nil for a notification at the end of a redirect.
func (c *cbcf) subscriptionOf(n rawnamf.Notification) *subscription {
	if i := slices.IndexFunc(c.subscriptions, func(s *subscription) bool { return s.Callback == n.Route }); i >= 0 {
		return c.subscriptions[i]
	}
	return nil
}

func (c *cbcf) judge(match func(rawnamf.Notification) bool, what string, rule func(rawnamf.Notification) error) suite.Outcome {
	all := c.inbox.Since(0, func(n rawnamf.Notification) bool { return c.subscriptionOf(n) != nil && match(n) })
	if len(all) == 0 {
		return suite.NotRun.Because("there is no notification to judge")
	}
	for _, n := range all {
		if err := rule(n); err != nil && readable(n) {
			return suite.Fail.Because("with a %s, %v", n.Message.Type(), err)
		} else if err != nil {
			return suite.Fail.Because("%v", err)
		}
	}
	return suite.Pass.Because("all %d notifications have %s", len(all), what)
}

// each is a check that holds every readable notification to a rule.
func (c *cbcf) each(what string, rule func(rawnamf.Notification) error) func(context.Context) suite.Outcome {
	return func(context.Context) suite.Outcome { return c.judge(readable, what, rule) }
}

func (c *cbcf) checkMultipart(context.Context) suite.Outcome {
	return c.judge(anything, "a JSON part and the NGAP part that it refers to", func(n rawnamf.Notification) error { return n.Framing })
}

func (c *cbcf) checkHTTP2(context.Context) suite.Outcome {
	o := c.judge(anything, "come over HTTP/2", func(n rawnamf.Notification) error {
		if n.Protocol != "HTTP/2.0" {
			return fmt.Errorf("the protocol is %s, not HTTP/2", n.Protocol)
		}
		return nil
	})
	if o.Verdict == suite.Fail && (c.opts.Client.HTTP1 || c.opts.Callback.URL != "") {
		return suite.NotRun.Because("--http1, or a proxy at the callback URL, may be why notifications do not come over HTTP/2")
	}
	return o
}

func (c *cbcf) rightSubscription(n rawnamf.Notification) error {
	s := c.subscriptionOf(n)
	if s.Class != rawnamf.Requests && s.Class != n.RightClass() {
		return fmt.Errorf("the callback is that of the subscription to %s", s.Class)
	}
	if n.SubscriptionID() != s.ID {
		return fmt.Errorf("n2NotifySubscriptionId is %.40q, not %.40q", n.SubscriptionID(), s.ID)
	}
	return nil
}

func (c *cbcf) checkCorrelation(context.Context) suite.Outcome {
	has := func(n rawnamf.Notification) bool { return n.CorrelationID() != "" }
	o := c.judge(has, "their subscription's notifCorrelationId", func(n rawnamf.Notification) error {
		if want := c.subscriptionOf(n).CorrelationID; n.CorrelationID() != want {
			return fmt.Errorf("notifCorrelationId is %.40q, not %q", n.CorrelationID(), want)
		}
		return nil
	})
	if o.Verdict == suite.NotRun && len(c.inbox.Since(0, readable)) > 0 {
		return suite.NotSupported.Because("no notification has a notifCorrelationId")
	}
	return o
}
