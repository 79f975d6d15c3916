package conformance

import (
	"bytes"
	"context"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/ngap"
	"github.com/pwsim/pwsim/ran"
)

func (b *testbed) checkSetup(ctx context.Context) outcome {
	// The nodes time out by themselves, first on SCTP and then on NG Setup.
	poll(ctx, 3*b.opts.Timeout, func() bool {
		return !slices.ContainsFunc(b.network.Nodes, func(n ran.NodeConfig) bool {
			_, ended := b.seen.link(n.Name)
			return !ended
		})
	})
	b.works[linked] = b.seen.up(firstGNB) && b.seen.up(secondGNB)
	var up []string
	for _, node := range b.network.Nodes {
		if e, _ := b.seen.link(node.Name); e.Link == ran.LinkUp {
			up = append(up, node.Name)
		} else if node.Name != ngENB {
			return fail("%s: %s", node.Name, strings.TrimSpace(e.Reason+". "+e.Detail))
		}
	}
	return pass("accepted %s", strings.Join(up, ", "))
}

func (b *testbed) checkAnswer(ctx context.Context) outcome {
	x, err := b.send(ctx, b.warning(b.nodes(firstGNB)))
	if err != nil {
		return failed(err)
	}
	b.works[transfers], b.works[answers] = true, x.nonStandard == nil
	switch r := x.result; {
	case x.nonStandard != nil:
		return failed(x.nonStandard)
	case r.Key != x.Key || r.Procedure != namf.Procedure(x.PDU):
		return fail("pwsRspData has %s and ngapMessageType %d, not %s and %d", r.Key, r.Procedure, x.Key, namf.Procedure(x.PDU))
	}
	return pass("200 with the warning's identifier and serial number")
}

// checkWarningUnchanged sends the longest text, coordinates, and a period that
// S1AP could not carry: what an AMF that decodes and encodes again might lose.
func (b *testbed) checkWarningUnchanged(ctx context.Context) outcome {
	w := b.warning(b.nodes(firstGNB))
	w.Text, w.Period = strings.Repeat("This is a test. ", 87), 10*w.Period
	w.Coordinates = cbs.Coordinates{Circles: []cbs.Circle{{Centre: cells.Position{Lat: 1, Lon: 1}, Radius: 1000}}}
	return b.arrivesUnchanged(ctx, w)
}

func (b *testbed) checkCancelUnchanged(ctx context.Context) outcome {
	w := b.warning(b.nodes(firstGNB))
	if _, o, ok := b.deliver(ctx, w, firstGNB); !ok {
		return o
	}
	return b.arrivesUnchanged(ctx, cancelOf(w))
}

func (b *testbed) arrivesUnchanged(ctx context.Context, req cbcf.Request) outcome {
	x, o, ok := b.deliver(ctx, req, firstGNB)
	if !ok {
		return o
	}
	b.works[delivers] = true
	b.settle(ctx)
	copies := b.seen.copies(firstGNB, x.Transfer)
	if len(copies) != 1 {
		return fail("%s received the request %d times", firstGNB, len(copies))
	}
	if got := copies[0]; !bytes.Equal(got, x.PDU) {
		at := 0
		for at < min(len(got), len(x.PDU)) && got[at] == x.PDU[at] {
			at++
		}
		return fail("%d octets were sent and %d arrived, first differing at offset %d", len(x.PDU), len(got), at)
	}
	return pass("%d octets arrived once, unchanged", len(x.PDU))
}

// deliver sends a request and waits until these nodes have it. If they do not
// get it, it reports false and the outcome.
func (b *testbed) deliver(ctx context.Context, req cbcf.Request, nodes ...string) (exchange, outcome, bool) {
	x, err := b.send(ctx, req)
	if err != nil {
		return x, failed(err), false
	}
	var missing []string
	if b.await(ctx, func() bool {
		missing = slices.DeleteFunc(slices.Clone(nodes), func(node string) bool { return len(b.seen.copies(node, x.Transfer)) > 0 })
		return len(missing) == 0
	}) {
		return x, outcome{}, true
	}
	return x, fail("%s %s did not reach %s within %s%s", ngap.TypeOf(x.PDU), x.Key, strings.Join(missing, ", "), b.opts.Timeout, b.seen.explanation()), false
}

// misrouted returns the nodes that have a transfer although it is only for others.
func (b *testbed) misrouted(ctx context.Context, t namf.Transfer, rightful ...string) string {
	b.settle(ctx)
	var misrouted []string
	for _, node := range b.network.Nodes {
		if !slices.Contains(rightful, node.Name) && len(b.seen.copies(node.Name, t)) > 0 {
			misrouted = append(misrouted, node.Name)
		}
	}
	return strings.Join(misrouted, ", ")
}
