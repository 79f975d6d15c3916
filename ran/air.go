package ran

import (
	"time"

	"github.com/pwsim/pwsim/internal/wire/sib"
	"github.com/pwsim/pwsim/scheduler"
)

const airEvents = EventPaging | EventSIB | EventBroadcast | EventMissed | EventReport

// broadcastDue makes the broadcasts that are due, one instant at a time. Each event
// has the time of its slot, however late the caller is, and the lateness is counted.
func (n *Node) broadcastDue(now time.Duration) {
	for at := n.air.Next(); at <= now && at != Never; at = n.air.Next() {
		n.broadcastsNow = 0
		n.air.Advance(at, n.transmit)
		n.opts.Counters.lateness.observe(now-at, n.broadcastsNow)
		n.sendReports(at)
	}
}

func (n *Node) transmit(s *scheduler.Slot) {
	if s.Complete {
		n.broadcastsNow++
	}
	if n.wants(airEvents) {
		n.emitSlot(s)
	}
	if s.Finished {
		n.ended(s.Cell, s.Plan, s.Count, &endCause{at: s.At, state: WarningFinished})
	}
}

func (n *Node) emitSlot(s *scheduler.Slot) {
	w, t := n.warnings[s.Plan.ID], n.radio().Type(s.Channel)
	if s.First && n.wants(EventPaging) {
		n.emitKey(s.At, s.Cell, w.key, &Event{Kind: EventPaging, SIB: uint8(t), PDU: sib.Paging(t)})
	}
	if !s.Muted && n.wants(EventSIB) {
		pdu := w.Primary
		if s.Channel != scheduler.Primary {
			pdu = w.Segments[s.Segment]
		}
		n.emitKey(s.At, s.Cell, w.key, &Event{Kind: EventSIB, SIB: uint8(t), Segment: s.Segment, Last: s.Last, PDU: pdu})
	}
	if !s.Last {
		return
	}
	kind := EventMissed
	if s.Complete {
		kind = EventBroadcast
	}
	if n.wants(kind) {
		uncounted := s.Channel == scheduler.Primary && w.Segments != nil
		n.emitKey(s.At, s.Cell, w.key, &Event{Kind: kind, SIB: uint8(t), Count: s.Passes, Uncounted: uncounted})
	}
	if w.reports != nil {
		n.reportLater(w, WarningRunning)
	}
}
