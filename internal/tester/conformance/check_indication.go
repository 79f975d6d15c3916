package conformance

import (
	"bytes"
	"context"
	"net/http"
	"slices"

	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// indication matches what one of the suite's nodes has indicated.
func (c *cbcf) indication(node string, t warning.Type) func(rawnamf.Notification) bool {
	return func(n rawnamf.Notification) bool {
		switch m := n.Message.(type) {
		case *warning.Failure:
			return t == m.Type() && m.Node == c.ID(node)
		case *warning.Restart:
			return t == m.Type() && m.Node == c.ID(node)
		}
		return false
	}
}

func (c *cbcf) checkFailure(ctx context.Context) suite.Outcome {
	return c.forwards(ctx, ran.Fail, warning.TypeFailure)
}

func (c *cbcf) checkRestart(ctx context.Context) suite.Outcome {
	return c.forwards(ctx, ran.Restart, warning.TypeRestart)
}

// forwards disturbs a cell of the second gNB and expects the indication.
func (c *cbcf) forwards(ctx context.Context, fault ran.FaultKind, t warning.Type) suite.Outcome {
	mark := c.inbox.Mark()
	if err := c.Disturb(ctx, secondGNB, fault); err != nil {
		return suite.Inconclusive.Because("%v", err)
	}
	var heard []rawnamf.Notification
	c.Await(ctx, func() bool {
		heard = c.inbox.Since(mark, c.indication(secondGNB, t))
		return len(heard) > 0 || c.Objection(secondGNB) != ""
	})
	switch {
	case len(heard) > 0:
		if sent := slices.Concat(c.Sent(secondGNB, t)...); !bytes.Equal(heard[0].PDU, sent) {
			return suite.Fail.Because("the node sent %x, but the subscriber got %.100x", sent, heard[0].PDU)
		}
		c.Works[indicates] = t == warning.TypeRestart && c.Await(ctx, c.restartAt(mark, c.indications.Callback))
		if t == warning.TypeRestart && !c.Works[indicates] {
			return suite.Fail.Because("it came, but not to the subscription to %s", c.indications.Class)
		}
		return suite.Pass.Because("reached the subscriber unchanged")
	case c.Objection(secondGNB) != "":
		return suite.NotSupported.Because("the AMF answers %s with %s", t, c.Objection(secondGNB))
	case c.inbox.Mark() == 0:
		return suite.Inconclusive.Because("nothing at all has reached %s: either the AMF forwards no %s, or it cannot reach --callback", c.listener.Root(), t)
	}
	return suite.Fail.Because("no readable %s reached the subscriber within %s", t, c.Timeout)
}

func at(route string) func(rawnamf.Notification) bool {
	return func(n rawnamf.Notification) bool { return n.Route == route }
}

// restartAt is the condition that the second gNB's restart has come to a route.
func (c *cbcf) restartAt(mark int, route string) func() bool {
	return func() bool {
		return slices.ContainsFunc(c.inbox.Since(mark, at(route)), c.indication(secondGNB, warning.TypeRestart))
	}
}

func (c *cbcf) checkEverySubscriber(ctx context.Context) suite.Outcome {
	second, a, o := c.subscribe(ctx, c.indications.Class, rawnamf.NewInstanceID())
	if a.Status == http.StatusForbidden {
		return suite.NotRun.Because("the AMF's policy admits no second CBCF: the answer is %s", a)
	} else if second == nil {
		return o
	}
	mark := c.inbox.Mark()
	if err := c.Disturb(ctx, secondGNB, ran.Restart); err != nil {
		return suite.Inconclusive.Because("%v", err)
	}
	for i, s := range []*subscription{c.indications, second} {
		if !c.Await(ctx, c.restartAt(mark, s.Callback)) {
			return suite.Fail.Because("with two subscribers, the %s got no Restart Indication within %s", []string{"first", "second"}[i], c.Timeout)
		}
	}
	return suite.Pass.Because("both of two subscribers got a Restart Indication")
}

// checkRedirect tries 308 last, because an AMF may keep to its Location for good.
func (c *cbcf) checkRedirect(ctx context.Context) suite.Outcome {
	s := c.indications
	for _, status := range []int{http.StatusTemporaryRedirect, http.StatusPermanentRedirect} {
		elsewhere, mark := c.route(), c.inbox.Mark()
		c.listener.Redirect(s.Callback, status, elsewhere)
		if err := c.Disturb(ctx, secondGNB, ran.Restart); err != nil {
			return suite.Inconclusive.Because("%v", err)
		}
		followed := c.Await(ctx, c.restartAt(mark, elsewhere))
		// Later checks must not depend on redirects.
		c.listener.Redirect(s.Callback, http.StatusNoContent, "")
		wrong := c.inbox.Since(mark, at(elsewhere))
		switch {
		case followed:
		case len(wrong) > 0:
			return suite.Fail.Because("after %d, what came to the Location is not the same notification (%v)", status, wrong[0].Framing)
		case !c.restartAt(mark, s.Callback)():
			return suite.NotRun.Because("no notification came that could be redirected")
		case status == http.StatusPermanentRedirect:
			return suite.Fail.Because("307 is followed, but 308 is not")
		case s.FollowsRedirects:
			return suite.Fail.Because("the AMF claims the feature ES3XX, but does not follow 307")
		default:
			return suite.NotSupported.Because("a notification that is answered with 307 is not sent again")
		}
	}
	return suite.Pass.Because("a notification follows 307 and 308")
}
