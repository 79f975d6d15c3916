package ngap

import (
	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"
)

// CauseGroup is the layer that a Cause belongs to.
type CauseGroup uint8

// The cause groups, in the order of the ASN.1.
const (
	GroupRadioNetwork CauseGroup = iota
	GroupTransport
	GroupNAS
	GroupProtocol
	GroupMisc
)

func (g CauseGroup) String() string {
	return word(int(g), "radio network", "transport", "NAS", "protocol", "misc")
}

// Cause says why something failed (TS 38.413 9.3.1.2). Value is the position in
// the group's enumeration. The zero Cause is "radio network: unspecified".
type Cause struct {
	Group CauseGroup
	Value int
}

// The causes that pwsim sends or looks for.
var (
	CauseSliceNotSupported    = Cause{GroupRadioNetwork, 39}
	CauseTransportUnavailable = Cause{GroupTransport, 0}
	CauseTransferSyntax       = Cause{GroupProtocol, 0}
	CauseRejectSyntax         = Cause{GroupProtocol, 1}
	CauseIgnoreAndNotify      = Cause{GroupProtocol, 2}
	CauseWrongState           = Cause{GroupProtocol, 3}
	CauseSemantic             = Cause{GroupProtocol, 4}
	CauseFalselyConstructed   = Cause{GroupProtocol, 5}
	CauseControlOverload      = Cause{GroupMisc, 0}
	CauseOMIntervention       = Cause{GroupMisc, 3}
	CauseUnknownPLMN          = Cause{GroupMisc, 4}
	CauseUnspecified          = Cause{GroupMisc, 5}
)

// String gives the group and the value in words, such as "misc: unknown PLMN".
func (c Cause) String() string {
	var words []string
	if c.Group <= GroupMisc {
		words = causeWords[c.Group]
	}
	return c.Group.String() + ": " + word(c.Value, words...)
}

// causeRoots is the number of values before each group's extension marker.
var causeRoots = [...]int{45, 2, 4, 7, 6}

// maxCause is the last value whose extension index is a "normally small
// number" in its short form (X.691 11.6.1). No release comes near it.
func maxCause(g CauseGroup) int { return causeRoots[g] + 63 }

const causeExtension = int(GroupMisc) + 1

var causeSyntax = syntax[Cause]{(*reader).cause, (*writer).cause}

// libraryCause returns the library's type for a group, and the value inside it.
func libraryCause(g CauseGroup) (libraryValue, *aper.Enumerated) {
	switch g {
	case GroupRadioNetwork:
		v := new(ie.CauseRadioNetwork)
		return v, &v.Value
	case GroupTransport:
		v := new(ie.CauseTransport)
		return v, &v.Value
	case GroupNAS:
		v := new(ie.CauseNas)
		return v, &v.Value
	case GroupProtocol:
		v := new(ie.CauseProtocol)
		return v, &v.Value
	}
	v := new(ie.CauseMisc)
	return v, &v.Value
}

func (r *reader) cause() Cause {
	if group := CauseGroup(r.number(0, causeExtension)); group <= GroupMisc {
		v, value := libraryCause(group)
		if r.library(v) && *value <= aper.Enumerated(maxCause(group)) {
			return Cause{group, int(*value)}
		}
	}
	r.fail(errNotUnderstood)
	return Cause{}
}

func (w *writer) cause(c Cause) {
	if !w.within("the group", int(c.Group), 0, int(GroupMisc)) || !w.within("the value", c.Value, 0, maxCause(c.Group)) {
		return
	}
	w.number("the group", int(c.Group), 0, causeExtension)
	v, value := libraryCause(c.Group)
	*value = aper.Enumerated(c.Value)
	w.library(v)
}
