package relay

import (
	"container/list"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const maxDepartures = 8

// link is an association and, after the setup, the node behind it.
type link struct {
	id Link
	// setupEntry is the link's place in Core.awaitingSetup, and nil once it is set up.
	setupEntry *list.Element
	deadline   time.Duration

	node    cells.NodeID
	entries []listEntry
	// lastRouting is the last routing that picked this link.
	lastRouting uint64
	// pending is the transfers that the node has yet to answer, oldest first.
	pending []*transfer
	// departures is those that were noticed, so that each is named once.
	departures []string
}

func (l *link) String() string {
	if l.node == (cells.NodeID{}) {
		return fmt.Sprintf("association %d", l.id)
	}
	return l.node.String()
}

// Connected tells the Core of a new association.
func (c *Core) Connected(now time.Duration, id Link) {
	c.Disconnected(now, id, "a new association took its place")
	if c.awaitingSetup.Len() >= maxAwaitingSetup {
		c.hangup(now, c.awaitingSetup.Front().Value.(*link), "too many associations wait for "+c.config.Protocol.Words.Setup)
	}
	l := &link{id: id}
	c.links[id] = l
	c.awaitSetup(now, l)
}

// Disconnected tells the Core that an association has ended.
func (c *Core) Disconnected(now time.Duration, id Link, reason string) {
	c.Advance(now)
	if l := c.links[id]; l != nil {
		c.removeLink(now, l, reason)
	}
}

func (c *Core) hangup(now time.Duration, l *link, reason string) {
	c.host.Hangup(l.id)
	c.removeLink(now, l, reason)
}

func (c *Core) removeLink(now time.Duration, l *link, reason string) {
	c.notice(l, "down: %s", reason)
	c.awaitSetup(now, l)
	c.awaitingSetup.Remove(l.setupEntry)
	delete(c.links, l.id)
}

// awaitSetup returns a link to the state before the setup. Its node is no longer
// routed to, and the requests that it has not answered count as unanswered.
func (c *Core) awaitSetup(now time.Duration, l *link) {
	if l.setupEntry != nil {
		return
	}
	c.registry.remove(l)
	for len(l.pending) > 0 {
		c.markUnanswered(now, l, 0)
	}
	l.deadline, l.setupEntry = now+SetupTimeout, c.awaitingSetup.PushBack(l)
}

// Receive handles one message from a node. The Core may keep pdu.
func (c *Core) Receive(now time.Duration, id Link, pdu []byte) {
	c.receive(now, id, pdu, c.config.Protocol.Receive(pdu))
}

// receive lets a Server decode before it takes its lock.
func (c *Core) receive(now time.Duration, id Link, pdu []byte, in ap.Received) {
	c.Advance(now)
	l := c.links[id]
	if l == nil {
		return
	}
	c.stats.Received[in.Type]++
	if in.Err != nil {
		c.stats.Faulty++
		c.notice(l, "bad message: %v", in.Err)
	}
	for _, departure := range in.Departures {
		if !slices.Contains(l.departures, departure) && len(l.departures) < maxDepartures {
			l.departures = append(l.departures, departure)
			c.notice(l, "accepted, though it departs from the standard: %s", departure)
		}
	}
	if in.Reply != nil {
		c.send(l, in.Reply)
	}
	switch m := in.Message.(type) {
	case nil:
	case *ap.ErrorIndication:
		c.errorIndicated(now, l, m)
	case *ap.SetupRequest:
		c.setup(now, l, m, in.Diagnostics)
	default:
		if l.setupEntry != nil || !c.dispatch(now, l, pdu, in) {
			// A logical error (TS 38.413 10.4).
			c.stats.Faulty++
			c.notice(l, "%s does not fit the state of the link", c.config.Protocol.MessageName(in.Type))
			c.send(l, c.config.Protocol.Refuse(in.Type, ap.CauseWrongState))
		}
	}
}

// dispatch reports false for a message that a node has no reason to send.
func (c *Core) dispatch(now time.Duration, l *link, pdu []byte, in ap.Received) bool {
	switch m := in.Message.(type) {
	case *warning.Response:
		c.responded(now, l, RequestID{warning.TypeRequest, m.Key}, m.Completed, pdu)
	case *warning.CancelResponse:
		c.responded(now, l, RequestID{warning.TypeCancel, m.Key}, m.Cancelled, pdu)
	case *warning.Restart:
		c.upstream.Indicated(l.node, m, pdu)
	case *warning.Failure:
		c.upstream.Indicated(l.node, m, pdu)
	case *ap.RANConfigUpdate:
		c.update(now, l, m, in.Diagnostics)
	case *ap.Reset:
		// A reset clears UE contexts only (TS 38.413 8.7.4), and there are none.
		c.send(l, &ap.ResetAck{Connections: m.Connections, Diagnostics: in.Diagnostics})
	case *ap.ResetAck, *ap.AMFConfigAck, *ap.AMFConfigFailure:
		// These answer PDUs that a CBCF had the AMF relay.
	default:
		return false
	}
	return true
}

func (c *Core) send(l *link, m ap.Message) {
	pdu, err := c.config.Protocol.Encode(m)
	if err != nil {
		c.notice(l, "cannot encode %s: %v", m.Type(), err)
		return
	}
	c.stats.Sent[m.Type()]++
	c.host.Send(l.id, pdu)
}
