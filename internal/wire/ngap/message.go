// Package ngap turns NGAP PDUs (TS 38.413) into domain types and back, and
// decides what clause 10 demands for a faulty one.
//
// free5gc/ngap writes the management IEs and reads their simple values. The
// rest is done here, because v1.2.0 of the library
//   - refuses lists of 16384 items or more, and is slow on shorter ones,
//   - reads every ng-eNB id as a long macro id,
//   - fails on an unknown nested extension whatever its criticality, and does
//     not skip the additions of an extended SEQUENCE,
//   - does not check the order of IEs or report those marked "notify".
package ngap

import "fmt"

// Message is a pointer to one of this package's message structs.
type Message interface{ Type() Type }

// Type names a message. Types are dense, so they can index an array.
type Type uint8

// One Type for each message struct.
const (
	TypeOther Type = iota
	TypeWriteReplaceRequest
	TypeWriteReplaceResponse
	TypeCancelRequest
	TypeCancelResponse
	TypeRestartIndication
	TypeFailureIndication
	TypeSetupRequest
	TypeSetupResponse
	TypeSetupFailure
	TypeRANConfigUpdate
	TypeRANConfigAck
	TypeRANConfigFailure
	TypeAMFConfigUpdate
	TypeAMFConfigAck
	TypeAMFConfigFailure
	TypeReset
	TypeResetAck
	TypeErrorIndication
	TypeAMFStatusIndication
	TypeOverloadStart
	TypeOverloadStop

	// NumTypes is one more than the largest Type.
	NumTypes = iota
)

// Kind is a message's place in its procedure.
type Kind uint8

// The alternatives of an NGAP-PDU.
const (
	Initiating Kind = iota
	Successful
	Unsuccessful
)

func (k Kind) String() string {
	return word(int(k), "initiating message", "successful outcome", "unsuccessful outcome")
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

// Other is a message of a procedure that pwsim does not model.
type Other struct {
	ProcedureCode uint8
	Kind          Kind
	Criticality   Criticality
	// Name is the ASN.1 name where one is known. Encode does not use it.
	Name string
	// Value is the encoded message. If it is empty, Encode sends one without IEs.
	Value []byte
}

// header is the part of a PDU that precedes the message.
type header struct {
	kind        Kind
	code        uint8
	criticality Criticality
}

// modelled is every Message but Other.
type modelled interface {
	Message
	// ies lists the message's IEs in the order of the ASN.1.
	ies(container)
}

var types = [NumTypes]struct {
	name string
	header
	empty func() modelled
}{
	TypeOther:                {name: "Other"},
	TypeWriteReplaceRequest:  {"WriteReplaceWarningRequest", header{Initiating, 51, Reject}, empty[WriteReplaceRequest]},
	TypeWriteReplaceResponse: {"WriteReplaceWarningResponse", header{Successful, 51, Reject}, empty[WriteReplaceResponse]},
	TypeCancelRequest:        {"PWSCancelRequest", header{Initiating, 32, Reject}, empty[CancelRequest]},
	TypeCancelResponse:       {"PWSCancelResponse", header{Successful, 32, Reject}, empty[CancelResponse]},
	TypeRestartIndication:    {"PWSRestartIndication", header{Initiating, 34, Ignore}, empty[RestartIndication]},
	TypeFailureIndication:    {"PWSFailureIndication", header{Initiating, 33, Ignore}, empty[FailureIndication]},
	TypeSetupRequest:         {"NGSetupRequest", header{Initiating, 21, Reject}, empty[SetupRequest]},
	TypeSetupResponse:        {"NGSetupResponse", header{Successful, 21, Reject}, empty[SetupResponse]},
	TypeSetupFailure:         {"NGSetupFailure", header{Unsuccessful, 21, Reject}, empty[SetupFailure]},
	TypeRANConfigUpdate:      {"RANConfigurationUpdate", header{Initiating, 35, Reject}, empty[RANConfigUpdate]},
	TypeRANConfigAck:         {"RANConfigurationUpdateAcknowledge", header{Successful, 35, Reject}, empty[RANConfigAck]},
	TypeRANConfigFailure:     {"RANConfigurationUpdateFailure", header{Unsuccessful, 35, Reject}, empty[RANConfigFailure]},
	TypeAMFConfigUpdate:      {"AMFConfigurationUpdate", header{Initiating, 0, Reject}, empty[AMFConfigUpdate]},
	TypeAMFConfigAck:         {"AMFConfigurationUpdateAcknowledge", header{Successful, 0, Reject}, empty[AMFConfigAck]},
	TypeAMFConfigFailure:     {"AMFConfigurationUpdateFailure", header{Unsuccessful, 0, Reject}, empty[AMFConfigFailure]},
	TypeReset:                {"NGReset", header{Initiating, 20, Reject}, empty[Reset]},
	TypeResetAck:             {"NGResetAcknowledge", header{Successful, 20, Reject}, empty[ResetAck]},
	TypeErrorIndication:      {"ErrorIndication", header{Initiating, 9, Ignore}, empty[ErrorIndication]},
	TypeAMFStatusIndication:  {"AMFStatusIndication", header{Initiating, 1, Ignore}, empty[AMFStatusIndication]},
	TypeOverloadStart:        {"OverloadStart", header{Initiating, 22, Ignore}, empty[OverloadStart]},
	TypeOverloadStop:         {"OverloadStop", header{Initiating, 23, Reject}, empty[OverloadStop]},
}

func empty[M any, P interface {
	*M
	modelled
}]() modelled {
	return P(new(M))
}

func typeFor(kind Kind, code uint8) Type {
	for t := TypeOther + 1; t < NumTypes; t++ {
		if types[t].code == code && types[t].kind == kind {
			return t
		}
	}
	return TypeOther
}

// String gives the message's name in the ASN.1.
func (t Type) String() string {
	if t >= NumTypes {
		t = TypeOther
	}
	return types[t].name
}

// ProcedureCode gives the code of the message's procedure, or -1 for TypeOther.
func (t Type) ProcedureCode() int {
	if t == TypeOther || t >= NumTypes {
		return -1
	}
	return int(types[t].code)
}
