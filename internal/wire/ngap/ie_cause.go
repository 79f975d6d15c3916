package ngap

import (
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// causeRoots is the number of values before each group's extension marker.
var causeRoots = [...]int{45, 2, 4, 7, 6}

const causeExtension = int(ap.GroupMisc) + 1

var causeSyntax = ap.Syntax[ap.Cause]{Read: readCause, Write: writeCause}

func readCause(r *ap.Reader) ap.Cause {
	group := r.Number(0, causeExtension)
	if group == causeExtension {
		r.Fail(ap.ErrNotUnderstood)
		return ap.Cause{}
	}
	return ap.Cause{Group: ap.CauseGroup(group), Value: r.CauseValue(causeRoots[group])}
}

func writeCause(w *ap.Writer, c ap.Cause) {
	if w.Within("the group", int(c.Group), 0, int(ap.GroupMisc)) {
		w.Number("the group", int(c.Group), 0, causeExtension)
		w.Enumerated("the value", c.Value, causeRoots[c.Group])
	}
}
