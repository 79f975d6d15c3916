package conformance

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// cbcf is the suite's end of Namf towards one AMF.
type cbcf struct {
	*suite.Testbed
	opts     Options
	client   *rawnamf.Client
	listener *rawnamf.Listener
	inbox    inbox

	instanceID string
	serial     dedupe.Serial
	// onAir is the warnings to cancel at the end.
	onAir map[dedupe.Key]*warning.Request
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
	c = &cbcf{
		Testbed: bed, opts: opts, listener: listener, instanceID: rawnamf.NewInstanceID(), onAir: map[dedupe.Key]*warning.Request{},
		// An AMF or a node may remember the keys of an earlier run.
		serial: dedupe.Serial(0x4000 | rand.N(0x3f00)),
	}
	settings := rawnamf.Options{Token: opts.Client.Token, HTTP1: opts.Client.HTTP1, Timeout: opts.Timeout}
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

const testText = "This is a test of the AMF. No action is needed."

// warning returns a test with a new key, for the cells of these nodes.
func (c *cbcf) warning(nodes ...string) *warning.Request {
	c.serial++
	dcs, content, _ := cbs.Encode(testText, cbs.Options{}) // the text fits one page
	return &warning.Request{
		Key: dedupe.Key{MessageID: suite.TestIdentifier, Serial: c.serial}, Area: c.cellsOf(nodes...),
		Period: 600, Broadcasts: 2, Concurrent: true, DCS: &dcs, Content: content,
	}
}

func cancelOf(w *warning.Request) *warning.Cancel { return &warning.Cancel{Key: w.Key, Area: w.Area} }

// to is a transfer for named gNBs. A cancel has no such form in TS 23.041.
func (c *cbcf) to(nodes ...string) rawnamf.Transfer {
	t := rawnamf.Transfer{WantResponses: true, InstanceID: c.instanceID}
	for _, node := range nodes {
		t.GNBs = append(t.GNBs, c.id(node))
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
	// Without an answer, the AMF may still have acted.
	if w, isWarning := m.(*warning.Request); isWarning && (err != nil || x.answer.Success()) && c.onAir[w.Key] == nil {
		c.onAir[w.Key] = w
	} else if !isWarning && x.answer.Success() {
		delete(c.onAir, t.Key)
	}
	if x.answer.SubscriptionMissing() && c.responses != nil && !c.responses.deleted {
		c.falselyMissing = true
	}
	if o = c.accepted(ctx, "NonUeN2MessageTransfer", transfers, x.answer, err); !o.Passed() {
		c.Settle(ctx) // a foreign warning must be seen before the next request goes out
	}
	return x, o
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
		if x, o := c.send(ctx, cancelOf(c.warning(firstGNB)), unasked(c.in(cells.NR, c.tai())), false); x.answer.Status == 0 {
			err = errors.New(o.Finding)
		}
	case c.Works[reachable]:
		if _, err = c.client.Get(ctx); err != nil {
			err = fmt.Errorf("on Namf: %w", err)
		}
	}
	return err
}

func unasked(t rawnamf.Transfer) rawnamf.Transfer {
	t.WantResponses = false
	return t
}

// Tidy implements suite.Sender. A warning that stays behind is in no cell but the
// suite's, which end with the run.
func (c *cbcf) Tidy(ctx context.Context) {
	for _, s := range slices.Backward(c.subscriptions) {
		if s.deleted {
			continue
		}
		if _, err := c.client.Unsubscribe(ctx, s.Created); err != nil {
			return
		}
	}
	for _, w := range c.onAir {
		if x, _ := c.send(ctx, cancelOf(w), unasked(c.in(w.Area.Cells[0].RAT, c.tai())), false); x.answer.Status == 0 {
			return
		}
	}
}
