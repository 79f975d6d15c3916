package cbcf

import (
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// Audience is what is known of who may get orders that go to an outside core.
type Audience struct {
	// Own is the nodes that pwsim simulates in this run, if any.
	Own []cells.NodeID
	// Triggered is set if a Trigger carries the orders. Its command then decides
	// their area and whether they are concurrent.
	Triggered bool
}

// Caution is what a user must know before the orders go to a core that is not
// pwsim's own. It is empty if none of them can reach a cell that is not pwsim's.
func (a Audience) Caution(orders ...Order) string {
	var warns, replaces, cancels, cancelsAll, unknown bool
	for _, o := range orders {
		if a.confines(o) {
			continue
		}
		unknown = unknown || o.RawFault != nil
		switch m := o.Message.(type) {
		case *warning.Request:
			warns, replaces = true, replaces || !m.Concurrent
		case *warning.Cancel:
			cancels, cancelsAll = true, cancelsAll || m.All
		default:
			unknown = true
		}
	}
	if !warns && !cancels && !unknown {
		return ""
	}
	sentences := []string{"this can reach cells that are not pwsim's, and real phones in them."}
	say := func(sentence string, applies bool) {
		if applies {
			sentences = append(sentences, sentence)
		}
	}
	say("The trigger's command decides which cells those are.", a.Triggered)
	say("Phones in several countries show even test identifiers, and some cannot turn them off.", warns)
	// TS 38.413 8.9.1.2
	say("A warning without the concurrent indicator takes any real warning in those cells off the air.", replaces || warns && a.Triggered)
	say("Cancel-All stops every real warning in those cells.", cancelsAll)
	say("A cancel stops anyone's warning with the same identifier and serial number.", cancels && !cancelsAll)
	say("What a node makes of a faulty or foreign PDU is unknown.", unknown)
	return strings.Join(sentences, " ")
}

// confines reports whether the order names only pwsim's nodes or only their
// cells. Real cells may share a tracking area or an emergency area with them.
func (a Audience) confines(o Order) bool {
	if a.Triggered {
		return false
	}
	own := setOf(a.Own)
	if nodes := o.Target.Nodes; len(nodes) > 0 && len(own.pick(nodes)) == len(nodes) {
		return true
	}
	area := o.Area()
	return o.RawFault == nil && area.Form == cells.ByCell && !slices.ContainsFunc(area.Cells, func(cell cells.CGI) bool {
		return !slices.ContainsFunc(a.Own, func(node cells.NodeID) bool {
			_, has := node.Cell(cell)
			return has
		})
	})
}
