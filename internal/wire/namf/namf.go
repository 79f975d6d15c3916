// Package namf is the part of Namf_Communication that carries warnings
// (TS 29.518 5.2.2.4): its messages as domain types, their JSON and multipart
// forms, and both ends of each operation over HTTP.
package namf

import (
	"fmt"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// The resources, below an AMF's API root.
const (
	basePath          = "/namf-comm/v1/non-ue-n2-messages"
	transferPath      = basePath + "/transfer"
	subscriptionsPath = basePath + "/subscriptions"
)

// MaxBody bounds every body that is read. It holds the largest warning PDU
// beside a list of 100,000 nodes.
const MaxBody = 16 << 20

// Class is an N2 information class: what a subscriber wants to hear.
type Class string

// The classes that concern warnings.
const (
	// ClassPWS is both of the others.
	ClassPWS Class = "PWS"
	// ClassResponses is Write-Replace Warning Response and PWS Cancel Response.
	ClassResponses Class = "PWS-BCAL"
	// ClassIndications is PWS Restart Indication and PWS Failure Indication.
	ClassIndications Class = "PWS-RF"
)

// Covers reports whether a subscriber to c hears of class other.
func (c Class) Covers(other Class) bool { return c == ClassPWS || c == other }

// Transfer is a NonUeN2MessageTransfer of class PWS. It goes to Nodes if there
// are any, else to the nodes that serve one of TAIs, else to all nodes.
type Transfer struct {
	Key dedupe.Key
	// PDU is a whole NGAP PDU, which the AMF relays unchanged.
	PDU   []byte
	Nodes []cells.NodeID
	TAIs  []cells.TAI
	// RAT, if set, narrows the nodes that are not picked by name.
	RAT *cells.RAT
	// SendRANResponse asks for the nodes' responses as notifications.
	SendRANResponse bool
	OMCID           string
	// NFID, if set, tells the sender from other consumers.
	NFID string
}

// TransferResult is the AMF's answer. It comes before any node has answered.
type TransferResult struct {
	Key dedupe.Key
	// Procedure is the NGAP procedure code of the PDU.
	Procedure   int
	UnknownTAIs []cells.TAI
	// NoSubscription says that responses were asked for, but the sender has
	// not subscribed to them.
	NoSubscription bool
}

// Subscription asks for notifications.
type Subscription struct {
	Class    Class
	Callback string
	// Nodes, if any, limits the notifications to these nodes.
	Nodes         []cells.NodeID
	CorrelationID string
	// NFID is the same as in the subscriber's transfers.
	NFID string
	// Non3GPP limits the notifications to non-3GPP access, which has no warnings.
	Non3GPP bool
	// HTTP1 is set by the Handler when the subscriber spoke HTTP/1.1, which is
	// then the one version that it is known to understand.
	HTTP1 bool
}

// Notification carries a node's response or indication to a subscriber.
type Notification struct {
	SubscriptionID string
	CorrelationID  string
	Class          Class
	// Node is nil when the PDU merges the responses of several nodes.
	Node *cells.NodeID
	// Key is zero for an indication, which has none.
	Key dedupe.Key
	PDU []byte
	// EmptyNodes answered without an area list.
	EmptyNodes []cells.NodeID
}

// Procedure reads the procedure code of an NGAP PDU, or 0 if it is too short.
func Procedure(pdu []byte) int {
	if len(pdu) < 2 {
		return 0
	}
	return int(pdu[1])
}

// Problem is a ProblemDetails (TS 29.571 5.2.4.1): why a request was refused.
type Problem struct {
	Status int    `json:"status,omitempty"`
	Title  string `json:"title,omitempty"`
	Detail string `json:"detail,omitempty"`
	Cause  string `json:"cause,omitempty"`
	// PWSCause goes beside the ProblemDetails of a refused transfer.
	PWSCause *PWSCause `json:"-"`
}

// The causes of TS 29.500 5.2.7.2 and TS 29.518 6.1.7.3 that pwsim sends.
const (
	CauseFormat               = "INVALID_MSG_FORMAT"
	CauseMissing              = "MANDATORY_IE_MISSING"
	CauseIncorrect            = "MANDATORY_IE_INCORRECT"
	CauseOptionalIncorrect    = "OPTIONAL_IE_INCORRECT"
	CauseCongestion           = "NF_CONGESTION"
	CauseNoResources          = "INSUFFICIENT_RESOURCES"
	CauseSubscriptionNotFound = "SUBSCRIPTION_NOT_FOUND"
	CauseUnspecified          = "UNSPECIFIED"
	causeNoSuchResource       = "RESOURCE_URI_STRUCTURE_NOT_FOUND"
)

// Problemf returns a Problem whose detail is formatted.
func Problemf(status int, cause, format string, args ...any) *Problem {
	return &Problem{Status: status, Cause: cause, Detail: fmt.Sprintf(format, args...)}
}

func (p *Problem) Error() string {
	text := p.Detail
	if text == "" {
		text = p.Title
	}
	if text != "" && p.Cause != "" {
		text = ": " + text
	}
	return p.Cause + text
}
