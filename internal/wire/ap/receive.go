package ap

import (
	"cmp"
	"fmt"
	"sync"

	"github.com/pwsim/pwsim/internal/wire/per"
)

// Received is a PDU as judged by TS 38.413 clause 10.
type Received struct {
	Type Type
	// Message is what to execute. It is nil if nothing may be, and never an *Other.
	Message Message
	// Reply is a failure message or an Error Indication to send, or nil. Beside a
	// Message, it reports IEs marked "notify" that no response can carry.
	Reply Message
	// Diagnostics lists IEs marked "notify", for the response to Message.
	Diagnostics *Diagnostics
	// Err says what was wrong. It is always set when Message is nil, and may be
	// set beside one.
	Err error
	// Departures names what Message was accepted in spite of: each breaks the
	// standard, but leaves no doubt about what the peer means.
	Departures []string
}

// Receive decodes a PDU from a peer and works out what its faults demand. Byte
// slices in the result may alias pdu.
func (p *Protocol) Receive(pdu []byte) Received {
	got, _ := p.receive(pdu)
	// Two peers must not trade Error Indications for ever (TS 38.413 10.5).
	if got.Type == TypeErrorIndication {
		got.Reply = nil
	}
	if got.Message != nil {
		pdu = nil
	}
	got.Reply = p.restate(got.Reply, pdu)
	return got
}

func (p *Protocol) restate(reply Message, refused []byte) Message {
	if indication, ok := reply.(*ErrorIndication); ok && p.Restate != nil {
		return p.Restate(indication, refused)
	}
	return reply
}

// incomingPool saves the largest allocation of a small message.
var incomingPool = sync.Pool{New: func() any { return new(incoming) }}

func (p *Protocol) receive(pdu []byte) (Received, *Other) {
	t := p.TypeOf(pdu)
	in := incomingPool.Get().(*incoming)
	defer func() {
		*in = incoming{}
		incomingPool.Put(in)
	}()
	in.protocol = p
	in.Start(pdu)
	h := in.header()
	if in.Err() != nil {
		return Received{
			Type:  t,
			Reply: &ErrorIndication{Cause: new(CauseTransferSyntax)},
			Err:   fmt.Errorf("undecodable %s header: %w", p.Name, in.Err()),
		}, nil
	}
	value := in.Open()
	if len(value) == 0 {
		in.Fail(per.ErrCutShort)
	}
	if err := in.End(); err != nil {
		return in.undecodable(h, t, err), nil
	}
	if t == TypeOther {
		other := &Other{ProcedureCode: h.Code, Kind: h.Kind, Criticality: h.Criticality, Name: p.headerName(h), Value: value}
		return h.unsupported(other.Name), other
	}
	d := p.definition(t)
	m := d.empty()
	in.decode(value, d, m)
	return in.checkIEs(h, m), nil
}

// undecodable handles a transfer syntax error (TS 38.413 10.2).
func (in *incoming) undecodable(h Header, t Type, err error) Received {
	return Received{
		Type:  t,
		Reply: h.indication(CauseTransferSyntax, nil),
		Err:   fmt.Errorf("undecodable %s: %w", in.protocol.headerName(h), err),
	}
}

// unsupported handles a procedure by its criticality (TS 38.413 10.3.4.1).
func (h Header) unsupported(name string) Received {
	got := Received{Type: TypeOther, Err: fmt.Errorf("%s is not supported (%s)", name, h.Criticality)}
	switch h.Criticality {
	case Reject:
		got.Reply = h.indication(CauseRejectSyntax, nil)
	case Notify:
		got.Reply = h.indication(CauseIgnoreAndNotify, nil)
	}
	return got
}

// checkIEs handles the faults in a message's IEs, the gravest first
// (TS 38.413 10.3.4.2, 10.3.5, 10.3.6).
func (in *incoming) checkIEs(h Header, m Message) Received {
	t, ies := m.Type(), in.findings.ies
	switch {
	case in.syntaxErr != nil:
		return in.undecodable(h, t, in.syntaxErr)
	case in.orderErr != nil:
		return in.refused(h, t, CauseFalselyConstructed, nil, in.orderErr)
	case in.findings.rejected:
		return in.refused(h, t, CauseRejectSyntax, ies, in.findings.err(in.protocol))
	}
	if err := cmp.Or(in.semanticErr, checkContent(m)); err != nil {
		return in.refused(h, t, CauseSemantic, nil, err)
	}
	got, fault := Received{Type: t, Message: m, Departures: in.departures}, in.missingErr
	if len(ies) > 0 {
		fault = in.findings.err(in.protocol)
		if h.Kind == Initiating && in.protocol.find(Successful, h.Code) != nil {
			got.Diagnostics = &Diagnostics{IEs: ies}
		} else {
			got.Reply = h.indication(CauseIgnoreAndNotify, ies)
		}
	}
	if fault != nil {
		got.Err = fmt.Errorf("%s: %w", in.protocol.MessageName(t), fault)
	}
	return got
}

// refused ends a procedure. A faulty response ends it locally, with no reply.
func (in *incoming) refused(h Header, t Type, cause Cause, ies []IEDiagnostic, err error) Received {
	got := Received{Type: t, Err: fmt.Errorf("%s: %w", in.protocol.MessageName(t), err)}
	if h.Kind == Initiating {
		got.Reply = h.refusal(t, cause, ies)
	}
	return got
}

// refusal is the procedure's failure message, or an Error Indication if it has none.
func (h Header) refusal(t Type, cause Cause, ies []IEDiagnostic) Message {
	body := Refusal{Cause: cause}
	if len(ies) > 0 {
		body.Diagnostics = &Diagnostics{IEs: ies}
	}
	switch t {
	case TypeSetupRequest:
		return &SetupFailure{body}
	case TypeRANConfigUpdate:
		return &RANConfigFailure{body}
	case TypeAMFConfigUpdate:
		return &AMFConfigFailure{body}
	}
	return h.indication(cause, ies)
}

func (h Header) indication(cause Cause, ies []IEDiagnostic) *ErrorIndication {
	return &ErrorIndication{
		Cause:       &cause,
		Diagnostics: &Diagnostics{ProcedureCode: &h.Code, Trigger: &h.Kind, Criticality: &h.Criticality, IEs: ies},
	}
}

// Refuse returns the answer to a logical error in a received message of type t
// (TS 38.413 10.4): its failure message, or else an Error Indication that names
// it. An Error Indication is never answered, so that type gives nil.
//
// A response that ends a running procedure needs no answer however wrong it is;
// refuse a response only if nothing asked for it.
func (p *Protocol) Refuse(t Type, cause Cause) Message {
	d := p.definition(t)
	switch {
	case t == TypeErrorIndication:
		return nil
	case d == nil:
		return p.restate(&ErrorIndication{Cause: &cause}, nil)
	}
	return p.restate(d.refusal(t, cause, nil), nil)
}
