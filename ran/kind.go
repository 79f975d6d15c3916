package ran

import (
	"fmt"
	"slices"
	"strings"
)

// Kinds is a set of event kinds. An Event's Kind is a set of one.
type Kinds uint32

// The kinds of Event. docs/reference/events.md lists the fields of each.
const (
	EventWarning    Kinds = 1 << iota // a Write-Replace Warning Request arrived
	EventCancel                       // a PWS Cancel Request or a Kill Request arrived
	EventScheduled                    // a cell took a warning
	EventDuplicate                    // a cell dropped a copy
	EventSkipped                      // a cell, or the whole node, left a warning out
	EventReplaced                     // a warning gave way to another
	EventCancelled                    // a cancel stopped a warning
	EventFinished                     // a warning made its last broadcast
	EventLost                         // a fault discarded a warning
	EventPaging                       // a cell alerted its phones
	EventSIB                          // one segment went out
	EventBroadcast                    // one full pass went out
	EventMissed                       // a silent cell missed a pass
	EventFailure                      // a cell became unavailable
	EventRestart                      // a cell is available and holds no warnings
	EventResumed                      // a cell is available, without a restart
	EventMoved                        // a cell's emergency areas changed
	EventIndication                   // a Failure or Restart Indication was sent
	EventReport                       // a scheduled status report
	EventLink                         // a link changed its state
	EventNotice                       // an AMF reset, reconfigured or throttled a link, or the link was disturbed
	EventError                        // a bad message, an Error Indication, or a bound reached
	EventN2                           // an NGAP or S1AP message was sent or received

	AllEvents Kinds = 1<<iota - 1
)

var kindNames = []string{
	"warning", "cancel", "scheduled", "duplicate", "skipped", "replaced", "cancelled", "finished", "lost",
	"paging", "sib", "broadcast", "missed", "failure", "restart", "resumed", "moved", "indication",
	"report", "link", "notice", "error", "n2",
}

// String joins the kinds' names with commas.
func (k Kinds) String() string {
	var names string
	for i, name := range kindNames {
		switch {
		case k&(1<<i) == 0:
		case names == "":
			names = name
		default:
			names += "," + name
		}
	}
	return names
}

// ParseKinds reads names joined by commas. "all" is every kind, and a leading
// minus takes a kind out again: "all,-sib".
func ParseKinds(list string) (Kinds, error) {
	var set Kinds
	for word := range strings.SplitSeq(list, ",") {
		name, without := strings.CutPrefix(strings.TrimSpace(word), "-")
		kinds := AllEvents
		if i := slices.Index(kindNames, name); i >= 0 {
			kinds = 1 << i
		} else if name != "all" {
			return 0, fmt.Errorf("%q is not a kind of event; choose from all, %s", name, strings.Join(kindNames, ", "))
		}
		if without {
			set &^= kinds
		} else {
			set |= kinds
		}
	}
	return set, nil
}
