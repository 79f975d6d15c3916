package ue

import (
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Verdict is what a phone did with a warning.
type Verdict uint8

// The verdicts.
const (
	Shown Verdict = iota + 1
	// Duplicate is a key that the phone has already shown, or has decided on in the
	// same way before.
	Duplicate
	// TestPrimary is a primary notification of type "test", the text that goes
	// with it, or anything under the ETWS test identifier. Only special phones show
	// these (TS 23.041 9.3.24).
	TestPrimary
	// Outside is a warning that was stored because the phone knows that it is
	// outside the Warning Area Coordinates.
	Outside
	// Unreadable is a SIB or a text that the phone could not decode.
	Unreadable
	// Incomplete is a warning of which some segments never came.
	Incomplete
	// Trigger is a geo-fencing trigger, which is obeyed and never shown.
	Trigger
	// Forgotten is a key that left the full duplicate memory before its time.
	Forgotten
	// Ignored is an identifier outside the phone's search list, or any warning if
	// the USIM says so.
	Ignored
	// LatePrimary is a primary notification that came after its secondary.
	LatePrimary
)

var verdictNames = [...]string{
	0: "none", Shown: "shown", Duplicate: "duplicate", TestPrimary: "test-primary", Outside: "outside-area",
	Unreadable: "unreadable", Incomplete: "incomplete", Trigger: "trigger", Forgotten: "forgotten",
	Ignored: "ignored", LatePrimary: "late-primary",
}

// Verdicts lists every verdict.
func Verdicts() (all []Verdict) {
	for v := Shown; int(v) < len(verdictNames); v++ {
		all = append(all, v)
	}
	return all
}

func (v Verdict) String() string { return verdictNames[v] }

// Outcome is one decision of a phone.
type Outcome struct {
	At time.Duration
	// Key is zero for a SIB that could not be decoded.
	Key dedupe.Key
	// Primary tells an ETWS primary notification from content.
	Primary     bool
	WarningType cbs.WarningType
	// Text is set for content that is complete and readable. It is as the network
	// sent it: see text.Printable.
	Text    cbs.Text
	Verdict Verdict
	// Reason explains the verdict in words. A warning shown in the ordinary way
	// has none.
	Reason string
}
