package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
)

// Event is something that happened in a node. Fields that do not apply to its
// Kind are zero. Its slices and pointers are shared: keep them if you like, but
// do not change them.
type Event struct {
	Time time.Time
	Kind Kinds
	Node string
	AMF  string
	// MME is set if AMF names an MME or, in an event without an AMF, if the node is an eNB.
	MME bool

	// HasCell tells whether Cell and CGI apply.
	HasCell bool
	Cell    cells.ID
	CGI     cells.CGI

	// HasKey tells whether Key applies.
	HasKey bool
	Key    dedupe.Key

	// Reason is a fixed word or, for link, notice and error events, a sentence
	// that is the same for all nodes with the same problem.
	Reason string
	// Detail adds to Reason, in words.
	Detail string

	// Count is a warning's broadcasts in this cell so far, or a report's number.
	Count uint32
	// Request is what an EventWarning asked for.
	Request *Request
	// All marks an EventCancel as a Cancel-All.
	All bool
	// By is the key that caused an EventReplaced.
	By dedupe.Key
	// FirstAMF delivered the warning that an EventDuplicate is a copy of. FirstMME
	// is set if that is an MME.
	FirstAMF string
	FirstMME bool

	// SIB is the number of the SIB: 6, 7, 8, 10, 11 or 12.
	SIB     uint8
	Segment uint8
	Last    bool
	// Uncounted marks the primary notification of a warning that has content
	// too. A Number of Broadcasts counts only the content.
	Uncounted bool
	// PDU is the octets of a SIB, a paging indication or an NGAP or S1AP message.
	PDU []byte

	// Message is the name of an NGAP or S1AP message, and Sent its direction.
	Message string
	Sent    bool
	// Silent marks a change of a cell that the node keeps from its AMFs.
	Silent bool
	// Link is the new state in an EventLink.
	Link LinkState
	// Setup is how long a link took to come up, in the EventLink that says it did,
	// or how far it got, in the one that ends a failed attempt.
	Setup SetupTimes
	// Cells is the cells that an EventIndication names.
	Cells []cells.ID
	// Answers is the body of an EventReport.
	Answers []Answer
}

// Request is the body of a Write-Replace Warning Request, without its area.
type Request struct {
	Period     time.Duration
	Broadcasts uint16
	Concurrent bool
	// WarningType and DCS, the Data Coding Scheme, are nil when absent.
	WarningType *uint16
	DCS         *uint8
	Content     []byte
	Coordinates []byte
}

// The values of Event.Reason in an EventSkipped, besides the names of the cell
// states that refuse warnings.
const (
	SkipOutsideArea = "outside-area"
	SkipEmpty       = "nothing-to-broadcast"
	SkipTooLarge    = "too-large"
	SkipFull        = "full"
)

// wants is the check that keeps an unwanted event from costing anything.
func (n *Node) wants(kinds Kinds) bool { return n.opts.Events&kinds != 0 }

func (n *Node) emit(at time.Duration, e *Event) {
	if n.wants(e.Kind) {
		e.Time, e.Node = n.opts.Epoch.Add(at), n.name
		e.MME = n.ID().ENB || n.cores.has(coreEPC) && slices.ContainsFunc(n.links, func(l link) bool { return l.amf == e.AMF && l.core == coreEPC })
		n.opts.OnEvent(*e)
	}
}

func (n *Node) emitCell(at time.Duration, cell int, e *Event) {
	e.HasCell, e.Cell, e.CGI = true, n.table.Cells()[cell].ID, n.table.CGI(cell)
	n.emit(at, e)
}

func (n *Node) emitKey(at time.Duration, cell int, key dedupe.Key, e *Event) {
	e.HasKey, e.Key = true, key
	n.emitCell(at, cell, e)
}
