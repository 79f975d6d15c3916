package warning

import "fmt"

// Diagnostics is a Criticality Diagnostics (TS 38.413 9.3.1.3), which NGAP,
// S1AP and SBc-AP define alike: what was not understood in a message, or missing
// from it. Every part is optional, and free5GC sends one with none.
type Diagnostics struct {
	// ProcedureCode and Trigger name the faulty message. They belong in an Error
	// Indication only.
	ProcedureCode *uint8
	Trigger       *Role
	Criticality   *Criticality
	IEs           []IEDiagnostic
}

// IEDiagnostic is an IE that was missing or else not understood.
type IEDiagnostic struct {
	ID          uint16
	Criticality Criticality
	Missing     bool
}

// Role is a message's place in its procedure.
type Role uint8

// The alternatives of a PDU.
const (
	Initiating Role = iota
	Successful
	Unsuccessful
	// Outcome occurs only in the Diagnostics of SBc-AP.
	Outcome
)

func (r Role) String() string {
	return word(int(r), "initiating message", "successful outcome", "unsuccessful outcome", "outcome")
}

// Criticality tells a receiver what to do with a procedure or an IE that it
// does not understand (TS 38.413 10.3.2).
type Criticality uint8

// The criticalities.
const (
	Reject Criticality = iota
	Ignore
	Notify
)

func (c Criticality) String() string { return word(int(c), "reject", "ignore", "notify") }

func word(value int, words ...string) string {
	if value < 0 || value >= len(words) {
		return fmt.Sprintf("value %d", value)
	}
	return words[value]
}
