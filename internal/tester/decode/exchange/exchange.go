// Package exchange reads a capture into the messages that nodes and AMFs exchanged.
// It works out who sent each, what answers what, and which cells the nodes have.
// It is the only part of decode that chooses a protocol.
package exchange

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/internal/wire/capture"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// Exchange is what a capture says about warnings.
type Exchange struct {
	File         string
	Protocol     *ap.Protocol
	start, End   time.Time
	Records      []*Record
	associations []*association
	Nodes        []*Node
	AMFs         []*AMF
	// Others counts the messages that are not about warnings, by name.
	Others                         map[string]int
	Messages, SIBs, unreadableSIBs int
	Stats                          capture.Stats
	readErr                        error
}

// Err says why only a part of the capture is explained, or is nil.
func (x *Exchange) Err() error { return input.At(x.File, 0, x.readErr) }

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
	}
	add(x.Stats.Cut, "packet", " captured only in part; capture with a larger snap length (tcpdump -s 0)")
	add(x.Stats.Malformed, "packet", " with impossible lengths")
	add(x.Stats.Incomplete, "message", " with fragments missing")
	add(x.Stats.Unsupported, "frame", " of an unknown link type, or with I-DATA chunks")
	add(x.Stats.Forgotten, "time", " the table of associations was full, so a retransmission may pass for a duplicate")
	add(x.unreadableSIBs, "SIB", " that could not be decoded")
	if x.readErr != nil {
		lines = append(lines, "the rest of the file: "+x.readErr.Error())
	}
	return lines
}

// PDU is shared by all the records that have the same octets.
type PDU struct {
	// Protocol is nil for a SIB.
	Protocol *ap.Protocol
	Octets   []byte
	Type     warning.Type
	// One of these is set.
	Message ap.Message
	SIB     *sib.Block
	Err     error
}

// Role is the part that a record plays in a warning.
type Role uint8

// The roles. A message from the wrong side has RoleOther, as has a faulty one
// that is not a request.
const (
	RoleOther Role = iota
	RoleRequest
	RoleResponse
	RoleIndication
	RoleSIB
)

// Record is one message of the capture.
type Record struct {
	*PDU
	Frame int
	Time  time.Time
	// At counts from the first message.
	At          time.Duration
	association *association
	// sender is a position in association.ends.
	sender int
	Role   Role
	Node   *Node
	AMF    *AMF
	// Answer is a request's response or Error Indication, and AnswerTo is the reverse.
	Answer, AnswerTo *Record
	// CopyOf is the same cancel or indication between the node and another AMF.
	CopyOf *Record
	// Routine marks a message that a report need not point out: an NG Setup Request
	// that was answered, the first NG Setup Response between a node and an AMF, or a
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
