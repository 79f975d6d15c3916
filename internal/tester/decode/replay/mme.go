package replay

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/tester/decode/describe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/internal/tester/decode/lists"
	"github.com/pwsim/pwsim/internal/warning"
)

// An MME is not handed a PDU as an AMF is. It encodes its own from a request of
// SBc-AP (TS 23.041 9.1.3.4.2), and a stop there cannot name a node. So a replay
// through an MME has no raw steps, and comes as near as SBc-AP allows.

// killWindow is how far apart eNBs may get one Kill, and still share a step.
const killWindow = 100 * time.Millisecond

func isKill(r *exchange.Record) bool { return r.AMF.IsMME() && r.Type == warning.TypeCancel }

// replayable reports whether a step can give the node this request, or one with its effect.
func (w *writer) replayable(r *exchange.Record) bool {
	if !r.AMF.IsMME() {
		return true
	}
	if w.stepTextOf(r.PDU).action == "" {
		return false
	}
	// Such a Kill may go to every eNB, and then this one has nothing to stop.
	return !isKill(r) || r.Area().Form != cells.ByTAI || len(matched(r)) > 0
}

// matched is the cells of a request's node that lie in its area.
func matched(r *exchange.Record) (list []*exchange.Cell) {
	for _, i := range r.Node.Table.Match(r.Area()).Cells {
		list = append(list, r.Node.Cells[i])
	}
	return list
}

// killFields is for a Kill that only some of the eNBs in its area got. It names
// their cells, and reports false if they have none in the area.
func killFields(b exchange.Batch) (f stepText, found bool) {
	m := b[0].Message.(*warning.Cancel)
	f = stepText{action: "cancel", fields: []string{keyFields(m.Key)}, comments: []string{"A stop cannot name an eNB, so this one names the cells of those that got the Kill."}}
	if m.All {
		f.add("all: true")
	}
	var list []*exchange.Cell
	for _, r := range b {
		list = append(list, matched(r)...)
	}
	f.add("area: {cells: %s}", flow(cellNames(sorted(list))))
	return f, list != nil
}

// nearest is the step for a request through an MME that no step encodes octet for
// octet. It has no action if no step would have the same effect.
func nearest(p *exchange.PDU, f stepText) stepText {
	if f.invalid || p.Area().Form == cells.Unknown {
		return stepText{}
	}
	f.comments = append(f.comments, "The captured request also had what a step cannot say, such as security information or cells that no node has.")
	return f
}

// noteLeftOut says which messages have no step.
func (w *writer) noteLeftOut() {
	note := func(format string, applies func(*exchange.Record) bool) {
		if list := slices.DeleteFunc(slices.Clone(w.Records), func(r *exchange.Record) bool { return !applies(r) }); len(list) > 0 {
			frames := lists.Distinct(lists.Map(list, func(r *exchange.Record) string { return fmt.Sprint("frame ", r.Frame) }))
			w.notes = append(w.notes, fmt.Sprintf(format, text.List(frames, describe.MaxItems, lists.Sprint)))
		}
	}
	note("Left out: the requests of %s, which are faulty or concern no cell of their eNB.", func(r *exchange.Record) bool { return w.leftOut[r] })
	note("Left out: the CBC's requests of %s. The steps are what the nodes got.", func(r *exchange.Record) bool { return r.Role == exchange.RoleOrder })
}
