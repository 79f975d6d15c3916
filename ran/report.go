package ran

import (
	"math"
	"time"

	"github.com/pwsim/pwsim/dedupe"
)

// reports is the progress of one warning's scheduled status reports, from
// 3GPP's study of warning status reporting. NGAP never got the study's
// messages, so they are events.
type reports struct {
	cells []int
	// planned is how many reports an undisturbed run makes, and reached how many
	// of the counts that trigger them have been passed.
	planned, reached uint32
	sent             uint32
	// queued and cancelled say what has happened since the last sendReports.
	queued, cancelled bool
	// survived is set once the warning ended in some cell with its count intact.
	survived bool
}

func (n *Node) reporting() bool { return n.settings.StatusReports > 0 && n.wants(EventReport) }

func (n *Node) planReports(w *activeWarning, cells []int) {
	if n.reporting() {
		planned := uint32(n.settings.StatusReports)
		if total := w.total(); total > 0 {
			planned = min(planned, total)
		}
		w.reports = &reports{cells: cells, planned: planned}
	}
}

// total is the count at which the warning finishes, or 0 if it never does.
func (w *activeWarning) total() uint32 {
	if w.Segments == nil {
		return uint32(w.Plan.Primaries)
	}
	return uint32(w.Plan.Broadcasts)
}

// nextReportCount is the count at which the next progress report is due. The first
// follows the first broadcast, and the rest are spread evenly up to the total.
func (w *activeWarning) nextReportCount() uint32 {
	r := w.reports
	switch {
	case r.reached+1 >= r.planned, w.total() == 0 && r.reached > 0:
		return math.MaxUint32
	case r.reached == 0:
		return 1
	}
	return 1 + (w.total()-1)*r.reached/(r.planned-1)
}

// reportLater queues the warning for sendReports, which runs once all its cells
// have broadcast at this instant.
func (n *Node) reportLater(w *activeWarning, state WarningState) {
	r := w.reports
	r.cancelled = r.cancelled || state == WarningCancelled
	r.survived = r.survived || state != WarningRunning && state != WarningLost
	if !r.queued {
		r.queued = true
		n.reportsDue = append(n.reportsDue, w)
	}
}

func (n *Node) sendReports(at time.Duration) {
	for i, w := range n.reportsDue {
		if reason := n.reportReason(w); reason != "" && !n.off {
			w.reports.sent++
			n.emitReport(at, w.key, w.reports.cells, w.reports.sent, reason)
		}
		w.reports.queued, w.reports.cancelled = false, false
		n.reportsDue[i] = nil
	}
	n.reportsDue = n.reportsDue[:0]
}

func (n *Node) reportReason(w *activeWarning) string {
	r := w.reports
	switch {
	case r.cancelled:
		return "cancelled"
	case w.cells == 0 && r.survived:
		return "ended"
	}
	least, found := uint32(math.MaxUint32), false
	for _, cell := range r.cells {
		if plan, count := n.running(cell, w.key); plan == &w.Plan && n.cells[cell].state == CellReady {
			least, found = min(least, count), true
		}
	}
	before := r.reached
	for found && least >= w.nextReportCount() {
		r.reached++
	}
	if r.reached > before {
		return "progress"
	}
	return ""
}

// reportRefusal sends the one report of a warning that no cell took.
func (n *Node) reportRefusal(now time.Duration, key dedupe.Key, cells []int) {
	if n.reporting() && len(cells) > 0 {
		n.emitReport(now, key, cells, 1, "refused")
	}
}

func (n *Node) emitReport(at time.Duration, key dedupe.Key, cells []int, number uint32, reason string) {
	answers := make([]Answer, len(cells))
	for i, cell := range cells {
		answers[i] = n.answer(cell, key)
	}
	n.emit(at, &Event{Kind: EventReport, HasKey: true, Key: key, Count: number, Reason: reason, Answers: answers})
}
