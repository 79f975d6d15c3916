package mmecheck

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// request is a message for the nodes, and how it goes to the MME.
type request struct {
	message warning.Message
	route   suite.Route
	awaited bool
	// link is nil for the CBC's first association.
	link *association
	// adjust changes the message for SBc-AP, and spoil its PDU.
	adjust func(*sbcap.Request)
	spoil  func(pdu []byte) []byte
}

// exchange is a request and the MME's answer, of which at most one is set.
type exchange struct {
	suite.Exchange
	response  *sbcap.Outcome
	objection *sbcap.ErrorIndication
}

// encode always lists TAIs: an MME may ignore the Global eNB ID, and would then
// send to every eNB (TS 29.168 4.3.3.2).
func (c *cbc) encode(r request) ([]byte, error) {
	envelope := sbcap.Envelope{EPS: sbcap.Scope{TAIs: r.route.TAIs}, SendIndication: r.route.Report, OMCID: []byte("pwsim")}
	if len(r.route.Nodes) > 0 {
		envelope.EPS.TAIs = []cells.TAI{c.TAI(r.route.Nodes[0])}
	}
	if r.route.Only {
		envelope.EPS.Node = new(c.ID(r.route.Nodes[0]))
	}
	if cancel, ok := r.message.(*warning.Cancel); ok {
		stop := &sbcap.Stop{Envelope: envelope, Cancel: *cancel}
		stop.EPS.Area, stop.Cancel.Area = cancel.Area, cells.Area{}
		return sbcap.Encode(stop)
	}
	m := &sbcap.Request{Envelope: envelope, Warning: *r.message.(*warning.Request)}
	m.EPS.Area, m.Warning.Area = m.Warning.Area, cells.Area{}
	if r.adjust != nil {
		r.adjust(m)
	}
	return sbcap.Encode(m)
}

// send is the suite's one way to send a request. It passes if the MME accepts.
func (c *cbc) send(ctx context.Context, r request) (x exchange, o suite.Outcome) {
	relayed, err := c.Ask(r.message, r.awaited)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return x, suite.Inconclusive.Because("%v", err)
	}
	pdu, err := c.encode(r)
	if err != nil {
		return x, suite.Inconclusive.Because("%v", err)
	}
	if r.spoil != nil {
		pdu = r.spoil(pdu)
	}
	x.PDU = relayed
	x.Key, _ = c.Protocol.PeekKey(relayed)
	kind := warning.TypeResponse
	if r.message.Type() == warning.TypeCancel {
		kind = warning.TypeCancelResponse
	}
	answer, err := c.converse(ctx, cmp.Or(r.link, c.link), pdu, func(h heard) bool {
		// A response with the key of an earlier request is merely late.
		return h.Type == kind && (h.Key == x.Key || !c.sent[h.Key])
	})
	c.sent[x.Key], x.Answered = true, err == nil
	x.response = sbcap.OutcomeOf(answer.Message)
	x.objection, _ = answer.Message.(*sbcap.ErrorIndication)
	c.Note(r.message, x.response != nil || x.objection != nil, x.response != nil && x.response.Cause == sbcap.CauseAccepted)
	if o = c.accepted(sbcap.Protocol.MessageName(r.message.Type()), x, cmp.Or(err, answer.fault)); !o.Passed() {
		c.Settle(ctx) // a foreign warning must be seen before the next request goes out
	}
	return x, o
}

// converse sends a PDU, and waits for its answer or for what comes in place of one.
func (c *cbc) converse(ctx context.Context, a *association, pdu []byte, isAnswer func(heard) bool) (heard, error) {
	mark := a.inbox.Mark()
	if err := cmp.Or(ctx.Err(), a.err()); err != nil {
		return heard{}, err
	}
	if err := a.conn.Send(pdu); err != nil {
		return heard{}, err
	}
	var answers []heard
	c.Await(ctx, func() bool {
		lost := a.err() != nil
		answers = a.inbox.Since(mark, func(h heard) bool {
			return isAnswer(h) || h.Type == ap.TypeErrorIndication || h.Type == ap.TypeOther && h.fault != nil
		})
		return lost || len(answers) > 0
	})
	if len(answers) == 0 {
		return heard{}, cmp.Or(a.err(), fmt.Errorf("no answer within %s", c.Timeout))
	}
	return answers[0], nil
}

// accepted passes on "message accepted", and otherwise says whose fault that is.
// An MME that has accepted a warning cannot lack warnings.
func (c *cbc) accepted(name string, x exchange, err error) suite.Outcome {
	first := !c.Works[accepts]
	switch {
	case err != nil:
		return suite.Fail.Because("%s: %v", name, err)
	case x.response != nil && x.response.Key != x.Key:
		return suite.Fail.Because("the response to %s %s has the key %s", name, x.Key, x.response.Key)
	case x.response != nil && x.response.Cause == sbcap.CauseAccepted:
		return suite.Pass.Because("accepted, with the request's key")
	case first && x.refusedWith(sbcap.CauseNotSupported):
		return suite.NotSupported.Because("%s gets %s", name, x)
	case x.refusedWith(sbcap.CauseCapacityExceeded, sbcap.CauseMemoryExceeded, sbcap.CauseNotOperational):
		return suite.Inconclusive.Because("the MME is busy or out of service: %s gets %s", name, x)
	}
	return suite.Fail.Because("%s gets %s", name, x)
}

func (x exchange) refusedWith(causes ...sbcap.Cause) bool {
	return x.response != nil && slices.Contains(causes, x.response.Cause)
}

// String describes the answer.
func (x exchange) String() string {
	switch {
	case x.response != nil:
		return fmt.Sprintf("cause %d (%s)", x.response.Cause, x.response.Cause)
	case x.objection != nil && x.objection.Cause != nil:
		return fmt.Sprintf("an Error Indication (%s)", *x.objection.Cause)
	case x.objection != nil:
		return "an Error Indication"
	}
	return "no usable answer"
}
