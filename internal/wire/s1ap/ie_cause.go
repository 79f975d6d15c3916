package s1ap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// The alternatives of a Cause (TS 36.413 9.2.1.3), and the number of values
// before the extension marker of each.
var (
	causeGroups = []ap.CauseGroup{ap.GroupS1RadioNetwork, ap.GroupTransport, ap.GroupS1NAS, ap.GroupProtocol, ap.GroupMisc}
	causeRoots  = []int{36, 2, 4, 7, 6}
)

var causeSyntax = ap.Syntax[ap.Cause]{Read: readCause, Write: writeCause}

// translate maps a cause to what S1AP has for it, and back. S1AP has "unknown
// PLMN" and "unspecified" in the other order, and the zero Cause in its own group.
func translate(c ap.Cause) ap.Cause {
	switch c {
	case ap.CauseUnknownPLMN:
		return ap.CauseUnspecified
	case ap.CauseUnspecified:
		return ap.CauseUnknownPLMN
	case ap.Cause{}:
		return ap.Cause{Group: ap.GroupS1RadioNetwork}
	case ap.Cause{Group: ap.GroupS1RadioNetwork}:
		return ap.Cause{}
	}
	return c
}

func readCause(r *ap.Reader) ap.Cause {
	choice := r.Enumerated(len(causeGroups))
	if choice >= len(causeGroups) {
		r.Fail(ap.ErrNotUnderstood)
		return ap.Cause{}
	}
	return translate(ap.Cause{Group: causeGroups[choice], Value: r.CauseValue(causeRoots[choice])})
}

func writeCause(w *ap.Writer, c ap.Cause) {
	sent := translate(c)
	choice := slices.Index(causeGroups, sent.Group)
	if choice < 0 {
		w.Fail(fmt.Errorf("S1AP has no cause %q", c))
		return
	}
	w.Enumerated("the group", choice, len(causeGroups))
	w.Enumerated("the value", sent.Value, causeRoots[choice])
}
