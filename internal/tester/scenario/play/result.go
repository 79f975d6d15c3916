package play

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

// The bounds of a Result's history. Broadcasts have their own, so that they crowd
// out nothing. Checks and the audit work from tallies, and miss nothing.
const maxPasses, maxOthers = 50_000, 100_000

// Result is what came of a scenario.
type Result struct {
	Scenario *scenario.Scenario
	RealTime bool
	// Epoch is time 0.
	Epoch  time.Time
	Checks []Check
	// Lag is the most that a step was behind its time, which only real time allows.
	Lag time.Duration
	// Audit has a row for each warning in each cell that took it, at the run's end.
	Audit []audit.Row
	// Races is found in virtual time only.
	Races []Race

	// History is what happened from time 0 on, in order. It leaves out NG Setup and
	// the events sib, paging and n2. Events is its events alone.
	History []Happening
	Events  []*ran.Event
	// PassesEnd is when the history ran out of room for broadcasts, and HistoryEnd
	// for the rest, or ran.Never.
	PassesEnd, HistoryEnd time.Duration

	book   *book
	passes int
}

// Happening has one of its pointers set.
type Happening struct {
	At      time.Duration
	Event   *ran.Event
	Message *Message
	Note    *Note
	Phone   *PhoneEvent
}

// Check is an expectation and how it fared.
type Check struct {
	*scenario.Expectation
	At         time.Duration
	Mismatches []Mismatch
	// Explanation is the events that led to a failure, as lines of a timeline.
	Explanation []string
}

// Failed reports whether any fact was not as wanted.
func (c *Check) Failed() bool { return len(c.Mismatches) > 0 }

// Mismatch is a fact that turned out otherwise.
type Mismatch struct {
	scenario.Fact
	Got string
}

// Failures counts the checks that failed.
func (r *Result) Failures() (n int) {
	for i := range r.Checks {
		if r.Checks[i].Failed() {
			n++
		}
	}
	return n
}

// Starts is how often a cell put a key on air.
func (r *Result) Starts(cell scenario.Cell, key dedupe.Key) int {
	return r.book.tally(cell, key).starts
}

// RaceKind is what a late copy undid.
type RaceKind string

// The faults that a node without a memory of ended warnings is open to.
const (
	Repeated   RaceKind = "repeated"    // it had finished
	Unreplaced RaceKind = "un-replaced" // it had been replaced
	Revived    RaceKind = "revived"     // it had been cancelled
)

// Race is a cell starting a warning again on another copy of the same request.
type Race struct {
	Kind RaceKind
	At   time.Duration
	Key  dedupe.Key
	Cell scenario.Cell
	AMF  string
}

// Role is the part that a Party plays.
type Role uint8

// The roles, in the order in which a warning passes them.
const (
	CBCF Role = iota
	AMF
	Node
)

// Party sends or receives a Message. The CBCF has no name.
type Party struct {
	Role Role
	Name string
}

func (p Party) String() string { return [...]string{"CBCF", "AMF ", ""}[p.Role] + p.Name }

// Message is a message between a node and an AMF, or a transfer or notification on Namf. Its
// Happening is its arrival or loss.
type Message struct {
	Sent     time.Duration
	From, To Party
	Name     string
	Key      *dedupe.Key
	Lost     bool
}

// NoteKind is what a Note is about.
type NoteKind uint8

// The kinds of Note.
const (
	// Narration is a step's own words, and has no Who.
	Narration NoteKind = iota
	// Caption puts a Message into words.
	Caption
	// Disturbance is something done to an AMF or its links.
	Disturbance
	Remark
)

// Note is a line of the story that no node or phone told.
type Note struct {
	Kind NoteKind
	Who  Party
	Text string
	// Node and Key say what it concerns, where they are set.
	Node string
	Key  *dedupe.Key
}

func (r *Result) keep(h Happening) {
	isPass := h.Event != nil && h.Event.Kind&(ran.EventBroadcast|ran.EventMissed) != 0
	switch {
	case isPass && r.passes >= maxPasses:
		r.PassesEnd = min(r.PassesEnd, h.At)
		return
	case isPass:
		r.passes++
	case len(r.History)-r.passes >= maxOthers:
		r.HistoryEnd = min(r.HistoryEnd, h.At)
		return
	}
	if h.Event != nil {
		h.Event = new(*h.Event)
		r.Events = append(r.Events, h.Event)
	}
	r.History = append(r.History, h)
}

// tell adds a happening to a timeline, where messages have no line.
func (r *Result) tell(story *timeline.Timeline, h Happening) {
	switch at := r.Epoch.Add(h.At); {
	case h.Event != nil:
		story.Event(*h.Event)
	case h.Phone != nil && h.Phone.Verdict != ue.Duplicate:
		story.Note(at, "phone "+h.Phone.Phone, h.Phone.String())
	case h.Note != nil && h.Note.Kind == Narration:
		story.Note(at, "", h.Note.Text)
	case h.Note != nil:
		story.Note(at, h.Note.Who.String(), h.Note.Text)
	}
}
