package relay

import (
	"container/list"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Request is a PDU for nodes, and which of them get it: those of Nodes if there are
// any, else those that serve one of the TAIs, else all.
type Request struct {
	PDU   []byte
	Key   dedupe.Key
	Nodes []cells.NodeID
	TAIs  []cells.TAI
	// RAT, if set, leaves out the nodes of the other RAT unless they are named.
	RAT   *cells.RAT
	OMCID string
	// Forward asks for the nodes' responses to go upstream.
	Forward bool
}

// Result is the targets of a Request that are not known.
type Result struct {
	UnknownTAIs  []cells.TAI
	UnknownNodes []cells.NodeID
}

// The errors of Core.Relay.
var (
	ErrUnknownTAIs = errors.New("no node serves any of the tracking areas")
	ErrCongested   = errors.New("try again later")
)

// RequestID ties a response to its request: the protocols have no transaction id.
type RequestID struct {
	Type ap.Type
	Key  dedupe.Key
}

// Response is a node's answer. Its Area has no groups if it had no list.
type Response struct {
	Node cells.NodeID
	Area cells.Report
}

// transfer is a Request whose nodes have not all answered.
type transfer struct {
	RequestID
	entry    *list.Element
	deadline time.Duration
	links    []*link
	waiting  int
	forward  bool
	// held is the responses that wait to be merged.
	held  []Response
	trace Trace
}

// Relay sends the PDU unchanged, whatever it holds, and returns without waiting
// for the nodes. It keeps the PDU.
func (c *Core) Relay(now time.Duration, t Request) (Result, error) {
	c.Advance(now)
	if c.open.Len() >= MaxOpen || c.awaited >= maxAwaited {
		return Result{}, fmt.Errorf("%d transfers to %d nodes wait for responses; %w", c.open.Len(), c.awaited, ErrCongested)
	}
	to := c.registry.route(t)
	r := &transfer{
		RequestID: RequestID{c.config.Protocol.TypeOf(t.PDU), t.Key}, deadline: now + c.config.ResponseTimeout,
		links: to.links, forward: t.Forward,
	}
	r.trace = Trace{
		Start: now, Message: r.Type, Key: t.Key, OMCID: t.OMCID, RAT: t.RAT, Nodes: len(to.links),
		UnknownTAIs: to.unknownTAIs, UnknownNodes: to.unknownNodes, messageName: c.config.Protocol.MessageName(r.Type),
	}
	if len(t.Nodes) == 0 && len(t.TAIs) > 0 && !to.knownTAI {
		// TS 23.041 9.3.57 wants a cause in place of a list of every TAI.
		r.trace.End = now
		c.host.Trace(r.trace)
		return Result{}, ErrUnknownTAIs
	}
	answerable := r.Type == warning.TypeRequest || r.Type == warning.TypeCancel
	for _, l := range to.links {
		if answerable {
			l.pending = append(l.pending, r)
			r.waiting++
		}
		c.host.Send(l.id, t.PDU)
	}
	c.stats.Sent[r.Type] += uint64(len(to.links))
	c.recent.Add(r.RequestID, r.forward)
	c.awaited += len(r.links)
	r.entry = c.open.PushBack(r)
	if r.waiting == 0 {
		c.finish(now, r)
	}
	return Result{to.unknownTAIs, to.unknownNodes}, nil
}

func (c *Core) responded(now time.Duration, l *link, s RequestID, area cells.Report, pdu []byte) {
	i := slices.IndexFunc(l.pending, func(r *transfer) bool { return r.RequestID == s })
	if i < 0 {
		// The response is late or repeated, but the CBCF still needs to know what the node did.
		if c.recent.Asked(s) {
			c.upstream.Responded(s, Response{l.node, area}, pdu)
		}
		return
	}
	r := l.pending[i]
	r.trace.add(l.node, area)
	switch {
	case !r.forward:
	case c.config.Aggregate:
		r.held = append(r.held, Response{l.node, area})
	default:
		c.upstream.Responded(s, Response{l.node, area}, pdu)
	}
	c.stopWaiting(now, l, i)
}

// errorIndicated attributes the error to the oldest request of the procedure that
// it names: a warning request has no failure message (TS 38.413 10.3.4.2).
func (c *Core) errorIndicated(now time.Duration, l *link, m *ap.ErrorIndication) {
	cause := "no cause"
	if m.Cause != nil {
		cause = m.Cause.String()
	}
	c.notice(l, "Error Indication: %s", cause)
	if m.Diagnostics == nil || m.Diagnostics.ProcedureCode == nil {
		return
	}
	code := int(*m.Diagnostics.ProcedureCode)
	if i := slices.IndexFunc(l.pending, func(r *transfer) bool { return c.config.Protocol.ProcedureCode(r.Type) == code }); i >= 0 {
		trace := &l.pending[i].trace
		trace.Rejected = append(trace.Rejected, l.node)
		c.stopWaiting(now, l, i)
	}
}

func (c *Core) expire(r *transfer) {
	for _, l := range r.links {
		if i := slices.Index(l.pending, r); i >= 0 {
			c.markUnanswered(r.deadline, l, i)
		}
	}
}

func (c *Core) markUnanswered(now time.Duration, l *link, i int) {
	trace := &l.pending[i].trace
	trace.Silent = append(trace.Silent, l.node)
	c.stats.Unanswered++
	c.stopWaiting(now, l, i)
}

// stopWaiting ends the wait for a link's i-th pending request.
func (c *Core) stopWaiting(now time.Duration, l *link, i int) {
	r := l.pending[i]
	if i == 0 && len(l.pending) > 1 {
		l.pending[0], l.pending = nil, l.pending[1:]
	} else {
		l.pending = slices.Delete(l.pending, i, i+1)
	}
	if r.waiting--; r.waiting == 0 {
		c.finish(now, r)
	}
}

func (c *Core) finish(now time.Duration, r *transfer) {
	c.open.Remove(r.entry)
	c.awaited -= len(r.links)
	if len(r.held) > 0 {
		c.upstream.Merged(r.RequestID, r.held)
	}
	r.trace.End = now
	c.host.Trace(r.trace)
}
