package sbcap

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Scope is the routing and area IEs for one system. A zero field is an absent IE,
// and only that: a request whose IE cannot be read is never delivered.
type Scope struct {
	// Node alone gets the request, if it is set. A Stop cannot name a node.
	Node *cells.NodeID
	// TAIs otherwise picks the nodes that serve one of them. If it is nil too, every
	// node gets the request. An empty list cannot be sent.
	TAIs []cells.TAI
	// Area picks the cells within those nodes. For 5GS it holds at most one TAI, or
	// MaxNRCells NR cells.
	Area cells.Area
}

// Present reports whether any IE of the scope is there.
func (s Scope) Present() bool {
	return s.Node != nil || s.TAIs != nil || s.Area.Form != cells.Everywhere
}

// Envelope is the part of a request that is for the MME or the PWS-IWF itself.
type Envelope struct {
	// EPS is for an MME, and FiveGS for a PWS-IWF.
	EPS, FiveGS Scope
	// NR is the RAT Selector: a PWS-IWF sends to gNBs if it is set, and else to ng-eNBs.
	NR bool
	// Test is the Test Flag, which a Stop cannot have.
	Test bool
	// OMCID has 1 to 20 octets if it is there.
	OMCID []byte
	// SendIndication asks for an Indication or a StopIndication.
	SendIndication bool
}

// Refusal is why a well-formed request is not passed on.
type Refusal struct {
	Cause       Cause
	Diagnostics *ap.Diagnostics
	// Reason is a plain phrase for a log.
	Reason string
}

// Outcome returns the body of the response that refuses the warning.
func (r *Refusal) Outcome(key dedupe.Key) Outcome {
	return Outcome{Key: key, Cause: r.Cause, Diagnostics: r.Diagnostics}
}

func notUnderstood(id ap.IEID, reason string) *Refusal {
	ies := []ap.IEDiagnostic{{ID: uint16(id), Criticality: ap.Reject}}
	return &Refusal{CauseRejectSyntax, &ap.Diagnostics{IEs: ies}, reason}
}

// nowhere is the scope of a refused request, in case a caller uses it.
var nowhere = Scope{TAIs: []cells.TAI{}, Area: cells.Area{Form: cells.Unknown}}

// ForMME returns the scope that an MME obeys, or why it must refuse. The 5GS IEs
// are marked "ignore", but to ignore them would send the warning everywhere.
func (e *Envelope) ForMME() (Scope, *Refusal) {
	if e.FiveGS.Present() || e.NR {
		return nowhere, &Refusal{Cause: CauseFalselyConstructed, Reason: "the request has 5GS IEs, which are for a PWS-IWF"}
	}
	return e.checked(e.EPS, idArea)
}

// ForIWF is ForMME for a PWS-IWF, which sends to nodes of e.RAT() only.
func (e *Envelope) ForIWF() (Scope, *Refusal) {
	refuse := func(cause Cause, format string, args ...any) (Scope, *Refusal) {
		return nowhere, &Refusal{Cause: cause, Reason: fmt.Sprintf(format, args...)}
	}
	s, rat := e.FiveGS, e.RAT()
	switch {
	case e.EPS.Present():
		return refuse(CauseFalselyConstructed, "the request has LTE's routing or area IEs, which are for an MME")
	case s.Node != nil && s.Node.Validate() != nil:
		return refuse(CauseParameterInvalid, "%v", s.Node.Validate())
	case s.Node != nil && s.Node.RAT != rat:
		return refuse(CauseSemantic, "the request is for %s, but names %s", rat, s.Node)
	case len(s.Area.Cells) > 0 && s.Area.Cells[0].RAT != rat:
		return refuse(CauseSemantic, "the request is for %s, but lists %s cells", rat, s.Area.Cells[0].RAT)
	}
	return e.checked(s, idArea5GS)
}

// RAT is the one RAT that a request to a PWS-IWF is for.
func (e *Envelope) RAT() cells.RAT {
	if e.NR {
		return cells.NR
	}
	return cells.EUTRA
}

// checked refuses what neither S1AP nor NGAP can pass on. A node would put a test
// on the air, and might ignore an area that it does not understand.
func (e *Envelope) checked(s Scope, area ap.IEID) (Scope, *Refusal) {
	switch {
	case e.Test:
		return nowhere, notUnderstood(idTestFlag, "the Test Flag cannot be passed on")
	case s.Area.Form == cells.Unknown:
		return nowhere, notUnderstood(area, "the area has a form from a later release")
	}
	return s, nil
}
