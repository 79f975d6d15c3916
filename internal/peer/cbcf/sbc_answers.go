package cbcf

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// SBcRefusal is a response with a cause other than "message accepted", or an Error
// Indication in its place.
type SBcRefusal struct {
	Cause           sbcap.Cause
	Diagnostics     *ap.Diagnostics
	ErrorIndication bool
}

func (e *SBcRefusal) Error() string {
	text := fmt.Sprintf("refused with cause %d (%s)", uint8(e.Cause), e.Cause)
	if e.ErrorIndication {
		text += " in an Error Indication"
	}
	if e.Diagnostics != nil && len(e.Diagnostics.IEs) > 0 {
		text += fmt.Sprintf(", because of IE %d", e.Diagnostics.IEs[0].ID)
	}
	if e.Cause == sbcap.CauseFalselyConstructed {
		text += "; check that " + iwfPrefix + " stands before the address of a PWS-IWF, and not before that of an MME"
	}
	return text
}

// FindingKind implements the classification of finding.KindOf.
func (e *SBcRefusal) FindingKind() finding.Kind {
	if e.Cause == sbcap.CauseNotSupported || e.Cause == sbcap.CauseUnrecognisedMessage {
		return finding.NotSupported
	}
	return finding.Refused
}

func refusedWith(err error, cause sbcap.Cause) bool {
	refusal, is := errors.AsType[*SBcRefusal](err)
	return is && refusal.Cause == cause
}

// SendSBc passes an order's requests to exchange, one after the other, and joins the
// answers as Client.Send does. exchange returns the peer's answer to one PDU.
func SendSBc(o Order, role SBcRole, exchange func(request []byte) (answer []byte, err error)) (Receipt, error) {
	requests, err := SBcRequests(o, role)
	if err != nil {
		return Receipt{}, err
	}
	answers := make([]sbcAnswer, len(requests))
	for i, r := range requests {
		if pdu, err := exchange(r.PDU); err != nil {
			answers[i].err = err
		} else {
			answers[i] = readSBcAnswer(sbcap.Receive(pdu))
		}
	}
	return joinSBcAnswers(o, requests, answers)
}

type sbcAnswer struct {
	outcome sbcap.Outcome
	err     error
}

func readSBcAnswer(in sbcap.Received) (a sbcAnswer) {
	switch m := in.Message.(type) {
	case *sbcap.Response:
		a.outcome = m.Outcome
	case *sbcap.StopResponse:
		a.outcome = m.Outcome
	case *sbcap.ErrorIndication:
		return sbcAnswer{err: &SBcRefusal{*cmp.Or(m.Cause, new(sbcap.CauseUnspecified)), m.Diagnostics, true}}
	case nil:
		return sbcAnswer{err: in.Err}
	default:
		return sbcAnswer{err: &finding.Error{Kind: finding.NonStandard, Text: "the answer is a " + sbcap.Protocol.MessageName(in.Type)}}
	}
	if a.outcome.Cause != sbcap.CauseAccepted {
		a.err = &SBcRefusal{Cause: a.outcome.Cause, Diagnostics: a.outcome.Diagnostics}
	}
	return a
}

// requestOf gives the type of request that a response answers.
var requestOf = map[ap.Type]ap.Type{warning.TypeResponse: warning.TypeRequest, warning.TypeCancelResponse: warning.TypeCancel}

// joinSBcAnswers makes one receipt of the answers to an order's requests. As on
// Namf, it is no error that the peer knows none of the tracking areas, or only
// some of the named nodes.
func joinSBcAnswers(o Order, requests []SBcRequest, answers []sbcAnswer) (Receipt, error) {
	var failure, unknownNode, nonStandard error
	known, taken := set[cells.TAI]{}, 0
	for i, a := range answers {
		scope := requests[i].Scope
		switch kind := finding.KindOf(a.err); {
		case kind == 0 || kind == finding.NonStandard:
			taken, nonStandard = taken+1, cmp.Or(nonStandard, a.err)
			unknown := setOf(slices.Concat(a.outcome.UnknownTAIs, a.outcome.UnknownTAIs5GS))
			for _, tai := range scope.TAIs {
				known[tai] = known[tai] || !unknown[tai]
			}
		case a.outcome.Cause == sbcap.CauseTrackingAreaNotValid && scope.Node == nil && scope.TAIs != nil && len(o.Target.Nodes) == 0:
			for _, tai := range scope.TAIs {
				if !known[tai] {
					known[tai] = false
				}
			}
		case a.outcome.Cause == sbcap.CauseParameterInvalid && scope.Node != nil:
			unknownNode = fmt.Errorf("for %s: %w", scope.Node, a.err)
		case failure == nil || kind == finding.Silent:
			// Of two failures, the one that counts is that after which the peer may have acted.
			failure = a.err
		}
	}
	switch {
	case taken == 0 && cmp.Or(failure, unknownNode) != nil:
		return Receipt{}, cmp.Or(failure, unknownNode)
	case failure != nil:
		// A refusal would make the CBCF forget a warning that is on air.
		return Receipt{}, &finding.Error{Kind: finding.Silent, Text: fmt.Sprintf("only %d of %d requests were taken: %v", taken, len(requests), failure)}
	}
	var receipt Receipt
	for _, tai := range commonTAIs(o.Target.TAIs, o.Target.TAIs) {
		// A TAI that was not sent is unknown only if it is too long for EPS.
		if isKnown, sent := known[tai]; !isKnown && (sent || carriedTAIs([]cells.TAI{tai}, MME) == nil && requests[0].role == MME) {
			receipt.UnknownTAIs = append(receipt.UnknownTAIs, tai)
		}
	}
	return receipt, nonStandard
}
