package suite

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// CheckSetup expects the core to accept every node that is not dispensable.
func (t *Testbed) CheckSetup(ctx context.Context) Outcome {
	// The nodes time out by themselves, first on SCTP and then on the setup.
	t.AwaitFor(ctx, 3*t.Timeout, func() bool {
		return !slices.ContainsFunc(t.Network.Nodes, func(n ran.NodeConfig) bool {
			_, ended := t.seen.link(n.Name)
			return !ended
		})
	})
	// The first two nodes are enough to go on with.
	t.Works[Linked] = t.Up(t.First) && t.Up(t.Second)
	var up []string
	for _, node := range t.Network.Nodes {
		if slices.Contains(t.Dispensable, node.Name) {
			continue
		}
		if !t.Up(node.Name) {
			return Fail.Because("%s", t.whyDown(node.Name))
		}
		up = append(up, node.Name)
	}
	return Pass.Because("accepted %s", strings.Join(up, ", "))
}

// CheckAccepts says whether the core accepted a node that it need not.
func (t *Testbed) CheckAccepts(node string) func(context.Context) Outcome {
	return func(context.Context) Outcome {
		if !t.Up(node) {
			// The event's hint about PLMN and TAC would mislead: other nodes have the same.
			e, _ := t.seen.link(node)
			return NotSupported.Because("%s: %s", t.ID(node), e.Reason)
		}
		return Pass.Because("accepted %s", t.ID(node))
	}
}

func (t *Testbed) whyDown(node string) string {
	e, _ := t.seen.link(node)
	return strings.TrimSpace(fmt.Sprintf("%s: %s. %s", node, e.Reason, e.Detail))
}

// CheckIndicationsAccepted expects no objection to a Failure and a Restart Indication.
func (t *Testbed) CheckIndicationsAccepted(ctx context.Context) Outcome {
	node := t.Second
	for _, fault := range []ran.FaultKind{ran.Fail, ran.Restart} {
		if err := t.Disturb(ctx, node, fault); err != nil {
			return Inconclusive.Because("%v", err)
		}
	}
	t.Settle(ctx)
	if objection := t.Objection(node); objection != "" {
		return NotSupported.Because("the %s answers with %s", t.Kind, objection)
	}
	return Pass.Because("no Error Indication came for a Failure and a Restart Indication")
}

// Objection describes an Error Indication that a node got during this check, if any.
func (t *Testbed) Objection(node string) string {
	for _, pdu := range t.seen.pdus(node, false, ap.TypeErrorIndication) {
		return t.describe(pdu)
	}
	return ""
}

func (t *Testbed) describe(pdu []byte) string {
	if m, ok := t.Protocol.Receive(pdu).Message.(*ap.ErrorIndication); ok && m.Cause != nil {
		return fmt.Sprintf("an Error Indication (%s)", m.Cause)
	}
	return t.Protocol.MessageName(t.Protocol.TypeOf(pdu))
}

// CheckMessages judges the encoding of all that the core has sent to the nodes.
func (t *Testbed) CheckMessages(context.Context) Outcome {
	t.seen.mu.Lock()
	defer t.seen.mu.Unlock()
	return t.seen.faults.Or(Pass.Because("none of %d messages had a fault", t.seen.received))
}

// Unchanged expects a node that has a request to have it once, octet for octet.
func (t *Testbed) Unchanged(ctx context.Context, pdu []byte, node string) Outcome {
	t.Settle(ctx)
	copies := t.Copies(node, pdu)
	if len(copies) != 1 {
		return Fail.Because("%s received the request %d times", node, len(copies))
	}
	if got := copies[0]; !bytes.Equal(got, pdu) {
		at := 0
		for at < min(len(got), len(pdu)) && got[at] == pdu[at] {
			at++
		}
		return Fail.Because("%d octets were sent and %d arrived, first differing at offset %d", len(pdu), len(got), at)
	}
	return Pass.Because("%d octets arrived once, unchanged", len(pdu))
}
