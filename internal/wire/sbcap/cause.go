package sbcap

import (
	"fmt"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Cause is the result of a request, or the fault that an Error Indication reports
// (TS 29.168 4.3.4.3.2). Namf's namfCause has the same numbers.
type Cause uint8

// The causes, in the order of the ASN.1.
const (
	CauseAccepted Cause = iota
	CauseParameterNotRecognised
	CauseParameterInvalid
	CauseMessageNotIdentified
	CauseTrackingAreaNotValid
	CauseUnrecognisedMessage
	CauseMissingElement
	CauseCapacityExceeded
	CauseMemoryExceeded
	CauseNotSupported
	CauseNotOperational
	CauseReferenceUsed
	CauseUnspecified
	CauseTransferSyntax
	CauseSemantic
	CauseWrongState
	CauseRejectSyntax
	CauseIgnoreAndNotify
	CauseFalselyConstructed
)

var causeWords = [...]string{
	CauseAccepted:               "message accepted",
	CauseParameterNotRecognised: "parameter not recognised",
	CauseParameterInvalid:       "parameter value invalid",
	CauseMessageNotIdentified:   "valid message not identified",
	CauseTrackingAreaNotValid:   "tracking area not valid",
	CauseUnrecognisedMessage:    "unrecognised message",
	CauseMissingElement:         "missing mandatory element",
	CauseCapacityExceeded:       "MME capacity exceeded",
	CauseMemoryExceeded:         "MME memory exceeded",
	CauseNotSupported:           "warning broadcast not supported",
	CauseNotOperational:         "warning broadcast not operational",
	CauseReferenceUsed:          "message reference already used",
	CauseUnspecified:            "unspecified error",
	CauseTransferSyntax:         "transfer syntax error",
	CauseSemantic:               "semantic error",
	CauseWrongState:             "message not compatible with receiver state",
	CauseRejectSyntax:           "abstract syntax error (reject)",
	CauseIgnoreAndNotify:        "abstract syntax error (ignore and notify)",
	CauseFalselyConstructed:     "falsely constructed message",
}

func (c Cause) String() string {
	if int(c) < len(causeWords) {
		return causeWords[c]
	}
	return fmt.Sprintf("cause %d", c)
}

var protocolCauses = map[ap.Cause]Cause{
	ap.CauseTransferSyntax:     CauseTransferSyntax,
	ap.CauseSemantic:           CauseSemantic,
	ap.CauseWrongState:         CauseWrongState,
	ap.CauseRejectSyntax:       CauseRejectSyntax,
	ap.CauseIgnoreAndNotify:    CauseIgnoreAndNotify,
	ap.CauseFalselyConstructed: CauseFalselyConstructed,
}

// causeFor gives SBc-AP's number for a fault that package ap has found.
func causeFor(c ap.Cause) Cause {
	if cause, ok := protocolCauses[c]; ok {
		return cause
	}
	return CauseUnspecified
}
