package play

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/audit"
	"github.com/pwsim/pwsim/internal/scenario"
	"github.com/pwsim/pwsim/ran"
)

// maxKept bounds each list of a Result's history. Checks and the audit work from
// tallies, and miss nothing.
const maxKept = 50_000

// Result is what came of a scenario.
type Result struct {
	Scenario *scenario.Scenario
	RealTime bool
	// Epoch is time 0.
	Epoch  time.Time
	Checks []Check
	// Audit has a row for each warning in each cell that took it, at the run's end.
	Audit []audit.Row
	// Races is found in virtual time only.
	Races []Race

	// The history. Events has all kinds but sib, paging and n2; Messages is in
	// order of arrival, and leaves out NG Setup.
	Events   []ran.Event
	Messages []Message
	Notes    []Note
	Phones   []PhoneEvent
	// Omitted counts what the history had no room for.
	Omitted int

	book *book
	// broadcasts is how many of Events are, and started how many came before time 0.
	broadcasts, started int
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

// Message is an NGAP message on N2, or a transfer or notification on Namf.
type Message struct {
	Sent, Arrived time.Duration
	From, To      Party
	Name          string
	Key           *dedupe.Key
	Lost          bool
}

// Note is a line of the story that no node told. With an empty Who it is the
// scenario's own narration.
type Note struct {
	At        time.Duration
	Who, Text string
	// Node and Key say what it concerns, where they are set.
	Node string
	Key  *dedupe.Key
	// after is how many events came before it.
	after int
}

func (r *Result) addMessage(m Message) {
	if len(r.Messages) >= maxKept {
		r.Omitted++
		return
	}
	r.Messages = append(r.Messages, m)
}

// addEvent gives broadcasts a bound of their own, so that they crowd out nothing.
func (r *Result) addEvent(e *ran.Event) {
	isBroadcast := e.Kind&(ran.EventBroadcast|ran.EventMissed) != 0
	switch {
	case isBroadcast && r.broadcasts < maxKept:
		r.broadcasts++
	case isBroadcast || len(r.Events)-r.broadcasts >= maxKept:
		r.Omitted++
		return
	}
	r.Events = append(r.Events, *e)
}
