package play

import (
	"encoding/json"
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/base/text"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/ue"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/ran"
)

// PhoneEvent is a phone's decision on a warning. A phone drops every repetition,
// but only the first drop makes an event.
type PhoneEvent struct {
	ue.Outcome
	Time  time.Time
	Phone string
	Cell  scenario.Cell
}

// MarshalJSON gives the event as a line of an event log.
func (e PhoneEvent) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Time      string           `json:"time"`
		Event     string           `json:"event"`
		Node      string           `json:"node"`
		Cell      cells.ID         `json:"cell"`
		MessageID dedupe.MessageID `json:"message_id"`
		Serial    dedupe.Serial    `json:"serial"`
		Phone     string           `json:"phone"`
		Primary   bool             `json:"primary,omitempty"`
		Result    string           `json:"result"`
		Detail    string           `json:"detail,omitempty"`
		Text      string           `json:"text,omitempty"`
	}{
		e.Time.UTC().Format(text.LogTime), "phone", e.Cell.Node, e.Cell.ID, e.Key.MessageID, e.Key.Serial,
		e.Phone, e.Primary, e.Verdict.String(), e.Reason, e.Text.Body,
	})
}

func (e PhoneEvent) String() string {
	switch {
	case e.Verdict == ue.Shown && e.Primary:
		return fmt.Sprintf("sounds the alarm for %s (%s)", e.Key, e.WarningType.Kind())
	case e.Verdict == ue.Shown:
		return fmt.Sprintf(`shows "%s"`, e.Text.Body)
	}
	return fmt.Sprintf("does not show %s (%s): %s", e.Key, e.Verdict, e.Reason)
}

type phones struct {
	all    []*ue.Phone
	byName map[string]*ue.Phone
	byCell map[scenario.Cell][]int
	heard  map[phoneKey]*decision
	// pending holds decisions back until the broadcast that caused them is recorded.
	pending []PhoneEvent
}

type phoneKey struct {
	phone   string
	key     dedupe.Key
	primary bool
}

// decision is what a phone has made of a warning so far.
type decision struct {
	verdict  ue.Verdict
	shown    int
	text     string
	repeated bool
}

func newPhones(s *scenario.Scenario) phones {
	p := phones{byName: map[string]*ue.Phone{}, byCell: map[scenario.Cell][]int{}, heard: map[phoneKey]*decision{}}
	for i, given := range s.Phones {
		phone := ue.New(given.Config)
		p.all, p.byName[given.Name], p.byCell[given.Cell] = append(p.all, phone), phone, append(p.byCell[given.Cell], i)
	}
	return p
}

// hear gives a SIB's octets, and nothing else, to the phones of its cell.
func (r *run) hear(e *ran.Event) {
	cell := scenario.Cell{Node: e.Node, ID: e.Cell}
	for _, i := range r.phones.byCell[cell] {
		for _, outcome := range r.phones.all[i].Receive(e.Time.Sub(r.result.Epoch), e.PDU) {
			event := PhoneEvent{Outcome: outcome, Time: e.Time, Phone: r.Phones[i].Name, Cell: cell}
			if r.phones.decide(event) {
				r.phones.pending = append(r.phones.pending, event)
			}
		}
	}
	if !e.Last {
		r.recordPhones()
	}
}

// decide stores an outcome, and reports whether it makes an event.
func (p *phones) decide(e PhoneEvent) bool {
	about := phoneKey{e.Phone, e.Key, e.Primary}
	d := p.heard[about]
	if d == nil {
		d = &decision{}
		p.heard[about] = d
	}
	switch {
	case e.Verdict == ue.Duplicate:
		news := !d.repeated
		d.repeated = true
		return news
	case e.Verdict == ue.Shown:
		d.verdict, d.shown, d.text = ue.Shown, d.shown+1, e.Text.Body
	case e.Verdict != ue.Forgotten && d.verdict != ue.Shown:
		d.verdict = e.Verdict
	}
	return true
}

func (r *run) recordPhones() {
	for _, e := range r.phones.pending {
		if r.opts.OnPhone != nil {
			r.opts.OnPhone(e)
		}
		r.record(Entry{At: e.At, Phone: &e})
	}
	r.phones.pending = r.phones.pending[:0]
}

// result gives what a phone did with a warning, in the words of a scenario.
func (p *phones) result(e *scenario.Expectation) (word string, d decision) {
	if known := p.heard[phoneKey{e.Phone, *e.Key, e.Primary}]; known != nil && known.verdict != 0 {
		return known.verdict.String(), *known
	}
	if _, partly := p.byName[e.Phone].Missing(*e.Key); partly && !e.Primary {
		return ue.Incomplete.String(), d
	}
	return scenario.Unheard, d
}
