package cbcf

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// restartedCells is the cells of a Restart Indication that need their warnings.
type restartedCells struct {
	indication *warning.Restart
	cells      []cells.CGI
	// failed is those that were known to be out before.
	failed set[cells.CGI]
}

// reload owes each live warning to the cells that have restarted
// (TS 23.041 9.1.3.5.2).
func (c *Core) reload(now time.Duration, amf int, m *warning.Restart, restarted []cells.CGI) {
	d := &debt{amf: amf, restart: &restartedCells{m, restarted, setOf(c.failed.pick(restarted))}}
	for _, w := range c.live {
		for _, cell := range restarted {
			delete(w.confirmed, cell)
		}
	}
	switch c.oweNewer(d); {
	case len(d.owed) == 0:
	case c.debts.len() < maxDebts:
		c.debts.ready = append(c.debts.ready, d)
	default:
		c.trouble(now, amf, fmt.Errorf("%d restarts wait for their reloads, which is the limit, so the warnings go again to all their cells", maxDebts))
		c.planRefreshes(now, amf)
	}
}

// reloads builds the order, if any, that gives a debt's first warning back to its
// restarted cells. The error names cells that it has to leave out.
func reloads(now time.Duration, d *debt) (events []Event, err error) {
	w, node := d.owed[0], d.restart.indication.Node
	remaining, ok := w.remaining(now, node.RAT)
	if !ok {
		return nil, nil
	}
	area, lost := reloadArea(w, d.restart)
	if lost > 0 {
		err = fmt.Errorf("%s is not reloaded into %d cells of %s: it was stopped in part of its area, and no message says whether they are in that part", w.key, lost, node)
	}
	if area.Form == cells.ByCell && len(area.Cells) == 0 {
		return nil, err
	}
	m := *w.message
	m.Area, m.Broadcasts = area, remaining
	target := Target{Nodes: []cells.NodeID{node}, OMCID: w.target.OMCID}
	if node.ENB {
		// An MME may ignore the Global eNB ID, and route by the TAIs (TS 23.041 9.2.16).
		target.TAIs = d.restart.indication.TAIs
	}
	o, invalid := target.order(m.Key, &m)
	if invalid != nil {
		return nil, d.failure(invalid)
	}
	return []Event{{Kind: Reload, Order: &o, Node: &node, Cells: uncounted(area.Cells)}}, err
}

// reloadArea narrows a warning's area to the restarted cells. It also counts the
// cells that are left out only for want of knowledge.
func reloadArea(w owed, restarted *restartedCells) (area cells.Area, lost int) {
	m := restarted.indication
	covers := w.covers(m)
	stops, stoppedSince := anyCovers(w.stops, m), anyCovers(w.stops[w.stopsBefore:], m)
	area.Form = cells.ByCell
	for _, cell := range restarted.cells {
		stopped := stops(cell)
		// A working cell in which a request stopped the warning was in its response.
		// That does not hold for a stop that came while the cell awaited its reload.
		if stopped == unsure && !restarted.failed[cell] && stoppedSince(cell) == outside {
			stopped = outside
		}
		switch covered := covers(cell); {
		case covered == outside || stopped == inside || w.cancelled[cell]:
		case covered == inside && stopped == outside:
			area.Cells = append(area.Cells, cell)
		default:
			lost++
		}
	}
	if lost == 0 || !w.whole() {
		return area, lost
	}
	// Only the node knows which of its cells are meant. Those that kept the
	// warning drop the copy.
	return cells.Area{Form: w.form, TAIs: w.tais.pick(m.TAIs), EmergencyAreas: w.emergencyAreas.pick(m.EmergencyAreas)}, 0
}
