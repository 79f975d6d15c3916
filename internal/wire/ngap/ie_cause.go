package ngap

import (
	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// causeRoots is the number of values before each group's extension marker.
var causeRoots = [...]int{45, 2, 4, 7, 6}

// maxCause is the last value whose extension index is a "normally small
// number" in its short form (X.691 11.6.1). No release comes near it.
func maxCause(g ap.CauseGroup) int { return causeRoots[g] + 63 }

const causeExtension = int(ap.GroupMisc) + 1

var causeSyntax = ap.Syntax[ap.Cause]{Read: readCause, Write: writeCause}

// libraryCause returns the library's type for a group, and the value inside it.
func libraryCause(g ap.CauseGroup) (libraryValue, *aper.Enumerated) {
	switch g {
	case ap.GroupRadioNetwork:
		v := new(ie.CauseRadioNetwork)
		return v, &v.Value
	case ap.GroupTransport:
		v := new(ie.CauseTransport)
		return v, &v.Value
	case ap.GroupNAS:
		v := new(ie.CauseNas)
		return v, &v.Value
	case ap.GroupProtocol:
		v := new(ie.CauseProtocol)
		return v, &v.Value
	}
	v := new(ie.CauseMisc)
	return v, &v.Value
}

func readCause(r *ap.Reader) ap.Cause {
	if group := ap.CauseGroup(r.Number(0, causeExtension)); group <= ap.GroupMisc {
		v, value := libraryCause(group)
		if readByLibrary(r, v) && *value <= aper.Enumerated(maxCause(group)) {
			return ap.Cause{Group: group, Value: int(*value)}
		}
	}
	r.Fail(ap.ErrNotUnderstood)
	return ap.Cause{}
}

func writeCause(w *ap.Writer, c ap.Cause) {
	if !w.Within("the group", int(c.Group), 0, int(ap.GroupMisc)) || !w.Within("the value", c.Value, 0, maxCause(c.Group)) {
		return
	}
	w.Number("the group", int(c.Group), 0, causeExtension)
	v, value := libraryCause(c.Group)
	*value = aper.Enumerated(c.Value)
	writeByLibrary(w, v)
}
