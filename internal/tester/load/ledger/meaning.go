package ledger

import (
	"bytes"
	"maps"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// alteration says how a request that a node got differs in meaning from the one that
// was sent, or returns "". An MME always encodes anew, and an AMF may.
func alteration(p *ap.Protocol, sent, got []byte) string {
	if bytes.Equal(sent, got) {
		return ""
	}
	is, err := p.Decode(got)
	if err != nil {
		return "it is corrupt: " + err.Error()
	}
	was, _ := p.Decode(sent) // we encoded it
	for _, ie := range compare(was, is) {
		switch {
		case ie.same:
		case ie.sent && !ie.got:
			return "the " + ie.name + " was dropped"
		case ie.got && !ie.sent:
			return "the " + ie.name + " was added"
		default:
			return "the " + ie.name + " was changed"
		}
	}
	return ""
}

// comparison says whether an IE is the same in two requests, and which of them has it.
type comparison struct {
	name            string
	same, sent, got bool
}

// compare leaves out the key, by which the request was found, and the security
// information, which nodes ignore.
func compare(sent, got ap.Message) []comparison {
	if a, b, ok := both[*warning.Request](sent, got); ok {
		return []comparison{
			compareAreas(a.Area, b.Area),
			{"Repetition Period", a.Period == b.Period, true, true},
			{"Number of Broadcasts Requested", a.Broadcasts == b.Broadcasts, true, true},
			compareOptional("Warning Type", a.WarningType, b.WarningType),
			compareOptional("Data Coding Scheme", a.DCS, b.DCS),
			compareOctets("Warning Message Contents IE", a.Content, b.Content),
			{"Concurrent Warning Message Indicator", a.Concurrent == b.Concurrent, a.Concurrent, b.Concurrent},
			compareOctets("Warning Area Coordinates IE", a.Coordinates, b.Coordinates),
		}
	}
	if a, b, ok := both[*warning.Cancel](sent, got); ok {
		return []comparison{compareAreas(a.Area, b.Area), {"indicator to stop all warnings", a.All == b.All, a.All, b.All}}
	}
	return []comparison{{name: "type of message"}}
}

func both[M ap.Message](sent, got ap.Message) (a, b M, ok bool) {
	a, isA := sent.(M)
	b, isB := got.(M)
	return a, b, isA && isB
}

func compareOptional[T comparable](name string, a, b *T) comparison {
	return comparison{name, a == b || a != nil && b != nil && *a == *b, a != nil, b != nil}
}

func compareOctets(name string, a, b []byte) comparison {
	return comparison{name, bytes.Equal(a, b), len(a) > 0, len(b) > 0}
}

func compareAreas(a, b cells.Area) comparison {
	same := a.Form == b.Form && sameSet(a.Cells, b.Cells) && sameSet(a.TAIs, b.TAIs) && sameSet(a.EmergencyAreas, b.EmergencyAreas)
	return comparison{"Warning Area List", same, a.Form != cells.Everywhere, b.Form != cells.Everywhere}
}

// sameSet ignores order and repetition, which do not change an area.
func sameSet[T comparable](a, b []T) bool {
	setOf := func(list []T) map[T]bool {
		set := make(map[T]bool, len(list))
		for _, item := range list {
			set[item] = true
		}
		return set
	}
	return maps.Equal(setOf(a), setOf(b))
}
