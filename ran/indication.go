package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// indicationLinks picks the AMFs to tell. TS 23.007 15A.1 asks for two, so that
// one AMF's failure does not lose the indication.
func (n *Node) indicationLinks() (to []*link) {
	for i := range n.links {
		if l := &n.links[i]; l.state == LinkUp && len(to) < n.settings.IndicationAMFs {
			to = append(to, l)
		}
	}
	return to
}

// indicateAfterSetup sends the pending indications on a link that has just come up.
// The links of a starting node come up one by one, so each gets its own Restart
// Indication, until a cell takes a warning.
func (n *Node) indicateAfterSetup(now time.Duration, l *link) {
	if n.startRestartsLeft > 0 && !l.hadStartRestart {
		n.startRestartsLeft--
		l.hadStartRestart = true
		for i := range n.cells {
			n.cells[i].restartPending = n.cells[i].restartPending || !n.cells[i].refuses
		}
	}
	n.indicate(now, []*link{l})
}

// indicate sends the pending indications (TS 38.413 8.9.3, 8.9.4). They
// wait as two flags per cell, so no queue grows while the links are down.
func (n *Node) indicate(now time.Duration, to []*link) {
	if len(to) == 0 {
		return
	}
	failed := n.cellsWhere(func(c *cell) bool { return c.failurePending })
	restarted := n.cellsWhere(func(c *cell) bool { return c.restartPending })
	for i := range n.cells {
		n.cells[i].failurePending, n.cells[i].restartPending = false, false
	}
	if len(failed) > 0 {
		n.sendIndication(now, to, failed, &warning.Failure{Node: n.ID(), Cells: n.cgis(failed)})
	}
	for len(restarted) > 0 {
		m := n.restartIndication(restarted)
		n.sendIndication(now, to, restarted[:len(m.Cells)], m)
		restarted = restarted[len(m.Cells):]
	}
}

// restartIndication names as many of the cells as the limit on emergency areas allows.
func (n *Node) restartIndication(indexes []int) *warning.Restart {
	var areas []cells.EmergencyAreaID
	for taken, i := range indexes {
		c := n.table.Cells()[i]
		if len(c.EmergencyAreas) > 0 {
			more := slices.Concat(areas, c.EmergencyAreas)
			slices.Sort(more)
			if more = slices.Compact(more); len(more) > warning.MaxRestartAreas {
				indexes = indexes[:taken]
				break
			}
			areas = more
		}
	}
	return &warning.Restart{Node: n.ID(), Cells: n.cgis(indexes), TAIs: n.tais(indexes), EmergencyAreas: areas}
}

func (n *Node) cgis(indexes []int) []cells.CGI {
	cgis := make([]cells.CGI, len(indexes))
	for i, cell := range indexes {
		cgis[i] = n.table.CGI(cell)
	}
	return cgis
}

func (n *Node) sendIndication(now time.Duration, to []*link, indexes []int, m warning.Message) {
	var ids []cells.ID
	if n.wants(EventIndication) {
		for _, cell := range indexes {
			ids = append(ids, n.table.Cells()[cell].ID)
		}
	}
	for _, l := range to {
		n.emit(now, &Event{Kind: EventIndication, AMF: l.amf, Message: l.messageName(m.Type()), Cells: ids})
		n.send(now, l, m)
	}
}
