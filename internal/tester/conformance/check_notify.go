package conformance

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

func (b *testbed) checkSubscribe(ctx context.Context) outcome {
	// An interrupted request could leave a subscription whose id nobody knows.
	id, err := b.client.Subscribe(context.WithoutCancel(ctx), namf.Subscription{Class: namf.ClassPWS, Callback: b.callback})
	b.subscription, b.works[subscribed] = id, id != ""
	if err != nil {
		return failed(err)
	}
	return pass("201 with a Location and an id")
}

func responseTo(t warning.Type, key dedupe.Key) func(notification) bool {
	return func(n notification) bool { return n.message.Type() == t && hasKey(n.PDU, key) }
}

func (b *testbed) checkWarningResponse(ctx context.Context) outcome {
	x, o, ok := b.deliver(ctx, b.warning(b.nodes(firstGNB, secondGNB)), firstGNB, secondGNB)
	if !ok {
		return o
	}
	return b.awaitLists(ctx, warning.TypeResponse, x.Key, 0)
}

func (b *testbed) checkCancelResponse(ctx context.Context) outcome {
	w := b.warning(b.nodes(firstGNB, secondGNB))
	if _, o, ok := b.deliver(ctx, w, firstGNB, secondGNB); !ok {
		return o
	}
	// Earlier warnings may hold the air, and a count of 0 would prove little.
	poll(ctx, airTime, func() bool { return b.seen.aired(w.Key) == len(w.Area.Cells) })
	if _, o, ok := b.deliver(ctx, cancelOf(w), firstGNB, secondGNB); !ok {
		return o
	}
	return b.awaitLists(ctx, warning.TypeCancelResponse, w.Key, 1)
}

// awaitLists expects every cell of the first two gNBs with this count, in one
// notification or in several.
func (b *testbed) awaitLists(ctx context.Context, t warning.Type, key dedupe.Key, count uint16) outcome {
	var want, got []cells.Reported
	for _, cgi := range b.cellsOf(firstGNB, secondGNB) {
		want = append(want, cells.Reported{CGI: cgi, Broadcasts: count})
	}
	var heard []notification
	b.await(ctx, func() bool {
		var tally cbcf.Tally
		heard = b.seen.heard(responseTo(t, key))
		for _, n := range heard {
			tally.Add(cbcf.Event{Cells: warning.Listed(areaOf(n.message))})
		}
		got = tally.Cells()
		return len(got) >= len(want)
	})
	if len(heard) == 0 {
		return fail("no %s reached the subscriber within %s%s", t, b.opts.Timeout, b.seen.explanation())
	}
	b.works[responds] = b.works[responds] || t == warning.TypeResponse
	switch {
	case !slices.Equal(got, want):
		return fail("the nodes reported the cells and counts %v, but the subscriber got %v", want, got[:min(len(got), 8)])
	case heard[0].SubscriptionID != b.subscription:
		return fail("n2NotifySubscriptionId is %.40q, not %.40q", heard[0].SubscriptionID, b.subscription)
	case len(heard) == 1:
		return pass("the cells of both nodes came in one notification")
	}
	return pass("the cells of both nodes came in %d notifications", len(heard))
}

func areaOf(m ap.Message) cells.Report {
	if cancel, ok := m.(*warning.CancelResponse); ok {
		return cancel.Cancelled
	}
	return m.(*warning.Response).Completed
}

// checkEmptyArea cancels what was never sent, so the node answers without a list.
func (b *testbed) checkEmptyArea(ctx context.Context) outcome {
	x, o, ok := b.deliver(ctx, cancelOf(b.warning(b.nodes(firstGNB))), firstGNB)
	if !ok {
		return o
	}
	var heard []notification
	if b.await(ctx, func() bool {
		heard = b.seen.heard(responseTo(warning.TypeCancelResponse, x.Key))
		return slices.ContainsFunc(heard, func(n notification) bool { return slices.Contains(n.EmptyNodes, b.ids[firstGNB]) })
	}) {
		return pass("bcEmptyAreaList names the node that had nothing to stop")
	}
	if len(heard) > 0 {
		return fail("the response was notified, but bcEmptyAreaList does not name %s", b.ids[firstGNB])
	}
	return fail("a response without an area list did not reach the subscriber within %s%s", b.opts.Timeout, b.seen.explanation())
}

func (b *testbed) checkUnasked(ctx context.Context) outcome {
	x, o, ok := b.deliver(ctx, unasked{b.warning(b.nodes(firstGNB))}, firstGNB)
	if !ok {
		return o
	}
	b.settle(ctx)
	if len(b.seen.heard(responseTo(warning.TypeResponse, x.Key))) > 0 {
		return fail("a response was notified although sendRanResponse was not set")
	}
	return pass("nothing was notified without sendRanResponse")
}

func (b *testbed) checkFailure(ctx context.Context) outcome {
	return b.forwards(ctx, ran.Fail, warning.TypeFailure)
}

func (b *testbed) checkRestart(ctx context.Context) outcome {
	return b.forwards(ctx, ran.Restart, warning.TypeRestart)
}

// forwards disturbs a cell of the second gNB and expects the indication.
func (b *testbed) forwards(ctx context.Context, fault ran.FaultKind, t warning.Type) outcome {
	if err := b.fleet.Apply(secondGNB, ran.Fault{Kind: fault, Cells: []cells.ID{1}}); err != nil {
		return fail("%v", err)
	}
	patience := b.opts.Timeout
	if !b.works[subscribed] {
		patience /= 10 // only an Error Indication can come
	}
	var heard []notification
	var objections [][]byte
	poll(ctx, patience, func() bool {
		heard = b.seen.heard(func(n notification) bool { return n.message.Type() == t && nodeOf(n.message) == b.ids[secondGNB] })
		objections = b.seen.pdus(secondGNB, ap.TypeErrorIndication)
		return len(heard)+len(objections) > 0
	})
	switch {
	case len(heard) > 0:
		b.works[indicates] = true
		if sent := slices.Concat(b.seen.pdus(secondGNB, t)...); !slices.Equal(heard[0].PDU, sent) {
			return fail("the node sent %x, but the subscriber got %.100x", sent, heard[0].PDU)
		}
		return pass("reached the subscriber unchanged")
	case len(objections) > 0:
		return unsupported("the AMF answers %s with an Error Indication%s", t, causeOf(objections[0]))
	case !b.works[subscribed]:
		return unsupported("not run: %s", subscribed)
	}
	return fail("no %s reached the subscriber within %s%s", t, b.opts.Timeout, b.seen.explanation())
}

func nodeOf(m ap.Message) cells.NodeID {
	if failure, ok := m.(*warning.Failure); ok {
		return failure.Node
	}
	return m.(*warning.Restart).Node
}

func causeOf(pdu []byte) string {
	if m, ok := ngap.Receive(pdu).Message.(*ap.ErrorIndication); ok && m.Cause != nil {
		return fmt.Sprintf(" (%s)", m.Cause)
	}
	return ""
}

func (b *testbed) checkUnsubscribe(ctx context.Context) outcome {
	if err := b.client.Unsubscribe(ctx, b.subscription); err != nil {
		return failed(err)
	}
	b.subscription = ""
	if !b.works[responds] && !b.works[indicates] {
		return unsupported("not run: the answer is 204, but no notification ever came that could now stop")
	}
	b.settle(ctx) // for what was already on its way
	b.seen.forget()
	// Either may be what this AMF does not do; the other then decides.
	_, sendErr := b.send(ctx, b.warning(b.nodes(firstGNB)))
	if err := b.fleet.Apply(secondGNB, ran.Fault{Kind: ran.Restart}); err != nil || !b.works[indicates] && sendErr != nil {
		return fail("%v", cmp.Or(err, sendErr))
	}
	b.settle(ctx)
	if heard := b.seen.heard(func(notification) bool { return true }); len(heard) > 0 {
		return fail("a %s was notified after the subscription was deleted", heard[0].message.Type())
	}
	return pass("204, and nothing was notified afterwards")
}
