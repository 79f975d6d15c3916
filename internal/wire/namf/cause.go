package namf

import (
	"errors"
	"fmt"
)

// PWSCause is the namfCause of a refused transfer (TS 29.518 6.1.6.2.47). Its
// values are those of the Cause of SBc-AP.
type PWSCause int

// The causes that pwsim sends or acts on.
const (
	PWSValueInvalid        PWSCause = 2
	PWSTrackingAreaInvalid PWSCause = 4
	PWSElementMissing      PWSCause = 6
	PWSCapacityExceeded    PWSCause = 7
	PWSUnspecified         PWSCause = 12
	PWSTransferSyntax      PWSCause = 13
)

var pwsCauseNames = []string{
	"message accepted", "parameter not recognised", "parameter value invalid", "valid message not identified",
	"tracking area not valid", "unrecognised message", "missing mandatory element", "AMF capacity exceeded",
	"AMF memory exceeded", "warning broadcast not supported", "warning broadcast not operational",
	"message reference already used", "unspecified error", "transfer syntax error", "semantic error",
	"message not compatible with receiver state",
}

func (c PWSCause) String() string {
	if c < 0 || int(c) >= len(pwsCauseNames) {
		return fmt.Sprintf("namfCause %d", int(c))
	}
	return fmt.Sprintf("namfCause %d, %s", int(c), pwsCauseNames[c])
}

// PWSCauseOf returns the namfCause of a transfer's error, if the AMF gave one.
func PWSCauseOf(err error) (cause PWSCause, given bool) {
	if p, ok := errors.AsType[*Problem](err); ok && p.PWSCause != nil {
		return *p.PWSCause, true
	}
	return 0, false
}

// pwsCause is the namfCause that was set, or else the nearest to the problem's cause.
func (p *Problem) pwsCause() PWSCause {
	if p.PWSCause != nil {
		return *p.PWSCause
	}
	switch p.Cause {
	case CauseFormat:
		return PWSTransferSyntax
	case CauseMissing:
		return PWSElementMissing
	case CauseIncorrect, CauseOptionalIncorrect:
		return PWSValueInvalid
	case CauseCongestion, CauseNoResources:
		return PWSCapacityExceeded
	}
	return PWSUnspecified
}

// WithPWSCause sets the namfCause and returns p.
func (p *Problem) WithPWSCause(cause PWSCause) *Problem {
	p.PWSCause = &cause
	return p
}
