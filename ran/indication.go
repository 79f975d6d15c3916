package ran

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
)

// indicateAll sends the pending indications to each core. TS 23.007 15A.1 asks for
// two AMFs or MMEs, so that the failure of one does not lose an indication.
func (n *Node) indicateAll(now time.Duration) {
	for c := range cores {
		var to []*link
		for i := range n.links {
			if l := &n.links[i]; l.core == c && l.state == LinkUp && len(to) < n.settings.IndicationAMFs {
				to = append(to, l)
			}
		}
		if len(to) > 0 {
			n.indicate(now, c, to)
		}
	}
}

// restartAfterSetup sets how many links to each core get a Restart Indication when
// they come up.
func (n *Node) restartAfterSetup(links int) {
	for c := range cores {
		n.startRestartsLeft[c] = links
	}
}

// indicateAfterSetup sends the pending indications on a link that has just come up.
// The links of a starting node come up one by one, so each gets its own Restart
// Indication, until a cell takes a warning.
func (n *Node) indicateAfterSetup(now time.Duration, l *link) {
	if n.startRestartsLeft[l.core] > 0 && !l.hadStartRestart {
		n.startRestartsLeft[l.core]--
		l.hadStartRestart = true
		for i := range n.cells {
			if !n.cells[i].refuses {
				n.cells[i].restartPending |= l.core.set()
			}
		}
	}
	n.indicate(now, l.core, []*link{l})
}

// indicate sends the indications that are pending for one core (TS 38.413 8.9.3,
// 8.9.4; TS 36.413 8.12.3, 8.12.4). They wait as flags in each cell, so no queue
// grows while the links are down.
func (n *Node) indicate(now time.Duration, of core, to []*link) {
	failed := n.cellsWhere(func(c *cell) bool { return c.failurePending.has(of) })
	restarted := n.cellsWhere(func(c *cell) bool { return c.restartPending.has(of) })
	for i := range n.cells {
		n.cells[i].failurePending &^= of.set()
		n.cells[i].restartPending &^= of.set()
	}
	if len(failed) > 0 {
		n.sendIndication(now, to, failed, &warning.Failure{Node: n.idIn(of), Cells: n.cgis(failed)})
	}
	for len(restarted) > 0 {
		m := n.restartIndication(of, restarted)
		n.sendIndication(now, to, restarted[:len(m.Cells)], m)
		restarted = restarted[len(m.Cells):]
	}
}

// restartIndication names as many of the cells as the limit on emergency areas allows.
func (n *Node) restartIndication(of core, indexes []int) *warning.Restart {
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
	return &warning.Restart{Node: n.idIn(of), Cells: n.cgis(indexes), TAIs: n.tais(indexes), EmergencyAreas: areas}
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
