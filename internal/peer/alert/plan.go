// Package alert turns a CAP alert into the requests of a CBCF (TS 23.041
// 9.1.3.5.2, steps 1 and 2), and gives the reason for each choice. It does no I/O
// and reads no clock.
package alert

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Options is all that a plan depends on, besides the alert.
type Options struct {
	Nodes []Node
	// Now is the time of sending. If it is zero, the alert's own time is taken.
	Now time.Time
	// Replay sends an expired alert as if it were new.
	Replay bool
	// Earlier is the plans that were carried out before, oldest first.
	Earlier []*Plan
	Overrides
}

// Overrides is what the user chose. A zero field leaves the choice to the alert.
type Overrides struct {
	ID     *dedupe.MessageID
	Serial *dedupe.Serial
	// Type adds an ETWS primary notification.
	Type *cbs.WarningType
	// Info picks one <info> block, counting from 1.
	Info int
	// Text takes the place of the texts in all languages.
	Text   string
	Coding cbs.Coding
	// Language and SecondLanguage pick among the alert's. The second may be NoLanguage.
	Language, SecondLanguage string
	Period                   *time.Duration
	Broadcasts               *uint16
	Concurrent               *bool
	// Where takes the place of the alert's area if it has shapes or an area list.
	Where Where
	// Standing marks choices for many alerts. One that does not apply to this alert,
	// such as a language that it lacks, is passed over.
	Standing bool
}

// Plan is what a CBCF does about one alert.
type Plan struct {
	Alert capxml.Reference
	// Warnings is one for each identifier. A Cancel has none, and nor has an Update
	// that only ends what it refers to.
	Warnings []Warning
	// Orders is to be sent in this order. The warnings come before the cancels, so
	// that an Update leaves no gap. Each is either for MMEs or for AMFs.
	Orders []cbcf.Order
	// Stops is the earlier plans that the cancels end.
	Stops   []capxml.Reference
	Reasons []Reason

	// actual is set for an alert with the status Actual.
	actual bool
	// replaces is the alerts that this one updates or cancels.
	replaces []name
}

// Warning is one text for one set of cells.
type Warning struct {
	// Warning has neither an area list nor a target: each of the Parts has its own.
	cbcf.Warning
	Parts []Part
	// Lasts is the time from sending until the alert expires.
	Lasts time.Duration
}

// Reason explains one choice. Its text is safe to print.
type Reason struct {
	// Topic is identifier, serial, language, text, duration, area or stop.
	Topic string `json:"topic"`
	Text  string `json:"text"`
	// Omission marks a part of the alert that will not reach people.
	Omission bool `json:"omission,omitempty"`
}

func (r Reason) String() string { return r.Topic + ": " + r.Text }

// ErrRepeated is the error for an alert that is among Options.Earlier.
var ErrRepeated = errors.New("this alert has been sent already")

// planner builds a Plan.
type planner struct {
	Options
	alert *capxml.Alert
	plan  *Plan
}

// Translate plans an alert. An error is the reason why nothing may be sent, and
// but for ErrRepeated it is an *input.Error.
func Translate(a *capxml.Alert, opts Options) (*Plan, error) {
	p := &planner{Options: opts, alert: a, plan: &Plan{Alert: a.Reference, actual: a.Status == capxml.Actual, replaces: referred(a, opts.Earlier)}}
	if err := p.admit(); err != nil {
		return nil, err
	}
	expired := p.setClock()
	remembered, unknown := p.earlier()
	switch {
	case expired != nil && len(remembered) == 0:
		return nil, expired
	case expired != nil:
		p.omit("duration", "%s, so it only stops what it refers to", causeOf(expired))
		unknown = nil
	case a.Type == capxml.TypeCancel:
		if o := p.Overrides; !o.Standing && (o.Text != "" || o.Info > 0 || o.Type != nil || o.Period != nil || o.Broadcasts != nil || o.Concurrent != nil || o.Where.HasPlace()) {
			p.say("stop", "a Cancel broadcasts nothing, so what was given for a text, a duration or an area has no effect")
		}
	default:
		// An Update supersedes what it refers to even if it calls for no broadcast
		// itself. One that cannot be used must not silence the warning.
		if err := p.warn(unknown); isNeedless(err) && len(p.plan.replaces) > 0 {
			p.omit("stop", "the Update only stops what it refers to, because %s", causeOf(err))
		} else if err != nil {
			return nil, p.refusal(err)
		}
	}
	if err := p.stop(remembered, unknown); err != nil {
		return nil, p.refusal(err)
	}
	return p.plan, nil
}

// admit refuses the messages that are not meant for the public.
func (p *planner) admit() error {
	a := p.alert
	switch {
	case a.Status == capxml.Draft:
		return input.Mistake("the alert's status is Draft, which nobody may act on", "")
	case a.Status == capxml.System:
		return input.Mistake("the alert's status is System, which is for the alerting network and not for the public", "")
	case a.Type == capxml.TypeAck || a.Type == capxml.TypeError:
		return input.Mistake(fmt.Sprintf("the message is an %s, which answers an alert and warns nobody", a.Type), "")
	case a.Scope != "Public":
		return input.Mistake("the alert's scope is "+a.Scope+", and a broadcast reaches everyone", "")
	case a.Type == capxml.TypeCancel && len(a.References) == 0:
		return input.Mistake("the Cancel has no <references>, so it does not say what to stop", "")
	case a.Type != capxml.TypeCancel && len(a.Infos) == 0:
		return input.Mistake("the alert has no <info>, and so neither a text nor an area", "")
	case !p.plan.actual && p.ID != nil && !cbs.IsTest(*p.ID):
		return input.Mistake(fmt.Sprintf("the alert's status is %s, and identifier %d (%s) is not one for tests", a.Status, *p.ID, cbs.Describe(*p.ID)), "")
	case !p.plan.actual && p.Type != nil && p.Type.Kind() != cbs.Test:
		return input.Mistake(fmt.Sprintf("the alert's status is %s, and the ETWS type %s is not test", a.Status, p.Type), "")
	}
	for _, earlier := range p.Earlier {
		if nameOf(earlier.Alert) == nameOf(a.Reference) {
			return ErrRepeated
		}
	}
	for _, earlier := range p.Earlier {
		if earlier.supersedes(p.plan) && a.Type != capxml.TypeCancel {
			return input.Mistake("the alert comes too late: "+input.Quote(earlier.Alert.Identifier)+" has already updated or cancelled it", "")
		}
	}
	return nil
}

// needless is the reason why a sound alert calls for no broadcast.
type needless struct{ error }

func (n needless) Unwrap() error { return n.error }

func isNeedless(err error) bool {
	_, is := errors.AsType[needless](err)
	return is
}

func causeOf(err error) string {
	if mistake, ok := errors.AsType[*input.Error](err); ok {
		return mistake.Cause
	}
	return err.Error()
}

func (p *planner) refusal(err error) error {
	refusal := input.Error{Cause: causeOf(err)}
	if mistake, ok := errors.AsType[*input.Error](err); ok {
		refusal = *mistake
	}
	if p.alert.Type == capxml.TypeUpdate && len(p.plan.replaces) > 0 {
		refusal.Cause += " (what the Update refers to stays on air)"
	}
	refusal.Cause = text.Printable(refusal.Cause)
	return &refusal
}

func (p *planner) say(topic, format string, args ...any) {
	p.note(Reason{Topic: topic, Text: fmt.Sprintf(format, args...)})
}

func (p *planner) omit(topic, format string, args ...any) {
	p.note(Reason{Topic: topic, Text: fmt.Sprintf(format, args...), Omission: true})
}

// maxReasons keeps an alert with thousands of faults from burying the rest.
const maxReasons = 200

// note gives each reason once, though two languages often share it.
func (p *planner) note(r Reason) {
	if len(p.plan.Reasons) >= maxReasons {
		r = Reason{Topic: "area", Text: "there are more remarks than can be listed", Omission: true}
	}
	if r.Text = text.Printable(r.Text); !slices.Contains(p.plan.Reasons, r) {
		p.plan.Reasons = append(p.plan.Reasons, r)
	}
}
