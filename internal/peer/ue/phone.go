// Package ue is a phone that knows only the SIBs it hears. It joins their
// segments, drops duplicates, decodes the text, applies the Warning Area
// Coordinates, and says what it showed or why not. It does no I/O and reads no
// clock.
package ue

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/cbs"
	"github.com/pwsim/pwsim/internal/wire/sib"
)

// maxRemembered bounds the duplicate memory.
const maxRemembered = 1024

// Config describes a phone and the cell that it camps on.
type Config struct {
	LTE  bool
	PLMN cells.PLMN
	// Position is nil for a phone that cannot locate itself.
	Position *cells.Position
	// SearchList is the identifiers that the phone takes, besides the geo-fencing
	// trigger's. If nil, they are those of cbs.IsForPhones.
	SearchList []dedupe.MessageID
	// TestPhone is built for testing, and shows ETWS tests.
	TestPhone bool
	// IgnoreWarnings is the USIM's setting of TS 23.041 9.1.3.1.
	IgnoreWarnings bool
}

// Phone is one UE. It is not safe for concurrent use, and the times it is given
// must not go back.
type Phone struct {
	config   Config
	position *cells.Position
	// window is how long a key stays a duplicate.
	window     time.Duration
	reassembly reassembly
	// remembered holds the oldest first.
	remembered []*notification
}

// notification is a primary notification, or content that was received whole.
type notification struct {
	// outcome has the latest verdict other than Duplicate, and its time.
	outcome Outcome
	area    cbs.Coordinates
}

// New returns a phone that has heard nothing yet.
func New(c Config) *Phone {
	// TS 23.041 8.2 shortens the duplicate detection time for Japan.
	p := &Phone{config: c, window: 24 * time.Hour}
	if mcc := c.PLMN.MCC(); mcc == "440" || mcc == "441" {
		p.window = time.Hour
	}
	p.Move(c.Position)
	return p
}

// Move gives the phone another position, or with nil takes it away. A stored
// warning is looked at again only when it is repeated, or a trigger names it.
func (p *Phone) Move(to *cells.Position) {
	p.position = nil
	if to != nil {
		p.position = new(*to)
	}
}

// Receive takes one BCCH-DL-SCH message. A segment that completes nothing
// usually gives no outcome; a further pass of a warning gives a Duplicate, unless
// it was not shown and the phone now decides otherwise.
func (p *Phone) Receive(now time.Duration, pdu []byte) []Outcome {
	for len(p.remembered) > 0 && now-p.remembered[0].outcome.At >= p.window {
		p.remembered = p.remembered[1:]
	}
	b, err := sib.Decode(p.config.LTE, pdu)
	if err != nil {
		return []Outcome{{At: now, Verdict: Unreadable, Reason: err.Error()}}
	}
	o := Outcome{At: now, Key: dedupe.Key{MessageID: dedupe.MessageID(b.MessageID), Serial: dedupe.Serial(b.Serial)}}
	if b.Type.IsPrimary() {
		return p.primary(o, cbs.WarningType(b.WarningType))
	}
	whole, dropped := p.reassembly.add(now, o.Key, b)
	outcomes := p.unlessReceived(dropped)
	if whole != nil {
		outcomes = append(outcomes, p.content(o, whole)...)
	}
	return outcomes
}

// Missing says which segments of a key the phone lacks, or lacked when it gave
// up. It reports false if the content came whole, or if none of it was heard.
func (p *Phone) Missing(key dedupe.Key) (Outcome, bool) {
	if p.find(key, false) != nil {
		return Outcome{}, false
	}
	return p.reassembly.missing(key)
}

// unlessReceived leaves out partial repetitions of a warning that came whole.
func (p *Phone) unlessReceived(dropped []Outcome) []Outcome {
	return slices.DeleteFunc(dropped, func(o Outcome) bool { return p.find(o.Key, false) != nil })
}

// find keeps a primary notification apart from the secondary with its key.
func (p *Phone) find(key dedupe.Key, primary bool) *notification {
	for _, w := range slices.Backward(p.remembered) {
		if w.outcome.Key == key && w.outcome.Primary == primary {
			return w
		}
	}
	return nil
}

// accept remembers a warning and returns its outcome, or returns a Duplicate. Only
// a warning that was shown is dropped unread (TS 23.041 8.2). Any other is judged
// afresh, and takes the place of the stored one.
func (p *Phone) accept(w notification) (outcomes []Outcome, isNew bool) {
	o := w.outcome
	if first := p.find(o.Key, o.Primary); first != nil {
		if first.outcome.Verdict == Shown || first.outcome.Verdict == o.Verdict {
			o.Verdict = Duplicate
			o.Reason = fmt.Sprintf("first received at %s (%s)", first.outcome.At, first.outcome.Verdict)
			first.area, first.outcome.Text = w.area, o.Text
			return []Outcome{o}, false
		}
		p.forget(first)
	}
	if len(p.remembered) == maxRemembered {
		oldest := p.remembered[0].outcome
		oldest.At, oldest.Verdict = o.At, Forgotten
		oldest.Reason = fmt.Sprintf("the phone remembers %d warnings, so this one would count as new again", maxRemembered)
		outcomes, p.remembered = append(outcomes, oldest), p.remembered[1:]
	}
	p.remembered = append(p.remembered, &w)
	return append(outcomes, o), true
}

func (p *Phone) forget(w *notification) {
	p.remembered = slices.DeleteFunc(p.remembered, func(other *notification) bool { return other == w })
}

func (p *Phone) primary(o Outcome, kind cbs.WarningType) []Outcome {
	o.Primary, o.WarningType = true, kind
	if o.Verdict, o.Reason = p.discard(o); o.Verdict == 0 {
		o.Verdict = Shown
	}
	outcomes, _ := p.accept(notification{outcome: o})
	return outcomes
}

func (p *Phone) content(o Outcome, whole *sib.Block) []Outcome {
	o.Verdict, o.Reason = p.discard(o)
	w := notification{outcome: o}
	trigger, err := w.read(whole)
	switch {
	case o.Verdict != 0:
		trigger = cbs.Trigger{}
	case err != nil:
		w.outcome.Verdict, w.outcome.Reason = Unreadable, err.Error()
	case o.Key.MessageID == cbs.TriggerID:
		w.outcome.Verdict, w.outcome.Reason = Trigger, fmt.Sprintf("a geo-fencing trigger for %v", trigger.Keys)
	default:
		p.applyArea(&w, whole.Coordinates)
	}
	outcomes, isNew := p.accept(w)
	// A trigger is never shown, so each repetition is obeyed.
	for _, checked := range p.applyTrigger(o.At, trigger) {
		if isNew || checked.Verdict == Shown {
			outcomes = append(outcomes, checked)
		}
	}
	return outcomes
}

// read decodes the content as a text or, by its identifier, as a trigger.
func (w *notification) read(whole *sib.Block) (trigger cbs.Trigger, err error) {
	switch {
	case w.outcome.Key.MessageID == cbs.TriggerID:
		return cbs.DecodeTrigger(whole.Data)
	case !whole.HasDCS:
		return trigger, fmt.Errorf("the first segment of %s has no data coding scheme", whole.Type)
	}
	w.outcome.Text, err = cbs.Decode(whole.DCS, whole.Data)
	return trigger, err
}
