package ran

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// A setup request must name a default paging cycle, in frames. No warning depends on it.
const pagingDRX = 128

func (n *Node) setupAccepted(now time.Duration, l *link, m *ap.SetupResponse) {
	l.wake, l.backoff, l.amfName = Never, 0, m.Name
	n.setLink(now, l, LinkUp, "", m.Name)
	n.updateTAs(now, l)
	n.indicateAfterSetup(now, l)
}

func (n *Node) setupRefused(now time.Duration, l *link, m *ap.SetupFailure) {
	reason := l.protocol.Words.Setup + " refused: " + m.Cause.String()
	if m.TimeToWait > 0 {
		l.notBefore = now + m.TimeToWait
		reason += fmt.Sprintf(" (told to wait %s)", m.TimeToWait)
	}
	n.dropAssociation(now, l, reason, n.explainSetup(l, hints[l.core].refusal(m.Cause)))
}

// tais lists the tracking areas of the cells at these indexes, in the order of their TACs.
func (n *Node) tais(indexes []int) []cells.TAI {
	tais := make([]cells.TAI, 0, len(indexes))
	for _, i := range indexes {
		tais = append(tais, n.ID().TAIsOf(n.table.Cells()[i])...)
	}
	slices.SortFunc(tais, func(a, b cells.TAI) int {
		return cmp.Or(cmp.Compare(a.TAC, b.TAC), bytes.Compare(a.PLMN[:], b.PLMN[:]))
	})
	return slices.Compact(tais)
}

// servedTAIs lists the tracking areas of the cells that still exist.
func (n *Node) servedTAIs() []cells.TAI {
	return n.tais(n.cellsWhere(func(c *cell) bool { return c.state != CellRemoved }))
}

func (n *Node) supportedTAs() (tas []ap.SupportedTA) {
	for _, tai := range n.servedTAIs() {
		if len(tas) == 0 || tas[len(tas)-1].TAC != tai.TAC {
			tas = append(tas, ap.SupportedTA{TAC: tai.TAC})
		}
		last := &tas[len(tas)-1]
		last.PLMNs = append(last.PLMNs, ap.PLMNSlices{PLMN: tai.PLMN, Slices: n.slices})
	}
	return tas
}

// updateTAs starts a RAN Configuration Update (TS 38.413 8.7.2, TS 36.413 8.7.4)
// if the AMF needs one, unless one is under way or a Time To Wait is running.
func (n *Node) updateTAs(now time.Duration, l *link) {
	if l.state == LinkUp && l.needsTAUpdate && l.wake == Never {
		l.needsTAUpdate, l.updating, l.wake = false, true, now+n.settings.SetupTimeout
		n.send(now, l, &ap.RANConfigUpdate{TAs: n.supportedTAs()})
	}
}

// updateAnswered ends a RAN Configuration Update. Only a refusal with a Time To
// Wait invites another try.
func (n *Node) updateAnswered(now time.Duration, l *link, failure *ap.Refusal) {
	if !l.updating {
		n.emitError(now, l, "an answer came to "+[cores]string{core5G: "a ", coreEPC: "an "}[l.core]+l.protocol.Words.NodeUpdate+" that is not under way", "")
		return
	}
	l.updating, l.wake = false, Never
	if failure != nil {
		n.emitError(now, l, l.protocol.Words.NodeUpdate+" refused: "+failure.Cause.String(), "")
		if failure.TimeToWait > 0 {
			l.needsTAUpdate, l.wake = true, now+failure.TimeToWait
		}
	}
	n.updateTAs(now, l)
}
