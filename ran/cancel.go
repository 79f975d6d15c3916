package ran

import (
	"math"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/scheduler"
)

// cancel is the PWS Cancel procedure (TS 38.413 8.9.2). The list holds exactly
// the cells where something was stopped.
func (n *Node) cancel(now time.Duration, l *link, m *warning.Cancel) cells.Report {
	n.emit(now, &Event{Kind: EventCancel, AMF: l.amf, HasKey: true, Key: m.Key, All: m.All})
	match := n.table.Match(m.Area)
	outcomes := make([]cells.Outcome, len(match.Cells))
	why := endCause{at: now, state: WarningCancelled, amf: l.amf}
	for i, cell := range match.Cells {
		if m.All {
			// A Cancel-All reports 0 broadcasts, whatever it stopped.
			outcomes[i].Listed = n.air.Len(cell) > 0
			n.stopAll(cell, &why)
		} else if plan, count := n.running(cell, m.Key); plan != nil {
			// The count saturates (TS 38.413 9.3.1.45).
			outcomes[i] = cells.Outcome{Listed: true, Broadcasts: uint16(min(count, math.MaxUint16))}
			n.air.Stop(cell, plan)
			n.ended(cell, plan, count, &why)
		}
	}
	n.sendReports(now)
	return match.Report(outcomes)
}

func (n *Node) stopAll(cell int, why *endCause) {
	n.air.StopAll(cell, func(p *scheduler.Plan, count uint32) { n.ended(cell, p, count, why) })
}

// running finds a key among a cell's warnings. The plan is nil if it is not there.
func (n *Node) running(cell int, key dedupe.Key) (*scheduler.Plan, uint32) {
	for plan, count := range n.air.Running(cell) {
		if n.warnings[plan.ID].key == key {
			return plan, count
		}
	}
	return nil, 0
}
