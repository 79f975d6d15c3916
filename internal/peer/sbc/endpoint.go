// Package sbc is the end of SBc-AP that CBCs dial, which an MME and a PWS-IWF have
// in common (TS 29.168 4.3.3, 4.5). Endpoint is pure, and Server has the sockets.
package sbc

import (
	"cmp"
	"fmt"
	"maps"

	"github.com/pwsim/pwsim/internal/peer/relay"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// maxNamed bounds the departures that are remembered as having been named.
const maxNamed = 64

// Stats is an Endpoint's totals.
type Stats struct {
	// Received and Sent count messages by type. An indication counts once, however
	// many CBCs get it.
	Received, Sent map[ap.Type]uint64
	// Causes counts the responses by their cause.
	Causes map[sbcap.Cause]uint64
	// Faulty counts the messages that broke the protocol, and Departures what other
	// messages were accepted in spite of.
	Faulty, Departures uint64
}

// Endpoint reads what CBCs send, and encodes what they get. It is not safe for
// concurrent use.
type Endpoint struct {
	notice func(string)
	stats  Stats
	named  map[string]bool
}

// NewEndpoint returns an Endpoint that tells notice, if set, of faults, refusals
// and departures from the standard.
func NewEndpoint(notice func(text string)) *Endpoint {
	stats := Stats{Received: map[ap.Type]uint64{}, Sent: map[ap.Type]uint64{}, Causes: map[sbcap.Cause]uint64{}}
	return &Endpoint{notice: notice, stats: stats, named: map[string]bool{}}
}

// Stats returns the totals so far.
func (e *Endpoint) Stats() Stats {
	s := e.stats
	s.Received, s.Sent, s.Causes = maps.Clone(s.Received), maps.Clone(s.Sent), maps.Clone(s.Causes)
	return s
}

// Noticef passes a text to the Endpoint's notice.
func (e *Endpoint) Noticef(format string, args ...any) {
	if e.notice != nil {
		e.notice(fmt.Sprintf(format, args...))
	}
}

// Request is a Write-Replace Warning Request or a Stop Warning Request that is well
// formed. Its Envelope says whether it may be obeyed.
type Request struct {
	relay.RequestID
	sbcap.Envelope
	// In returns the message for the nodes of a scope.
	In func(sbcap.Scope) warning.Message
	// diagnostics lists the IEs marked "notify", for the response.
	diagnostics *ap.Diagnostics
}

// Read returns a request to answer, or else the reply to send if there is one.
func (e *Endpoint) Read(in sbcap.Received) (request *Request, reply []byte) {
	e.stats.Received[in.Type]++
	if in.Err != nil {
		e.stats.Faulty++
		e.Noticef("CBC: bad message: %v", in.Err)
	}
	for _, departure := range in.Departures {
		if e.stats.Departures++; !e.named[departure] && len(e.named) < maxNamed {
			e.named[departure] = true
			e.Noticef("CBC: accepted, though it departs from the standard: %s", departure)
		}
	}
	id := relay.RequestID{Type: in.Type, Key: in.Key}
	switch m := in.Message.(type) {
	case *sbcap.Request:
		id.Key = m.Warning.Key
		return &Request{id, m.Envelope, func(s sbcap.Scope) warning.Message { return m.In(s) }, in.Diagnostics}, nil
	case *sbcap.Stop:
		id.Key = m.Cancel.Key
		return &Request{id, m.Envelope, func(s sbcap.Scope) warning.Message { return m.In(s) }, in.Diagnostics}, nil
	case *sbcap.ErrorIndication:
		e.Noticef("CBC: Error Indication: %s", *cmp.Or(m.Cause, new(sbcap.CauseUnspecified)))
	case nil:
		if in.Reply != nil {
			return nil, e.Encode(in.Reply)
		}
	default:
		e.stats.Faulty++
		e.Noticef("CBC: a %s is not a CBC's to send", sbcap.Protocol.MessageName(in.Type))
		// A logical error in a response is handled locally (TS 29.168 4.5.4).
		if in.Type != warning.TypeResponse && in.Type != warning.TypeCancelResponse {
			code, trigger := uint8(sbcap.Protocol.ProcedureCode(in.Type)), warning.Initiating
			return nil, e.Encode(&sbcap.ErrorIndication{
				Cause: new(sbcap.CauseWrongState), Diagnostics: &ap.Diagnostics{ProcedureCode: &code, Trigger: &trigger},
			})
		}
	}
	return nil, nil
}

// Accept returns the response to a request that was passed on.
func (e *Endpoint) Accept(r *Request, o sbcap.Outcome) []byte {
	o.Key, o.Diagnostics = r.Key, r.diagnostics
	return e.Encode(o.Answer(r.Type))
}

// Refuse returns the response to a request that was not passed on.
func (e *Endpoint) Refuse(r *Request, why *sbcap.Refusal) []byte {
	e.Noticef("CBC: %s for %s refused with cause %d (%s): %s", sbcap.Protocol.MessageName(r.Type), r.Key, uint8(why.Cause), why.Cause, why.Reason)
	o := why.Outcome(r.Key)
	o.Diagnostics = cmp.Or(o.Diagnostics, r.diagnostics)
	return e.Encode(o.Answer(r.Type))
}

// Encode counts a message as sent. It returns nil, after a notice, for one that
// SBc-AP cannot carry.
func (e *Endpoint) Encode(m ap.Message) []byte {
	pdu, err := sbcap.Encode(m)
	if err != nil {
		e.Noticef("cannot encode a %s: %v", sbcap.Protocol.MessageName(m.Type()), err)
		return nil
	}
	e.stats.Sent[m.Type()]++
	if outcome := sbcap.OutcomeOf(m); outcome != nil {
		e.stats.Causes[outcome.Cause]++
	}
	return pdu
}

// Indication returns the indication that reports the nodes' answers to a request.
func Indication(to relay.RequestID, report sbcap.Report) ap.Message {
	if report.Key = to.Key; to.Type == warning.TypeCancel {
		return &sbcap.StopIndication{Report: report}
	}
	return &sbcap.Indication{Report: report}
}

// NodeIndication returns a *warning.Restart or a *warning.Failure in SBc-AP's form,
// and nil for any other message.
func NodeIndication(m warning.Message) ap.Message {
	switch m := m.(type) {
	case *warning.Restart:
		return &sbcap.Restart{Restart: *m}
	case *warning.Failure:
		return &sbcap.Failure{Failure: *m}
	}
	return nil
}
