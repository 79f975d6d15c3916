package conformance

import (
	"cmp"
	"context"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/conformance/rawnamf"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// notified returns the responses with this key, whichever subscription they came to.
func (c *cbcf) notified(t warning.Type, key dedupe.Key) []rawnamf.Notification {
	return c.inbox.since(0, func(n rawnamf.Notification) bool {
		got, _ := ngap.PeekKey(n.PDU)
		return readable(n) && n.Message.Type() == t && got == key
	})
}

func (c *cbcf) checkWarningResponse(ctx context.Context) suite.Outcome {
	x, o := c.deliver(ctx, c.warning(firstGNB, secondGNB), c.to(firstGNB, secondGNB), firstGNB, secondGNB)
	if !o.Passed() {
		return o
	}
	return c.awaitLists(ctx, warning.TypeResponse, x.Key, responds)
}

func (c *cbcf) checkCancelResponse(ctx context.Context) suite.Outcome {
	w := c.warning(firstGNB, secondGNB)
	if _, o := c.deliver(ctx, w, c.to(firstGNB, secondGNB), firstGNB, secondGNB); !o.Passed() {
		return o
	}
	// Earlier warnings may hold the air, and a count of 0 would prove little.
	c.AwaitFor(ctx, airTime, func() bool { return c.Aired(w.Key) == len(w.Area.Cells) })
	if _, o := c.deliver(ctx, cancelOf(w), c.in(cells.NR, c.tai()), firstGNB, secondGNB); !o.Passed() {
		return o
	}
	return c.awaitLists(ctx, warning.TypeCancelResponse, w.Key, respondsToStop)
}

// listed returns the cells and counts of the responses with this key, each once.
func listed(key dedupe.Key, pdus [][]byte) (all []cells.Reported) {
	for _, pdu := range pdus {
		switch m := ngap.Receive(pdu).Message.(type) {
		case *warning.Response:
			if m.Key == key {
				all = append(all, warning.Listed(m.Completed)...)
			}
		case *warning.CancelResponse:
			if m.Key == key {
				all = append(all, warning.Listed(m.Cancelled)...)
			}
		}
	}
	slices.SortFunc(all, func(a, b cells.Reported) int {
		return cmp.Or(cmp.Compare(a.CGI.Identity, b.CGI.Identity), cmp.Compare(a.Broadcasts, b.Broadcasts))
	})
	return slices.Compact(all)
}

// awaitLists expects what the first two gNBs reported, in one notification or in several.
func (c *cbcf) awaitLists(ctx context.Context, t warning.Type, key dedupe.Key, shows suite.Ability) suite.Outcome {
	var want, got []cells.Reported
	var heard []rawnamf.Notification
	compare := func() bool {
		var pdus [][]byte
		heard = c.notified(t, key)
		for _, n := range heard {
			pdus = append(pdus, n.PDU)
		}
		want, got = listed(key, slices.Concat(c.Sent(firstGNB, t), c.Sent(secondGNB, t))), listed(key, pdus)
		return len(got) >= len(c.cellsOf(firstGNB, secondGNB).Cells)
	}
	if c.Await(ctx, compare) {
		c.Settle(ctx) // for cells that no node reported
		compare()
	}
	if len(heard) == 0 {
		return suite.NotSupported.Because("no %s reached the subscriber within %s", t, c.Timeout)
	}
	c.Works[shows] = true
	if !slices.Equal(got, want) {
		return suite.Fail.Because("the nodes reported the cells and counts %v, but the subscriber got %v", want, got[:min(len(got), 8)])
	}
	return suite.Pass.Because("the cells of both nodes came in %s", text.Count(len(heard), "notification"))
}

func (c *cbcf) checkEmptyAreaOfWarning(ctx context.Context) suite.Outcome {
	x, o := c.deliver(ctx, c.warning(firstGNB), c.to(firstGNB, secondGNB), firstGNB, secondGNB)
	if !o.Passed() {
		return o
	}
	return c.awaitEmpty(ctx, warning.TypeResponse, x.Key)
}

func (c *cbcf) checkEmptyAreaOfCancel(ctx context.Context) suite.Outcome {
	w := c.warning(firstGNB)
	if _, o := c.deliver(ctx, w, c.to(firstGNB), firstGNB); !o.Passed() {
		return o
	}
	if _, o := c.deliver(ctx, cancelOf(w), c.in(cells.NR, c.tai()), firstGNB, secondGNB); !o.Passed() {
		return o
	}
	return c.awaitEmpty(ctx, warning.TypeCancelResponse, w.Key)
}

// awaitEmpty expects bcEmptyAreaList to name the second gNB, which answered
// without a list, and not the first. Real nodes of the TAI may be in it too.
func (c *cbcf) awaitEmpty(ctx context.Context, t warning.Type, key dedupe.Key) suite.Outcome {
	var named []cells.NodeID
	var fault error
	read := func() bool {
		named = nil
		for _, n := range c.notified(t, key) {
			nodes, err := n.EmptyNodes()
			named, fault = append(named, nodes...), cmp.Or(fault, err)
		}
		return fault != nil || slices.Contains(named, c.id(secondGNB))
	}
	if c.Await(ctx, read) {
		c.Settle(ctx)
		read()
	}
	switch {
	case fault != nil:
		return suite.Fail.Because("%v", fault)
	case named == nil:
		return suite.NotSupported.Because("no bcEmptyAreaList came for a node that answered without a list")
	case slices.Contains(named, c.id(firstGNB)):
		return suite.Fail.Because("bcEmptyAreaList names %s, which answered with a list", c.id(firstGNB))
	case !slices.Contains(named, c.id(secondGNB)):
		return suite.Fail.Because("bcEmptyAreaList has %v, but not %s", named[:min(len(named), 4)], c.id(secondGNB))
	}
	return suite.Pass.Because("bcEmptyAreaList names the node that answered without a list")
}

// checkUnasked sends a second warning that does ask. Once its response is in, the
// first one's would have come too, however slow the AMF is.
func (c *cbcf) checkUnasked(ctx context.Context) suite.Outcome {
	x, o := c.deliver(ctx, c.warning(firstGNB), unasked(c.to(firstGNB)), firstGNB)
	if !o.Passed() {
		return o
	}
	control, o := c.deliver(ctx, c.warning(firstGNB), c.to(firstGNB), firstGNB)
	if !o.Passed() {
		return o
	}
	if !c.Await(ctx, func() bool { return len(c.notified(warning.TypeResponse, control.Key)) > 0 }) {
		return suite.Inconclusive.Because("a response that was asked for did not come either")
	}
	c.Settle(ctx)
	if len(c.notified(warning.TypeResponse, x.Key)) > 0 {
		return suite.Fail.Because("a response was notified although sendRanResponse was not set")
	}
	return suite.Pass.Because("nothing was notified without sendRanResponse")
}
