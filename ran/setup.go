package ran

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// NG Setup must name a default paging cycle, in frames. No warning depends on it.
const pagingDRX = 128

// Hints at the likely mistake. Real AMFs often give a misleading cause, or none.
const (
	unreachableHint = "Check the AMF's address and transport, and that no firewall drops SCTP."
	silenceHint     = "a TAC that the AMF does not serve; free5GC never answers then. If other nodes are up, the AMF may be overloaded"
	plmnHint        = "the PLMN (MNC 01 is not 001) or a TAC, which Open5GS and free5GC also report as an unknown PLMN"
	sliceHint       = "the slices; no SD and SD 000000 differ"
	overloadHint    = "too many nodes for the AMF; Open5GS admits 64 unless global.max.peer is raised"
	otherHint       = "a PLMN, TAC or slice that the AMF does not serve; its log should say which"
)

func (n *Node) setupAccepted(now time.Duration, l *link, m *ap.SetupResponse) {
	l.wake, l.backoff, l.amfName = Never, 0, m.Name
	n.setLink(now, l, LinkUp, "", m.Name)
	n.updateTAs(now, l)
	n.indicateAfterSetup(now, l)
}

func (n *Node) setupRefused(now time.Duration, l *link, m *ap.SetupFailure) {
	hint := otherHint
	switch m.Cause {
	case ap.CauseUnknownPLMN:
		hint = plmnHint
	case ap.CauseSliceNotSupported:
		hint = sliceHint
	case ap.CauseControlOverload:
		hint = overloadHint
	}
	reason := "NG Setup refused: " + m.Cause.String()
	if m.TimeToWait > 0 {
		l.notBefore = now + m.TimeToWait
		reason += fmt.Sprintf(" (told to wait %s)", m.TimeToWait)
	}
	n.dropAssociation(now, l, reason, n.explainSetup(hint))
}

// explainSetup puts what NG Setup carried beside the likely mistake.
func (n *Node) explainSetup(hint string) string {
	const shown = 8
	tacs := text.List(n.tacs(), shown, func(tac cells.TAC) string { return fmt.Sprintf("%d (0x%06x)", tac, uint32(tac)) })
	return fmt.Sprintf("Sent PLMN %s; TAC %s; slice %s. Likely mistake: %s.", n.ID().PLMN, tacs, text.List(n.slices, shown, cells.Slice.String), hint)
}

// tacs lists the tracking areas of the cells that still exist.
func (n *Node) tacs() []cells.TAC {
	var tacs []cells.TAC
	for i, c := range n.table.Cells() {
		if n.cells[i].state != CellRemoved {
			tacs = append(tacs, c.TAC)
		}
	}
	slices.Sort(tacs)
	return slices.Compact(tacs)
}

func (n *Node) supportedTAs() []ap.SupportedTA {
	plmns := []ap.PLMNSlices{{PLMN: n.ID().PLMN, Slices: n.slices}}
	var tas []ap.SupportedTA
	for _, tac := range n.tacs() {
		tas = append(tas, ap.SupportedTA{TAC: tac, PLMNs: plmns})
	}
	return tas
}

// updateTAs starts a RAN Configuration Update (TS 38.413 8.7.2) if the AMF needs
// one, unless one is under way or a Time To Wait is running.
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
		n.emitError(now, l, "an answer came to a RAN Configuration Update that is not under way", "")
		return
	}
	l.updating, l.wake = false, Never
	if failure != nil {
		n.emitError(now, l, "RAN Configuration Update refused: "+failure.Cause.String(), "")
		if failure.TimeToWait > 0 {
			l.needsTAUpdate, l.wake = true, now+failure.TimeToWait
		}
	}
	n.updateTAs(now, l)
}
