package conformance

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// cbcf is the suite's end of Namf towards one AMF.
type cbcf struct {
	*suite.Testbed
	opts     Options
	client   *rawnamf.Client
	listener *rawnamf.Listener
	inbox    suite.Inbox[rawnamf.Notification]

	instanceID string
	// subscriptions is all that were made, and indications and responses the two
	// that the checks listen to.
	subscriptions          []*subscription
	indications, responses *subscription

	// Answers that a later check judges.
	cancelled exchange
	refused   rawnamf.Answer
	// falselyMissing is set if n2PwsSubMissInd came although there was a subscription.
	falselyMissing bool
}

func newCBCF(bed *suite.Testbed, root string, opts Options, listener *rawnamf.Listener) (c *cbcf, err error) {
	c = &cbcf{Testbed: bed, opts: opts, listener: listener, instanceID: rawnamf.NewInstanceID()}
	settings := rawnamf.Options{Token: opts.Client.Token, HTTP1: opts.Client.HTTP1, Timeout: opts.Timeout, Network: opts.network}
	if opts.Client.TLS != (namf.TLSFiles{}) {
		if settings.TLS, err = opts.Client.TLS.Load(); err != nil {
			return nil, err
		}
	}
	if c.client, err = rawnamf.NewClient(root, settings); err != nil {
		return nil, err
	}
	return c, listener.ReachableFrom(c.client)
}

// route returns a new callback URI that leads to the inbox.
func (c *cbcf) route() string {
	return c.listener.Route(func(n rawnamf.Notification) {
		c.inbox.Add(n)
		c.Wake()
	})
}

func anything(rawnamf.Notification) bool { return true }

func readable(n rawnamf.Notification) bool { return n.Message != nil }

func (c *cbcf) tai() cells.TAI { return c.TAI(firstGNB) }

// to is a transfer for named gNBs. A cancel has no such form in TS 23.041.
func (c *cbcf) to(nodes ...string) rawnamf.Transfer {
	t := rawnamf.Transfer{WantResponses: true, InstanceID: c.instanceID}
	for _, node := range nodes {
		t.GNBs = append(t.GNBs, c.ID(node))
	}
	return t
}

// in is a transfer for the nodes of one RAT in these TAIs.
func (c *cbcf) in(rat cells.RAT, tais ...cells.TAI) rawnamf.Transfer {
	t := c.to()
	t.RAT, t.TAIs = rat, tais
	return t
}

// exchange is a transfer and the AMF's answer, whose status is 0 if none came.
type exchange struct {
	rawnamf.Transfer
	answer rawnamf.Answer
}

// send is the suite's one way to the transfer operation. It passes if the AMF accepts.
func (c *cbcf) send(ctx context.Context, m warning.Message, t rawnamf.Transfer, awaited bool) (x exchange, o suite.Outcome) {
	var err error
	if t.PDU, err = c.Ask(m, awaited); err != nil {
		return x, suite.Inconclusive.Because("%v", err)
	}
	t.Key, _ = ngap.PeekKey(t.PDU)
	x.Transfer = t
	x.answer, err = c.client.Transfer(ctx, t)
	c.Note(m, err == nil, x.answer.Success())
	if x.answer.SubscriptionMissing() && c.responses != nil && !c.responses.deleted {
		c.falselyMissing = true
	}
	if o = c.accepted(ctx, "NonUeN2MessageTransfer", transfers, x.answer, err); !o.Passed() {
		c.Settle(ctx) // a foreign warning must be seen before the next request goes out
	}
	return x, o
}

// Send implements suite.Sender.
func (c *cbcf) Send(ctx context.Context, m warning.Message, r suite.Route, awaited bool) (suite.Exchange, suite.Outcome) {
	t := c.to(r.Nodes...)
	t.TAIs, t.WantResponses = r.TAIs, r.Report
	if cancel, ok := m.(*warning.Cancel); ok {
		t.RAT = cancel.Area.Cells[0].RAT
	}
	x, o := c.send(ctx, m, t, awaited)
	return suite.Exchange{PDU: x.PDU, Key: x.Key, Answered: x.answer.Status != 0}, o
}

// Reported implements suite.Sender. It reads every subscription's notifications.
func (c *cbcf) Reported(response warning.Type, key dedupe.Key) (r suite.Reports) {
	for _, n := range c.inbox.Since(0, readable) {
		if listed, ok := suite.Listed(n.Message, key); ok && n.Message.Type() == response {
			empty, err := n.EmptyNodes()
			r.Messages++
			r.Cells, r.Empty, r.EmptyErr = append(r.Cells, listed...), append(r.Empty, empty...), cmp.Or(r.EmptyErr, err)
		}
	}
	return r
}

// deliver sends a request and waits until these nodes have it.
func (c *cbcf) deliver(ctx context.Context, m warning.Message, t rawnamf.Transfer, nodes ...string) (exchange, suite.Outcome) {
	x, o := c.send(ctx, m, t, true)
	if !o.Passed() {
		return x, o
	}
	return x, c.Arrives(ctx, x.PDU, nodes...)
}

// accepted passes on any success, and otherwise says whose fault that is. An
// operation that has worked before cannot be missing or forbidden.
func (c *cbcf) accepted(ctx context.Context, operation string, worked suite.Ability, a rawnamf.Answer, err error) suite.Outcome {
	first := !c.Works[worked]
	switch {
	case errors.Is(err, rawnamf.ErrOtherHost):
		return suite.Inconclusive.Because("%v", err)
	case err != nil:
		return suite.Fail.Because("%s: %v", operation, err)
	case a.Success():
		return suite.Pass.Because("the answer is %s", a)
	case first && (a.NoBroadcast() || a.NoOperation() && (c.Works[subscribed] || c.Works[transfers] || c.client.IsNamf(ctx, a))):
		return suite.NotSupported.Because("%s is not supported: the answer is %s", operation, a)
	case first && a.NoOperation():
		return suite.Inconclusive.Because("nothing shows that %s is an AMF's API root, so check --sbi: the answer is %s", c.client.Root(), a)
	case a.Status == http.StatusUnauthorized || first && a.Status == http.StatusForbidden:
		return suite.Inconclusive.Because("%s is not allowed, so check the token and the AMF's policy: the answer is %s", operation, a)
	case a.Status == http.StatusTooManyRequests || a.Status == http.StatusServiceUnavailable:
		return suite.Inconclusive.Because("the AMF is too busy for %s: the answer is %s", operation, a)
	}
	return suite.Fail.Because("%s is refused with %s", operation, a)
}

func nonStandard(a rawnamf.Answer, err error) suite.Outcome {
	return suite.Fail.Because("not as TS 29.518 says: %v; the answer is %s", err, a)
}

// Alive implements suite.Sender. Once cancels are known to work it sends one for
// an unused key, because an AMF whose transfers hang may still answer a GET.
func (c *cbcf) Alive(ctx context.Context) (err error) {
	switch {
	case c.Works[cancels]:
		if x, o := c.Send(ctx, suite.CancelOf(c.Warning(firstGNB)), suite.In(c.tai()), false); !x.Answered {
			err = errors.New(o.Finding)
		}
	case c.Works[reachable]:
		if _, err = c.client.Get(ctx); err != nil {
			err = fmt.Errorf("on Namf: %w", err)
		}
	}
	return err
}

// Tidy implements suite.Sender.
func (c *cbcf) Tidy(ctx context.Context) {
	for _, s := range slices.Backward(c.subscriptions) {
		if s.deleted {
			continue
		}
		if _, err := c.client.Unsubscribe(ctx, s.Created); err != nil {
			return
		}
	}
	c.CancelTests(ctx)
}
