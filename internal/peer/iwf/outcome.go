package iwf

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/warning/finding"
	"github.com/pwsim/pwsim/internal/wire/namf"
	"github.com/pwsim/pwsim/internal/wire/sbcap"
)

// Result is what became of one order at one AMF, as cbcf.Client.Send reports it.
type Result struct {
	// AMF is the name for the log.
	AMF     string
	Receipt cbcf.Receipt
	Err     error
}

// taken reports whether the AMF has the order, if only probably.
func (r Result) taken() bool { return r.Err == nil || finding.KindOf(r.Err) == finding.NonStandard }

// join accepts a request if any AMF has taken it for a known place, and then lists
// the TAIs that none of those knows. Every order of a request has the same target.
func join(target cbcf.Target, results []Result) (unknown []cells.TAI, refusal *sbcap.Refusal) {
	taken, unknownTo := 0, map[cells.TAI]int{}
	for _, r := range results {
		if !r.taken() {
			if refusal == nil {
				refusal = &sbcap.Refusal{Cause: causeOf(r.Err), Reason: fmt.Sprintf("AMF %s: %v", r.AMF, r.Err)}
			}
			continue
		}
		for _, tai := range r.Receipt.UnknownTAIs {
			if unknownTo[tai] == taken {
				unknownTo[tai]++
			}
		}
		taken++
	}
	anyKnown := len(target.TAIs) == 0
	listed := map[cells.TAI]bool{}
	for _, tai := range target.TAIs {
		if unknownTo[tai] < taken {
			anyKnown = true
		} else if !listed[tai] {
			unknown, listed[tai] = append(unknown, tai), true
		}
	}
	switch {
	case taken > 0 && anyKnown:
		return unknown, nil
	case taken > 0 && len(target.Nodes) > 0:
		// The node decides the routing, and a list of every TAI is not allowed.
		return nil, nil
	case refusal != nil:
		return nil, refusal
	}
	return nil, &sbcap.Refusal{Cause: sbcap.CauseTrackingAreaNotValid, Reason: "no AMF knows any of the tracking areas"}
}

// causeOf translates an AMF's failure. A namfCause has the numbers of SBc-AP
// (TS 29.518 6.1.6.2.47), but a failure is never "accepted".
func causeOf(err error) sbcap.Cause {
	if cause, _ := namf.PWSCauseOf(err); cause > 0 && cause <= namf.PWSCause(sbcap.CauseFalselyConstructed) {
		return sbcap.Cause(cause)
	}
	switch status, kind := statusOf(err), finding.KindOf(err); {
	case errors.Is(err, cbcf.ErrRealAlert):
		return sbcap.CauseUnspecified
	case status == http.StatusTooManyRequests || status == http.StatusServiceUnavailable:
		return sbcap.CauseCapacityExceeded
	case kind == finding.Silent || kind == finding.Unreachable:
		return sbcap.CauseNotOperational
	}
	return sbcap.CauseUnspecified
}

func statusOf(err error) int {
	if problem, ok := errors.AsType[*namf.Problem](err); ok {
		return problem.Status
	}
	if f, ok := errors.AsType[*finding.Error](err); ok {
		return f.Status
	}
	return 0
}
