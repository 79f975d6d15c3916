// Package exchange reads a capture into the messages that nodes, cores and CBCs exchanged.
// It works out who sent each, what answers what, and which cells the nodes have.
// It is the only part of decode that chooses a protocol.
package exchange

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
)

// Exchange is what a capture says about warnings.
type Exchange struct {
	File         string
	start, End   time.Time
	Records      []*Record
	associations []*association
	Nodes        []*Node
	AMFs         []*AMF
	CBCs         []*CBC
	// Messages counts all messages, and Others those that are not about warnings, by name.
	Messages             map[*ap.Protocol]int
	Others               map[*ap.Protocol]map[string]int
	SIBs, unreadableSIBs int
	// readable counts the messages and SIBs that can at least be named.
	readable int
	// assumed is the protocol that the user named, if any.
	assumed *ap.Protocol
	Stats   capture.Stats
	Skipped []capture.Skipped
	// Inferred marks an exchange that Behind has worked out.
	Inferred bool
	readErr  error
}

// Err says why only a part of the capture is explained, or none of it. It is nil otherwise.
func (x *Exchange) Err() error {
	if x.readErr != nil || !x.Empty() {
		return input.At(x.File, 0, x.readErr)
	}
	cause, remedy := "the capture has no NGAP, S1AP or SBc-AP message that can be read", "capture the SCTP packets of N2, S1 or SBc, outside any encryption"
	if gaps := x.Gaps(true); gaps != nil {
		cause += "; it has " + strings.Join(gaps[:min(len(gaps), 3)], "; ")
	}
	if slices.ContainsFunc(x.Skipped, func(s capture.Skipped) bool { return s.Assumable }) {
		remedy = "if you know the protocol, name it with --protocol"
	}
	return input.At(x.File, 0, input.Mistake(cause, remedy))
}

// Empty reports whether nothing in the capture can be read.
func (x *Exchange) Empty() bool { return x.readable == 0 }

// Offset is the time since the first message.
func (x *Exchange) Offset(t time.Time) time.Duration { return min(t.Sub(x.start), MaxSpan) }

// StartText gives the time of the first message in UTC.
func (x *Exchange) StartText() string { return x.start.UTC().Format("2006-01-02 15:04:05.000 MST") }

// Gaps says what could not be read. With harmless it also says what was skipped
// without loss.
func (x *Exchange) Gaps(harmless bool) (lines []string) {
	add := func(n int, thing, why string) {
		if n > 0 {
			lines = append(lines, text.Count(n, thing)+why)
		}
	}
	if harmless {
		add(x.Stats.Retransmissions, "SCTP retransmission", ": the same chunk again, which is not a duplicate warning")
		add(x.Stats.Translated, "message", " seen again after address translation: the same packet, which is not a duplicate warning")
	}
	add(x.Stats.Cut, "packet", " captured only in part; capture with a larger snap length (tcpdump -s 0)")
	add(x.Stats.Malformed, "packet", " with impossible lengths")
	add(x.Stats.Incomplete, "message", " with fragments missing")
	for _, s := range x.Skipped {
		if harmless || s.Opaque {
			add(s.Count, s.Unit, " "+s.What)
		}
	}
	add(x.Stats.Forgotten, "time", " the table of associations was full, so a retransmission may pass for a duplicate")
	add(x.unreadableSIBs, "SIB", " that could not be decoded")
	if x.readErr != nil {
		lines = append(lines, "the rest of the file: "+x.readErr.Error())
	}
	return lines
}

// Role is the part that a record plays in a warning.
type Role uint8

// The roles. A message from the wrong side has RoleOther, as has a faulty one
// that is not a request. An order, a receipt and a notification are a request, a
// response and an indication between a CBC and a core.
const (
	RoleOther Role = iota
	RoleRequest
	RoleResponse
	RoleIndication
	RoleSIB
	RoleOrder
	RoleReceipt
	RoleNotification
)

// Record is one message of the capture.
type Record struct {
	*PDU
	Frame int
	Time  time.Time
	// At counts from the first message.
	At          time.Duration
	association *association
	// sender is a position in association.ends, or unknownSender.
	sender int
	Role   Role
	// FramingDeparture is how the SCTP chunk around the PDU breaks the standard, if it does.
	FramingDeparture string
	// Node is nil on SBc-AP, and CBC elsewhere.
	Node *Node
	CBC  *CBC
	AMF  *AMF
	// Answer is a request's response or Error Indication, and AnswerTo is the reverse.
	Answer, AnswerTo *Record
	// CopyOf is the same cancel or indication between the node and another AMF.
	CopyOf *Record
	// Routine marks a message that a report need not point out: a Setup Request
	// that was answered, the first Setup Response between a node and an AMF, or a
	// Restart Indication that comes before any request or failure.
	Routine bool
}

// Truncate drops the records from position i on, because a limit is reached.
func (x *Exchange) Truncate(i int, why string) {
	r := x.Records[i]
	x.Records, x.End, x.readErr = x.Records[:i], r.Time, input.Mistake(fmt.Sprintf("frame %d: %s", r.Frame, why), CutRemedy)
}

// Before reports whether r comes earlier in the exchange than o.
func (r *Record) Before(o *Record) bool { return r.At < o.At || r.At == o.At && r.Frame < o.Frame }
