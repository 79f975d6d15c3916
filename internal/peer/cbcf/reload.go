package cbcf

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// reload sends each live warning again to the cells that have restarted
// (TS 23.041 9.1.3.5.2), oldest first, as the cells first got them.
func (c *Core) reload(now time.Duration, amf int, m *warning.Restart, restarted []cells.CGI) {
	for _, w := range c.live {
		remaining, ok := w.remaining(now, m.Node.RAT)
		if !ok {
			continue
		}
		area, lost := c.reloadArea(w, m, restarted)
		if lost > 0 {
			c.trouble(now, amf, fmt.Errorf("%s is not reloaded into %d cells of %s: it was stopped in part of its area, and no message says whether they are in that part", w.key, lost, m.Node))
		}
		if area.Form == cells.ByCell && len(area.Cells) == 0 {
			continue
		}
		message := *w.message
		message.Area, message.Broadcasts = area, remaining
		if err := c.sendReload(now, amf, w, &message, m.Node); err != nil {
			c.trouble(now, amf, fmt.Errorf("cannot reload %s into %s: %w", w.key, m.Node, err))
		}
	}
}

// reloadArea narrows a warning's area to the restarted cells. It also counts the
// cells that are left out only for want of knowledge.
func (c *Core) reloadArea(w *liveWarning, m *warning.Restart, restarted []cells.CGI) (area cells.Area, lost int) {
	covers := w.covers(m)
	stops := anyCovers(w.stops, m)
	area.Form = cells.ByCell
	for _, cell := range restarted {
		stopped := stops(cell)
		// A working cell in which a request stopped the warning was in its response.
		if stopped == unsure && !c.failed[cell] {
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

// sendReload goes first through the AMF that told of the restart, which has
// shown that it reaches the node.
func (c *Core) sendReload(now time.Duration, first int, w *liveWarning, m *warning.Request, node cells.NodeID) error {
	o, err := Target{Nodes: []cells.NodeID{node}, OMCID: w.omcID}.order(m.Key, m)
	if err != nil {
		return err
	}
	amfs := slices.Insert(slices.Delete(c.allAMFs(), first, first+1), 0, first)
	amfs = slices.DeleteFunc(amfs, func(amf int) bool { return c.permit(amf, o) != nil })
	if len(amfs) == 0 {
		return ErrRealAlert
	}
	r, err := c.start(now, Event{Kind: Reload, Order: &o, Node: &node, Cells: uncounted(m.Area.Cells)}, Via{amfs, true})
	if err == nil {
		r.warning = w
	}
	return err
}
