// Package capxml reads alerts in the Common Alerting Protocol, versions 1.1 and
// 1.2 (OASIS; ITU-T X.1303). It expands no entities and fetches nothing, and it
// does not check signatures.
package capxml

import (
	"time"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Alert is the parts of an alert message that concern a broadcast.
type Alert struct {
	Reference
	Status Status
	Type   MessageType
	// Scope is Public, Restricted or Private.
	Scope string
	// References is the earlier messages that an Update or a Cancel is about.
	References []Reference
	Infos      []Info
}

// Reference identifies an alert message.
type Reference struct {
	Sender, Identifier string
	Sent               time.Time
}

// Status says who should act on a message.
type Status string

// The values of Status.
const (
	Actual   Status = "Actual"
	Exercise Status = "Exercise"
	System   Status = "System"
	Test     Status = "Test"
	Draft    Status = "Draft"
)

// MessageType says what a message does.
type MessageType string

// The values of MessageType.
const (
	TypeAlert  MessageType = "Alert"
	TypeUpdate MessageType = "Update"
	TypeCancel MessageType = "Cancel"
	TypeAck    MessageType = "Ack"
	TypeError  MessageType = "Error"
)

// Info is an alert in one language, or one of its hazards.
type Info struct {
	// Language is an RFC 3066 tag. It is en-US if the alert names none.
	Language string
	Event    string
	// These three are spelled as in the standard, whatever case the alert used.
	Urgency, Severity, Certainty string
	// These three are zero if absent.
	Effective, Onset, Expires          time.Time
	Headline, Description, Instruction string
	EventCodes, Parameters             []Value
	Areas                              []Area
}

// Value is a named value, such as a parameter or a geocode.
type Value struct {
	Name  string `xml:"valueName"`
	Value string `xml:"value"`
}

// Area is one place that an alert is for.
type Area struct {
	Description string
	Shapes      cbs.Coordinates
	Geocodes    []Value
	// Faults says why each of the area's other shapes cannot be used.
	Faults []error
}
