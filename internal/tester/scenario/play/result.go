package play

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/output/timeline"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/internal/tester/audit"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/ran"
)

// The bounds of a Result's history. Broadcasts have a bound of their own, so that they
// cannot crowd out other entries. Checks and the audit use tallies, which are complete.
const maxBroadcasts, maxOthers = 50_000, 100_000

// Result is what came of a scenario.
type Result struct {
	Scenario *scenario.Scenario
	RealTime bool
	// Epoch is time 0.
	Epoch  time.Time
	Checks []Check
	// Lag is the longest that any step ran late. It is 0 in virtual time.
	Lag time.Duration
	// Audit has a row for each warning in each cell that took it, at the run's end.
	Audit []audit.Row
	// Races is found in virtual time only.
	Races []Race
	// LatestCopy is the longest time from a warning's end in a cell to a copy that the
	// cell dropped. It is nil if no cell needed its memory of ended warnings.
	LatestCopy *time.Duration
	// Remarks names what outside AMFs did that no step asked for.
	Remarks []string
	// Halted is set once a warning has arrived that no step asked for. After that, steps
	// send only cancels.
	Halted bool
	// Triggered is set if the AMFs were reached by a command, so that the CBCF
	// heard nothing from them.
	Triggered bool

	// History is what happened from time 0 on, in order. It leaves out NG Setup and
	// the events sib, paging and n2. Events is its events alone.
	History []Entry
	Events  []*ran.Event
	// BroadcastsEnd is when the history ran out of room for broadcasts, and HistoryEnd
	// for the rest, or ran.Never.
	BroadcastsEnd, HistoryEnd time.Duration

	tallies    *tallies
	broadcasts int
}

// WhyHalted is why nothing more is sent after a Result that is Halted.
const WhyHalted = "pwsim stopped sending after a warning that it did not ask for; --allow-real-alerts goes on"

// Entry is one item of a run's history. Exactly one of its pointers is set.
type Entry struct {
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
	// Doubt, if set, is why the check is inconclusive, whatever its Mismatches are.
	Doubt string
}

// Failed reports whether the check did not pass: a fact was not as wanted, or the
// check is inconclusive.
func (c *Check) Failed() bool { return len(c.Mismatches) > 0 || c.Doubt != "" }

// Mismatch is a fact whose value was not the wanted one.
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

// Inconclusive counts those of the Failures that are inconclusive.
func (r *Result) Inconclusive() (n int) {
	for i := range r.Checks {
		if r.Checks[i].Doubt != "" {
			n++
		}
	}
	return n
}

// Starts is how often a cell put a key on air.
func (r *Result) Starts(cell scenario.Cell, key dedupe.Key) int {
	return r.tallies.tally(cell, key).starts
}

// RaceKind tells how a warning had ended before a late copy started it again.
type RaceKind string

// These races happen at a node that does not remember the warnings that have ended.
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
	// From sent the copy.
	From Party
}

// Role is the part that a Party plays.
type Role uint8

// The roles, in the order in which a warning passes them.
const (
	CBCF Role = iota
	AMF
	MME
	Node
)

// Party sends or receives a Message. The CBCF has no name.
type Party struct {
	Role Role
	Name string
}

func (p Party) String() string { return [...]string{"CBCF", "AMF ", "MME ", ""}[p.Role] + p.Name }

// PartyOf returns the party that an AMF or an MME is.
func PartyOf(peer ran.AMF) Party {
	if peer.MME {
		return Party{MME, peer.Name}
	}
	return Party{AMF, peer.Name}
}

// Message passes between an AMF or an MME and either a node or the CBCF. The time of
// its Entry is when it arrived or was lost.
type Message struct {
	Sent     time.Duration
	From, To Party
	Name     string
	// Type is set on a node's link, whose protocol gives the Name.
	Type warning.Type
	Key  *dedupe.Key
	Lost bool
}

// NoteKind is what a Note is about.
type NoteKind uint8

// The kinds of Note.
const (
	// Narration is the text of a step's "say", and has no Who.
	Narration NoteKind = iota
	// Caption puts a Message into words.
	Caption
	// Disturbance is something done to an AMF or its links.
	Disturbance
	Remark
)

// Note is a line of the timeline that comes from neither a node nor a phone.
type Note struct {
	Kind NoteKind
	Who  Party
	Text string
	// Node and Key say what it concerns, where they are set.
	Node string
	Key  *dedupe.Key
}

func (r *Result) keep(h Entry) {
	isBroadcast := h.Event != nil && h.Event.Kind&(ran.EventBroadcast|ran.EventMissed) != 0
	switch {
	case isBroadcast && r.broadcasts >= maxBroadcasts:
		r.BroadcastsEnd = min(r.BroadcastsEnd, h.At)
		return
	case isBroadcast:
		r.broadcasts++
	case len(r.History)-r.broadcasts >= maxOthers:
		r.HistoryEnd = min(r.HistoryEnd, h.At)
		return
	}
	if h.Event != nil {
		h.Event = new(*h.Event)
		r.Events = append(r.Events, h.Event)
	}
	r.History = append(r.History, h)
}

// addTo adds an entry to a timeline. Messages get no line there.
func (r *Result) addTo(out *timeline.Timeline, h Entry) {
	switch at := r.Epoch.Add(h.At); {
	case h.Event != nil:
		out.Event(*h.Event)
	case h.Phone != nil && h.Phone.Verdict != ue.Duplicate:
		out.Note(at, "phone "+h.Phone.Phone, h.Phone.String())
	case h.Note != nil && h.Note.Kind == Narration:
		out.Note(at, "", h.Note.Text)
	case h.Note != nil:
		out.Note(at, h.Note.Who.String(), h.Note.Text)
	}
}
