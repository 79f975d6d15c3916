package sbcap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The types that only SBc-AP has. Its other messages have the Type of their
// counterparts between a core and a node.
const (
	TypeIndication     ap.Type = "WriteReplaceWarningIndication"
	TypeStopIndication ap.Type = "StopWarningIndication"
)

// Request is a Write-Replace Warning Request.
type Request struct {
	Envelope
	// Warning has its area in the Envelope. Leave Warning.Area unset, and use In to
	// pass the warning on. If a received request names an area, Warning.Area
	// matches no cell.
	Warning warning.Request
	// Period4096 is set for the Repetition Period 4096, which only old CBCs send.
	// Warning.Period is then 4095 (TS 29.168 4.4.5).
	Period4096 bool
}

// In returns the warning for the nodes of one of the request's scopes.
func (m *Request) In(s Scope) *warning.Request {
	request := m.Warning
	request.Area = s.Area
	return &request
}

// Stop is a Stop Warning Request.
type Stop struct {
	Envelope
	// Cancel has its area in the Envelope, like the Warning of a Request.
	Cancel warning.Cancel
}

// In returns the cancel for the nodes of one of the request's scopes.
func (m *Stop) In(s Scope) *warning.Cancel {
	cancel := m.Cancel
	cancel.Area = s.Area
	return &cancel
}

// Outcome is the body of both responses. A refusal is a response too.
type Outcome struct {
	Key         dedupe.Key
	Cause       Cause
	Diagnostics *ap.Diagnostics
	// UnknownTAIs and UnknownTAIs5GS belong beside CauseAccepted only.
	UnknownTAIs, UnknownTAIs5GS []cells.TAI
}

// Answer returns the response to a Request or a Stop, given its type.
func (o Outcome) Answer(request ap.Type) ap.Message {
	if request == warning.TypeCancel {
		return &StopResponse{o}
	}
	return &Response{o}
}

// Response answers a Request.
type Response struct{ Outcome }

// StopResponse answers a Stop.
type StopResponse struct{ Outcome }

// Indication says where a warning is scheduled.
type Indication struct{ Report }

// StopIndication says where a warning was stopped, and after how many broadcasts.
type StopIndication struct{ Report }

// Restart is a PWS Restart Indication from an eNB, an ng-eNB or a gNB. The IEs that
// LTE makes mandatory are filled with zeros where a node has no use for them
// (TS 29.168 4.3.4.2.7), and those zeros are never shown.
type Restart struct {
	Restart warning.Restart
	// Filler is what a peer put there in place of pwsim's zeros, or nil.
	Filler *Filler
}

// Failure is a PWS Failure Indication, filled like a Restart. Nothing in it tells
// an ng-eNB from an eNB, so an ng-eNB's is received as that of an eNB.
type Failure struct {
	Failure warning.Failure
	Filler  *Filler
}

// ErrorIndication reports a fault that no response covers. It needs one of its fields.
type ErrorIndication struct {
	Cause       *Cause
	Diagnostics *ap.Diagnostics
}

// Type implements ap.Message.
func (*Request) Type() ap.Type { return warning.TypeRequest }

// Type implements ap.Message.
func (*Response) Type() ap.Type { return warning.TypeResponse }

// Type implements ap.Message.
func (*Indication) Type() ap.Type { return TypeIndication }

// Type implements ap.Message.
func (*Stop) Type() ap.Type { return warning.TypeCancel }

// Type implements ap.Message.
func (*StopResponse) Type() ap.Type { return warning.TypeCancelResponse }

// Type implements ap.Message.
func (*StopIndication) Type() ap.Type { return TypeStopIndication }

// Type implements ap.Message.
func (*Restart) Type() ap.Type { return warning.TypeRestart }

// Type implements ap.Message.
func (*Failure) Type() ap.Type { return warning.TypeFailure }

// Type implements ap.Message.
func (*ErrorIndication) Type() ap.Type { return ap.TypeErrorIndication }

// EnvelopeOf is nil unless the message is a request.
func EnvelopeOf(message ap.Message) *Envelope {
	switch m := message.(type) {
	case *Request:
		return &m.Envelope
	case *Stop:
		return &m.Envelope
	}
	return nil
}

// OutcomeOf is nil unless the message is a response.
func OutcomeOf(message ap.Message) *Outcome {
	switch m := message.(type) {
	case *Response:
		return &m.Outcome
	case *StopResponse:
		return &m.Outcome
	}
	return nil
}

// ReportOf is nil unless the message is a Write-Replace or Stop Warning Indication.
func ReportOf(message ap.Message) *Report {
	switch m := message.(type) {
	case *Indication:
		return &m.Report
	case *StopIndication:
		return &m.Report
	}
	return nil
}
