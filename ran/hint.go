package ran

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Hints at the likely mistake. Real AMFs often give a misleading cause, or none.
const (
	unreachableHint = "Check the AMF's address and transport, and that no firewall drops SCTP."
	silenceHint     = "a PLMN or a TAC that the AMF does not serve; free5GC never answers then. If other nodes are up, the AMF may be overloaded"
	plmnHint        = "the PLMN (MNC 01 is not 001) or a TAC, which Open5GS and free5GC also report as an unknown PLMN"
	sliceHint       = "the slices; no SD and SD 000000 differ"
	overloadHint    = "too many nodes for the AMF; Open5GS admits 64 unless global.max.peer is raised"
	otherHint       = "a PLMN, TAC or slice that the AMF does not serve; its log should say which"
	evictionHint    = "The AMF keeps ending this link soon after it comes up, so nodes may be evicting each other. " +
		"Check that no other node has the same id. If the AMF tells nodes apart by address, give each its own with --bind PREFIX."
)

func refusalHint(cause ap.Cause) string {
	switch cause {
	case ap.CauseUnknownPLMN:
		return plmnHint
	case ap.CauseSliceNotSupported:
		return sliceHint
	case ap.CauseControlOverload:
		return overloadHint
	}
	return otherHint
}

// explainSetup puts what the setup request carried beside the likely mistake.
func (n *Node) explainSetup(l *link, hint string) string {
	const shown = 8
	plmns := []cells.PLMN{n.ID().PLMN}
	var tacs []cells.TAC
	for _, tai := range n.servedTAIs() {
		if tacs = append(tacs, tai.TAC); !slices.Contains(plmns, tai.PLMN) {
			plmns = append(plmns, tai.PLMN)
		}
	}
	tacList := text.List(slices.Compact(tacs), shown, func(tac cells.TAC) string { return fmt.Sprintf("%d (0x%06x)", tac, uint32(tac)) })
	return fmt.Sprintf("Sent PLMN %s; TAC %s; slice %s. Likely mistake: %s.", text.List(plmns, shown, cells.PLMN.String), tacList, text.List(n.slices, shown, cells.Slice.String), hint)
}

// evictionsBeforeHint is more than an AMF that restarts would cause.
const evictionsBeforeHint = 3

// noteEviction counts an association that the AMF has ended, and returns a hint if
// it keeps doing so. A node that took this one's place is itself evicted as soon as
// this one returns, so neither link lasts longer than one retry and one setup.
func (n *Node) noteEviction(now time.Duration, l *link) string {
	switch {
	case l.state != LinkUp:
		return ""
	case now-l.entered > n.settings.RetryMin+n.settings.SetupTimeout:
		l.evictions = 0
	case l.evictions < evictionsBeforeHint:
		l.evictions++
	}
	if l.evictions < evictionsBeforeHint {
		return ""
	}
	return evictionHint
}
