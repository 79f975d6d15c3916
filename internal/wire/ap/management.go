package ap

import (
	"time"

	"github.com/pwsim/pwsim/cells"
)

// PLMNSlices is a PLMN with the slices supported in it.
type PLMNSlices struct {
	PLMN cells.PLMN
	// Slices includes those of an extended list. S1AP has none.
	Slices []cells.Slice
	// NID is set for a stand-alone non-public network, which the PLMN alone does
	// not identify (TS 38.413 9.3.3.44). It has 44 bits.
	NID *uint64
}

// SupportedTA is one tracking area of a node.
type SupportedTA struct {
	TAC   cells.TAC
	PLMNs []PLMNSlices
}

// GUAMI identifies an AMF (TS 38.413 9.3.3.3).
type GUAMI struct {
	PLMN    cells.PLMN
	Region  uint8
	Set     uint16
	Pointer uint8
}

// ServedGUMMEIs identifies an MME by every combination of its three lists
// (TS 36.413 9.1.8.5).
type ServedGUMMEIs struct {
	PLMNs  []cells.PLMN
	Groups []uint16
	Codes  []uint8
}

// SetupRequest opens an association (TS 38.413 9.2.6.1).
type SetupRequest struct {
	Node cells.NodeID
	// Name is left out when empty, and must be a PrintableString; see PrintableName.
	Name string
	TAs  []SupportedTA
	// PagingDRX is 32, 64, 128 or 256 frames, or 0 if a peer left it out.
	PagingDRX int
}

// SetupResponse accepts a node.
type SetupResponse struct {
	Name     string
	GUAMIs   []GUAMI
	Capacity uint8
	PLMNs    []PLMNSlices
	// GUMMEIs is S1AP's alone. If it is empty, S1AP sends the GUAMIs as GUMMEIs.
	// On receipt, PLMNs has the PLMNs of all GUMMEIs.
	GUMMEIs     []ServedGUMMEIs
	Diagnostics *Diagnostics
}

// Refusal is the body that the failure messages share.
type Refusal struct {
	Cause Cause
	// TimeToWait is 0 when absent, else 1, 2, 5, 10, 20 or 60 seconds.
	TimeToWait  time.Duration
	Diagnostics *Diagnostics
}

// SetupFailure refuses a node.
type SetupFailure struct{ Refusal }

// RANConfigUpdate changes what NG Setup said. A zero field means unchanged.
type RANConfigUpdate struct {
	Name      string
	TAs       []SupportedTA
	PagingDRX int
	// Node is NGAP's alone: an eNB cannot change its id.
	Node *cells.NodeID
}

// RANConfigAck accepts a RANConfigUpdate.
type RANConfigAck struct{ Diagnostics *Diagnostics }

// RANConfigFailure refuses a RANConfigUpdate.
type RANConfigFailure struct{ Refusal }

// TNLAddress is an encoded CP Transport Layer Information, kept only to be echoed.
type TNLAddress []byte

// AMFConfigUpdate changes what an AMF said in NG Setup. A zero field means unchanged.
type AMFConfigUpdate struct {
	Name     string
	GUAMIs   []GUAMI
	Capacity *uint8
	PLMNs    []PLMNSlices
	// GUMMEIs is as in a SetupResponse.
	GUMMEIs []ServedGUMMEIs
	// AddTNL is the further associations that the AMF asks for.
	AddTNL []TNLAddress
}

// AMFConfigAck accepts an AMFConfigUpdate.
type AMFConfigAck struct {
	// FailedTNL is the associations that were not set up, each with the cause
	// "transport resource unavailable".
	FailedTNL   []TNLAddress
	Diagnostics *Diagnostics
}

// AMFConfigFailure refuses an AMFConfigUpdate.
type AMFConfigFailure struct{ Refusal }

// UEConnection is an item of a partial reset. Either id may be absent.
type UEConnection struct {
	AMFID, RANID *int64
}

// Reset clears UE contexts: those in Connections, or all if it is nil.
type Reset struct {
	Cause       Cause
	Connections []UEConnection
}

// ResetAck answers a Reset.
type ResetAck struct {
	Connections []UEConnection
	Diagnostics *Diagnostics
}

// ErrorIndication reports a fault that no failure message covers.
type ErrorIndication struct {
	Cause       *Cause
	Diagnostics *Diagnostics
}

// AMFStatusIndication marks GUAMIs unavailable for AMF selection.
type AMFStatusIndication struct{ Unavailable []GUAMI }

// OverloadStart throttles UE signalling, which pwsim has none of.
type OverloadStart struct{}

// OverloadStop ends an overload.
type OverloadStop struct{}
