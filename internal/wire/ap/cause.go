package ap

import "fmt"

// CauseGroup is the layer that a Cause belongs to.
type CauseGroup uint8

// The cause groups, in the order of the ASN.1.
const (
	GroupRadioNetwork CauseGroup = iota
	GroupTransport
	GroupNAS
	GroupProtocol
	GroupMisc
	// S1AP has lists of its own for two layers (TS 36.413 9.2.1.3).
	GroupS1RadioNetwork
	GroupS1NAS
)

func (g CauseGroup) String() string {
	return word(int(g), []string{"radio network", "transport", "NAS", "protocol", "misc", "radio network", "NAS"})
}

// Cause says why something failed (TS 38.413 9.3.1.2). Value is the position in
// the group's enumeration; in the groups that S1AP shares, it is NGAP's position,
// so that one cause has one value. The zero Cause is "radio network: unspecified".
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
	if int(c.Group) < len(causeWords) {
		words = causeWords[c.Group]
	}
	return c.Group.String() + ": " + word(c.Value, words)
}

func word(value int, words []string) string {
	if value < 0 || value >= len(words) {
		return fmt.Sprintf("value %d", value)
	}
	return words[value]
}

// CauseValue reads a value of a group that has root values before its extension marker.
func (r *Reader) CauseValue(root int) int {
	value := r.Enumerated(root)
	if value > root+63 {
		r.Fail(ErrNotUnderstood)
	}
	return value
}
