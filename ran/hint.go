package ran

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

// hintSet names the likely mistakes. Real cores often give a misleading cause, or none.
type hintSet struct {
	unreachable, silence string
	// refusals is by cause, and otherRefusal for the other causes.
	refusals     map[ap.Cause]string
	otherRefusal string
}

var hints = [cores]hintSet{
	core5G: {
		unreachable: "Check the AMF's address and transport, and that no firewall drops SCTP.",
		silence:     "a PLMN or a TAC that the AMF does not serve; free5GC never answers then. If other nodes are up, the AMF may be overloaded",
		refusals: map[ap.Cause]string{
			ap.CauseUnknownPLMN:       "the PLMN (MNC 01 is not 001) or a TAC, which Open5GS and free5GC also report as an unknown PLMN",
			ap.CauseSliceNotSupported: "the slices; no SD and SD 000000 differ",
			ap.CauseControlOverload:   "too many nodes for the AMF; Open5GS admits 64 unless global.max.peer is raised",
		},
		otherRefusal: "a PLMN, TAC or slice that the AMF does not serve; its log should say which",
	},
	coreEPC: {
		unreachable: "Check the MME's address and transport, and that no firewall drops SCTP.",
		silence:     "a PLMN or a TAC that the MME does not serve, or the address of an AMF. If other nodes are up, the MME may be overloaded",
		refusals: map[ap.Cause]string{
			ap.CauseUnknownPLMN:     "the PLMN (MNC 01 is not 001) or a TAC, for which S1AP has no cause of its own",
			ap.CauseControlOverload: "too many nodes for the MME",
		},
		otherRefusal: "a PLMN or a TAC that the MME does not serve; its log should say which",
	},
}

func (h *hintSet) refusal(cause ap.Cause) string { return cmp.Or(h.refusals[cause], h.otherRefusal) }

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
	digits, sliceList := 4, ""
	if l.core == core5G {
		digits, sliceList = 6, "; slice "+text.List(n.slices, shown, cells.Slice.String)
	}
	tacList := text.List(slices.Compact(tacs), shown, func(tac cells.TAC) string { return fmt.Sprintf("%d (0x%0*x)", tac, digits, uint32(tac)) })
	return fmt.Sprintf("Sent PLMN %s; TAC %s%s. Likely mistake: %s.", text.List(plmns, shown, cells.PLMN.String), tacList, sliceList, hint)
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
	return fmt.Sprintf("The %s keeps ending this link soon after it comes up, so nodes may be evicting each other. "+
		"Check that no other node has the same id. If the %[1]s tells nodes apart by address, give each its own with --bind PREFIX.", l.protocol.Words.Core)
}
