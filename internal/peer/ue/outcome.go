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
	// Duplicate is a key that the phone had already received.
	Duplicate
	// TestPrimary is a primary notification of type "test", which only special
	// phones show (TS 23.041 9.3.24).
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
)

var verdictNames = [...]string{
	0: "none", Shown: "shown", Duplicate: "duplicate", TestPrimary: "test-primary", Outside: "outside-area",
	Unreadable: "unreadable", Incomplete: "incomplete", Trigger: "trigger", Forgotten: "forgotten",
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
