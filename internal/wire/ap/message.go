package ap

import (
	"github.com/pwsim/pwsim/internal/warning"
)

// Message is a warning.Message, or a pointer to one of this package's messages.
type Message interface{ Type() Type }

// The names that this package shares with the warning messages.
type (
	// Type names a message.
	Type = warning.Type
	// Kind is a message's place in its procedure.
	Kind = warning.Role
	// Criticality says what to do with something that is not understood.
	Criticality = warning.Criticality
	// Diagnostics is a Criticality Diagnostics.
	Diagnostics = warning.Diagnostics
	// IEDiagnostic is one IE in a Diagnostics.
	IEDiagnostic = warning.IEDiagnostic
)

// The values of Kind and Criticality.
const (
	Initiating   = warning.Initiating
	Successful   = warning.Successful
	Unsuccessful = warning.Unsuccessful
	Reject       = warning.Reject
	Ignore       = warning.Ignore
	Notify       = warning.Notify
)

// The types of the messages that manage a link.
const (
	TypeOther               Type = "Other"
	TypeSetupRequest        Type = "NGSetupRequest"
	TypeSetupResponse       Type = "NGSetupResponse"
	TypeSetupFailure        Type = "NGSetupFailure"
	TypeRANConfigUpdate     Type = "RANConfigurationUpdate"
	TypeRANConfigAck        Type = "RANConfigurationUpdateAcknowledge"
	TypeRANConfigFailure    Type = "RANConfigurationUpdateFailure"
	TypeAMFConfigUpdate     Type = "AMFConfigurationUpdate"
	TypeAMFConfigAck        Type = "AMFConfigurationUpdateAcknowledge"
	TypeAMFConfigFailure    Type = "AMFConfigurationUpdateFailure"
	TypeReset               Type = "NGReset"
	TypeResetAck            Type = "NGResetAcknowledge"
	TypeErrorIndication     Type = "ErrorIndication"
	TypeAMFStatusIndication Type = "AMFStatusIndication"
	TypeOverloadStart       Type = "OverloadStart"
	TypeOverloadStop        Type = "OverloadStop"
)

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

// Type implements Message.
func (*Other) Type() Type { return TypeOther }

// Type implements Message.
func (*SetupRequest) Type() Type { return TypeSetupRequest }

// Type implements Message.
func (*SetupResponse) Type() Type { return TypeSetupResponse }

// Type implements Message.
func (*SetupFailure) Type() Type { return TypeSetupFailure }

// Type implements Message.
func (*RANConfigUpdate) Type() Type { return TypeRANConfigUpdate }

// Type implements Message.
func (*RANConfigAck) Type() Type { return TypeRANConfigAck }

// Type implements Message.
func (*RANConfigFailure) Type() Type { return TypeRANConfigFailure }

// Type implements Message.
func (*AMFConfigUpdate) Type() Type { return TypeAMFConfigUpdate }

// Type implements Message.
func (*AMFConfigAck) Type() Type { return TypeAMFConfigAck }

// Type implements Message.
func (*AMFConfigFailure) Type() Type { return TypeAMFConfigFailure }

// Type implements Message.
func (*Reset) Type() Type { return TypeReset }

// Type implements Message.
func (*ResetAck) Type() Type { return TypeResetAck }

// Type implements Message.
func (*ErrorIndication) Type() Type { return TypeErrorIndication }

// Type implements Message.
func (*AMFStatusIndication) Type() Type { return TypeAMFStatusIndication }

// Type implements Message.
func (*OverloadStart) Type() Type { return TypeOverloadStart }

// Type implements Message.
func (*OverloadStop) Type() Type { return TypeOverloadStop }
