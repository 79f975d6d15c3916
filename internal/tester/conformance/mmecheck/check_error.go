package mmecheck

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/tester/conformance/suite"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Each faulty request keeps its TAIs, its area and its Concurrent Warning Message
// Indicator, so it does no harm if the MME forwards it after all.

// The IEs that these checks move or remove (TS 29.168 4.4.7), and numbers that no
// release has.
const (
	idBroadcasts     ap.IEID = 7
	idPeriod         ap.IEID = 10
	unknownIE        ap.IEID = 65000
	unknownProcedure         = 200
)

// diagnosis is a refusal, and the IE that it should name.
type diagnosis struct {
	got  *ap.Diagnostics
	want ap.IEDiagnostic
}

func (d diagnosis) right() bool { return d.got != nil && slices.Contains(d.got.IEs, d.want) }

func without(id ap.IEID) func([]byte) []byte {
	return withFields(func(fields []ap.Field) []ap.Field {
		return slices.DeleteFunc(fields, func(f ap.Field) bool { return f.ID == id })
	})
}

func withUnknownIE(criticality ap.Criticality) func([]byte) []byte {
	return withFields(func(fields []ap.Field) []ap.Field {
		return append(fields, ap.Field{ID: unknownIE, Criticality: criticality, Value: []byte{0}})
	})
}

// unforwarded sends a faulty request, and passes if no eNB gets it.
func (c *cbc) unforwarded(ctx context.Context, route suite.Route, spoil func([]byte) []byte) (exchange, suite.Outcome) {
	x, _ := c.send(ctx, request{message: c.Warning(c.First), route: route, spoil: spoil})
	c.Settle(ctx)
	if strays := c.Strays(x.PDU); strays != "" {
		return x, suite.Fail.Because("the faulty request reached %s", strays)
	}
	return x, suite.Pass.Because("it gets %s, and is not forwarded", x)
}

// refused expects a faulty request to be refused in its response, with any cause.
func (c *cbc) refused(ctx context.Context, spoil func([]byte) []byte) (exchange, suite.Outcome) {
	x, o := c.unforwarded(ctx, suite.To(c.First), spoil)
	if o.Passed() && (x.response == nil || x.response.Cause == sbcap.CauseAccepted || x.response.Key != x.Key) {
		o = suite.Fail.Because("it gets %s, where a response with its key should refuse it", x)
	}
	return x, o
}

// checkRefusesIE expects a refusal, and leaves its diagnostics to checkDiagnostics.
func (c *cbc) checkRefusesIE(spoil func([]byte) []byte, want ap.IEDiagnostic) func(context.Context) suite.Outcome {
	return func(ctx context.Context) suite.Outcome {
		x, o := c.refused(ctx, spoil)
		if o.Passed() {
			c.diagnosed = append(c.diagnosed, diagnosis{x.response.Diagnostics, want})
		}
		return o
	}
}

func (c *cbc) checkDiagnostics(context.Context) suite.Outcome {
	if len(c.diagnosed) == 0 {
		return suite.NotRun.Because("the MME has refused no faulty request")
	}
	for _, d := range c.diagnosed {
		if !d.right() {
			return d.failure()
		}
	}
	return suite.Pass.Because("each refusal names its IE")
}

func (d diagnosis) failure() suite.Outcome {
	want := sbcap.Protocol.Describe(&ap.Diagnostics{IEs: []ap.IEDiagnostic{d.want}})
	return suite.Fail.Because("the Criticality Diagnostics should say %q, but say %.200q", want, sbcap.Protocol.Describe(d.got))
}

// checkTolerates expects a request with an unknown IE to be forwarded.
func (c *cbc) checkTolerates(criticality ap.Criticality) func(context.Context) suite.Outcome {
	return func(ctx context.Context) suite.Outcome {
		x, o := c.deliver(ctx, request{message: c.Warning(c.First), spoil: withUnknownIE(criticality)})
		switch {
		case !o.Passed():
			return o
		case criticality == ap.Ignore:
			return suite.Pass.Because("the request is accepted and forwarded")
		}
		if d := (diagnosis{x.response.Diagnostics, ap.IEDiagnostic{ID: uint16(unknownIE), Criticality: criticality}}); !d.right() {
			return d.failure()
		}
		return suite.Pass.Because("the request is forwarded, and the response names the IE")
	}
}

func (c *cbc) checkFalselyConstructed(ctx context.Context) suite.Outcome {
	for _, fault := range []struct {
		step   string
		change func(fields []ap.Field, at int) []ap.Field
	}{
		{"with two IEs swapped", func(f []ap.Field, at int) []ap.Field { f[at], f[at+1] = f[at+1], f[at]; return f }},
		{"with an IE repeated", func(f []ap.Field, at int) []ap.Field { return slices.Insert(f, at, f[at]) }},
	} {
		x, o := c.refused(ctx, withFields(func(f []ap.Field) []ap.Field { return fault.change(f, indexOf(f, idPeriod)) }))
		if o.Passed() && !x.refusedWith(sbcap.CauseFalselyConstructed) {
			o = suite.Fail.Because("it gets %s, not cause 18", x)
		}
		if !o.Passed() {
			return o.Within(fault.step)
		}
	}
	return suite.Pass.Because("swapped and repeated IEs get cause 18, and are not forwarded")
}

func (c *cbc) checkMissingKey(ctx context.Context) suite.Outcome {
	x, o := c.unforwarded(ctx, suite.To(c.First), without(sbcap.Protocol.Serial))
	if o.Passed() && x.objection == nil {
		return suite.Fail.Because("a request without a Serial Number gets %s, not an Error Indication", x)
	}
	return o
}

// checkUndecodable cuts off the value of the last IE, which asks for indications.
// The standard only recommends an answer.
func (c *cbc) checkUndecodable(ctx context.Context) suite.Outcome {
	x, o := c.unforwarded(ctx, suite.To(c.First).Reporting(), func(pdu []byte) []byte { return pdu[:len(pdu)-1] })
	switch {
	case !o.Passed() || x.objection != nil:
		return o
	case x.refusedWith(sbcap.CauseAccepted):
		return suite.Fail.Because("a request that is cut short gets %s", x)
	}
	return suite.NotSupported.Because("a request that is cut short gets %s, not an Error Indication", x)
}

// emptyPDU is an initiating message without IEs.
func emptyPDU(procedure uint8, criticality ap.Criticality) []byte {
	pdu, _ := sbcap.Encode(&ap.Other{ProcedureCode: procedure, Criticality: criticality}) // any code can be encoded
	return pdu
}

func (c *cbc) checkUnknownProcedure(ctx context.Context) suite.Outcome {
	answer, err := c.converse(ctx, c.link, emptyPDU(unknownProcedure, ap.Reject), func(heard) bool { return false })
	m, ok := answer.Message.(*sbcap.ErrorIndication)
	if !ok {
		return suite.Fail.Because("an unknown procedure marked reject gets no Error Indication: %v", cmp.Or(err, answer.fault))
	}
	want := &ap.Diagnostics{ProcedureCode: new(uint8(unknownProcedure)), Trigger: new(ap.Initiating), Criticality: new(ap.Reject)}
	if got := sbcap.Protocol.Describe(m.Diagnostics); !strings.HasPrefix(got, sbcap.Protocol.Describe(want)) {
		return suite.Fail.Because("the Criticality Diagnostics should say %q, but say %.200q", sbcap.Protocol.Describe(want), got)
	}
	if o := c.unanswered(ctx, emptyPDU(unknownProcedure, ap.Ignore)); !o.Passed() {
		return o.Within("an unknown procedure marked ignore")
	}
	return suite.Pass.Because("marked reject it gets an Error Indication that names it, and marked ignore nothing")
}

// checkFaultyErrorIndication gives one an IE that would have any other message refused.
func (c *cbc) checkFaultyErrorIndication(ctx context.Context) suite.Outcome {
	code := uint8(sbcap.Protocol.ProcedureCode(ap.TypeErrorIndication))
	return c.unanswered(ctx, withUnknownIE(ap.Reject)(emptyPDU(code, ap.Ignore)))
}

// unanswered expects no Error Indication for a PDU. Delivery is in order, so the
// MME has read the PDU once it has answered the next request.
func (c *cbc) unanswered(ctx context.Context, pdu []byte) suite.Outcome {
	mark := c.link.inbox.Mark()
	if err := ctx.Err(); err != nil {
		return suite.Inconclusive.Because("%v", err)
	}
	if err := c.link.conn.Send(pdu); err != nil {
		return suite.Fail.Because("%v", err)
	}
	if x, o := c.ping(ctx, c.link); !x.Answered {
		return o.Within("afterwards")
	}
	c.Settle(ctx)
	if len(c.link.inbox.Since(mark, func(h heard) bool { return h.Type == ap.TypeErrorIndication })) > 0 {
		return suite.Fail.Because("it is answered with an Error Indication")
	}
	return suite.Pass.Because("it is not answered")
}
