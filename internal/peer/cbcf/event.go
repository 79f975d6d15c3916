package cbcf

import (
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

// EventKind says what a CBCF did or learned.
type EventKind string

// The kinds of Event, each with the fields it has besides At.
const (
	// Sent and Reload start a transfer to one AMF: Request, AMF, Key, Order,
	// Message; a Reload also has Node, and Cells if it could name them.
	Sent   EventKind = "sent"
	Reload EventKind = "reload"
	// Refresh is a Reload without a Node, for cells whose restart may have been missed.
	Refresh EventKind = "refresh"
	// Resubscribed ends a time in which an AMF's notifications were missed: AMF.
	Resubscribed EventKind = "resubscribed"
	// Answered and Unanswered end one: Request, AMF, Key, and Receipt or Err. A
	// non-standard success is Answered with an Err.
	Answered   EventKind = "answered"
	Unanswered EventKind = "unanswered"
	// Done ends a request, when none of its transfers is open and no AMF is left
	// to try: Request, Key, and Err if no AMF took it.
	Done EventKind = "done"
	// Scheduled and Cancelled are an area list: AMF, Key, Cells, Report, and Node
	// unless the AMF merged several.
	Scheduled EventKind = "scheduled"
	Cancelled EventKind = "cancelled"
	// Empty is nodes that answered without a list: AMF, Key, Response, and Nodes
	// if the AMF named them.
	Empty EventKind = "empty"
	// Failure and Restart are indications: AMF, Node, Cells. The cells whose
	// restart was known already are in a DuplicateRestart instead.
	Failure          EventKind = "failure"
	Restart          EventKind = "restart"
	DuplicateRestart EventKind = "duplicate-restart"
	// Ended is a warning that will not be reloaded any more: Key, Reason.
	Ended EventKind = "ended"
	// Trouble is anything else that went wrong: Err, and perhaps AMF.
	Trouble EventKind = "trouble"
)

// The reasons of an Ended event.
const (
	EndCancelled = "cancelled"
	EndReplaced  = "replaced"
	EndRanOut    = "ran-out"
	EndRefused   = "refused"
	EndForgotten = "forgotten" // a bound was reached
)

// RequestID numbers requests and reloads, from 1.
type RequestID uint64

// Event is something that a CBCF did or learned. Its slices and pointers are
// shared: keep them if you like, but do not change them.
type Event struct {
	At      time.Duration
	Kind    EventKind
	Request RequestID
	AMF     string
	Key     dedupe.Key

	Order *Order
	// Message is that of the Order.
	Message warning.Message
	Receipt Receipt

	Node  *cells.NodeID
	Nodes []cells.NodeID
	// Cells has each cell once. Only those of a Cancelled event have counts.
	Cells  []cells.Reported
	Report cells.Report
	// Response tells which procedure a Scheduled, Cancelled or Empty event is of.
	Response warning.Type

	Reason string
	Err    error
}

func (c *Core) emit(now time.Duration, e Event) {
	if c.config.OnEvent != nil {
		e.At = now
		c.config.OnEvent(e)
	}
}

func uncounted(cgis []cells.CGI) []cells.Reported {
	var list []cells.Reported
	for _, cgi := range cgis {
		list = append(list, cells.Reported{CGI: cgi})
	}
	return list
}
