package amf

import (
	"container/list"
	"net/http"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/namf"
)

const (
	maxOMCID = 256
	// maxPDU is above the largest warning request, and below what a transport carries.
	maxPDU = 1 << 20
)

// requestID ties a response to its request: NGAP has no transaction id.
type requestID struct {
	typ ap.Type
	key dedupe.Key
}

// transfer is a NonUeN2MessageTransfer whose nodes have not all answered.
type transfer struct {
	requestID
	entry    *list.Element
	deadline time.Duration
	links    []*link
	waiting  int
	forward  bool
	// held is the responses that wait to be merged.
	held  []response
	trace Trace
}

type response struct {
	node cells.NodeID
	area cells.Report
}

// Transfer is NonUeN2MessageTransfer. It relays the PDU unchanged, whatever it
// holds, and answers without waiting for the nodes. Its error is a *namf.Problem.
func (c *Core) Transfer(now time.Duration, t namf.Transfer) (namf.TransferResult, error) {
	c.Advance(now)
	if err := c.checkTransfer(t); err != nil {
		return namf.TransferResult{}, err
	}
	to := c.registry.route(t)
	r := &transfer{
		requestID: requestID{c.config.Protocol.TypeOf(t.PDU), t.Key}, deadline: now + c.config.ResponseTimeout,
		links: to.links, forward: t.SendRANResponse,
	}
	r.trace = Trace{
		Start: now, Message: r.typ, Key: t.Key, OMCID: t.OMCID, RAT: t.RAT, Nodes: len(to.links),
		UnknownTAIs: to.unknownTAIs, UnknownNodes: to.unknownNodes,
	}
	if len(t.Nodes) == 0 && len(t.TAIs) > 0 && !to.knownTAI {
		// TS 23.041 9.3.57 wants a cause in place of a list of every TAI.
		r.trace.End = now
		c.host.Trace(r.trace)
		return namf.TransferResult{}, namf.Problemf(http.StatusForbidden, namf.CauseUnspecified, "no node serves any of the tracking areas").
			WithPWSCause(namf.PWSTrackingAreaInvalid)
	}
	answerable := r.typ == warning.TypeRequest || r.typ == warning.TypeCancel
	for _, l := range to.links {
		if answerable {
			l.pending = append(l.pending, r)
			r.waiting++
		}
		c.host.Send(l.id, t.PDU)
	}
	c.stats.Sent[r.typ] += uint64(len(to.links))
	c.recent.add(r.requestID, r.forward)
	c.awaited += len(r.links)
	r.entry = c.open.PushBack(r)
	if r.waiting == 0 {
		c.finish(now, r)
	}
	return namf.TransferResult{
		Key: t.Key, Procedure: namf.Procedure(t.PDU), UnknownTAIs: to.unknownTAIs,
		NoSubscription: t.SendRANResponse && !c.hearsResponses(t.NFID),
	}, nil
}

func (c *Core) checkTransfer(t namf.Transfer) error {
	key, hasKey := c.config.Protocol.PeekKey(t.PDU)
	switch {
	case len(t.PDU) == 0:
		return namf.Problemf(http.StatusBadRequest, namf.CauseMissing, "the PDU is empty")
	case len(t.PDU) > maxPDU:
		return namf.Problemf(http.StatusRequestEntityTooLarge, "", "the PDU has %d octets; the limit is %d", len(t.PDU), maxPDU)
	case hasKey && key != t.Key:
		return namf.Problemf(http.StatusBadRequest, namf.CauseIncorrect, "messageIdentifier and serialNumber say %s, but the PDU says %s", t.Key, key)
	case len(t.OMCID) > maxOMCID:
		return namf.Problemf(http.StatusBadRequest, namf.CauseOptionalIncorrect, "omcId has %d octets; the limit is %d", len(t.OMCID), maxOMCID)
	case c.open.Len() >= maxOpen || c.awaited >= maxAwaited:
		return namf.Problemf(http.StatusServiceUnavailable, namf.CauseCongestion, "%d transfers to %d nodes wait for responses; try again later", c.open.Len(), c.awaited)
	}
	return nil
}

func (c *Core) responded(now time.Duration, l *link, s requestID, area cells.Report, pdu []byte) {
	i := slices.IndexFunc(l.pending, func(r *transfer) bool { return r.requestID == s })
	if i < 0 {
		// The response is late or repeated, but the CBCF still needs to know what the node did.
		if c.recent.forward[s] {
			c.notifyResponse(s.key, response{l.node, area}, pdu)
		}
		return
	}
	r := l.pending[i]
	r.trace.add(l.node, area)
	switch {
	case !r.forward:
	case c.config.Aggregate:
		r.held = append(r.held, response{l.node, area})
	default:
		c.notifyResponse(s.key, response{l.node, area}, pdu)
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
	if i := slices.IndexFunc(l.pending, func(r *transfer) bool { return c.config.Protocol.ProcedureCode(r.typ) == code }); i >= 0 {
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
	c.notifyMerged(r.requestID, r.held)
	r.trace.End = now
	c.host.Trace(r.trace)
}

// recentTransfers remembers whether the latest transfers asked for responses.
type recentTransfers struct {
	forward map[requestID]bool
	order   []requestID
}

func (r *recentTransfers) add(s requestID, forward bool) {
	if r.forward == nil {
		r.forward = map[requestID]bool{}
	}
	if _, known := r.forward[s]; !known {
		if r.order = append(r.order, s); len(r.order) > maxOpen {
			delete(r.forward, r.order[0])
			r.order = r.order[1:]
		}
	}
	r.forward[s] = forward
}
