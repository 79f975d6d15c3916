package ue

import (
	"slices"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// etwsTestID is the one identifier that the standard hides from ordinary phones.
const etwsTestID = 4355

// discard gives the verdict on a notification that the phone does not even look
// at (TS 23.041 8.1 and 9.1.3.5.2). It returns 0 for any other.
func (p *Phone) discard(o Outcome) (Verdict, string) {
	id := o.Key.MessageID
	switch {
	case p.config.IgnoreWarnings:
		return Ignored, "the phone's USIM tells it to ignore all warnings"
	case id == cbs.TriggerID:
		return 0, ""
	case p.config.SearchList == nil && !cbs.IsForPhones(id), p.config.SearchList != nil && !slices.Contains(p.config.SearchList, id):
		return Ignored, "the identifier is not in the phone's search list: " + cbs.Describe(id)
	}
	other := p.find(o.Key, !o.Primary)
	switch {
	case p.config.TestPhone:
	case o.Primary && o.WarningType.Kind() == cbs.Test:
		return TestPrimary, "an ordinary phone discards a primary notification of type test"
	case id == etwsTestID:
		return TestPrimary, "an ordinary phone discards everything under the ETWS test identifier"
	case !o.Primary && other != nil && other.outcome.Verdict == TestPrimary:
		return TestPrimary, "an ordinary phone discards the text that goes with a primary notification of type test"
	}
	// TS 23.041 9.1.3.5.4
	if o.Primary && id.IsETWS() && other != nil && other.outcome.Verdict == Shown {
		return LatePrimary, "the secondary notification with this key came first"
	}
	return 0, ""
}
