package ledger

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// LinkID names the link between a node and an AMF.
type LinkID struct {
	Node int32
	AMF  int
}

// Procedure is an NG or S1 Setup that should succeed, or an indication that the AMF
// should notify. Neither has a key, so those of one link end in the order in which
// they began.
type Procedure struct {
	Link               LinkID
	Kind               report.Kind
	Intended, Deadline time.Duration
	ended, altered     bool
}

// ExpectProcedure opens a procedure. Deadlines must not decrease from call to call.
func (l *Ledger) ExpectProcedure(p *Procedure) {
	p.Deadline -= l.clock.stalled
	l.procedures[p.Link], l.procedureQueue = append(l.procedures[p.Link], p), append(l.procedureQueue, p)
}

// LinkUp ends one setup of the link. It returns the kind of the procedure that
// succeeded, or "" if none did.
func (l *Ledger) LinkUp(now time.Duration, link LinkID) report.Kind {
	l.Advance(now)
	if open := l.procedures[link]; len(open) > 0 && open[0].Kind != report.Indications && l.end(now, link) {
		return open[0].Kind
	}
	return ""
}

// Indicated notes that the AMF notified a node's indication, and whether it altered it.
func (l *Ledger) Indicated(now time.Duration, link LinkID, altered bool) {
	l.Settle(now)
	switch {
	case len(l.procedures[link]) > 0:
		l.procedures[link][0].altered = altered
		l.end(now, link)
	case l.unnotified[link] > 0:
		l.unnotified[link]--
		l.noteOverdue(report.Indications, l.peers[link.AMF].Name)
	default:
		l.Count(report.Indications, link.AMF, report.Counts{Unexpected: 1})
	}
}

// end closes the link's oldest procedure, and reports whether that was in time.
func (l *Ledger) end(now time.Duration, link LinkID) bool {
	p := l.procedures[link][0]
	if l.procedures[link] = l.procedures[link][1:]; len(l.procedures[link]) == 0 {
		delete(l.procedures, link)
	}
	p.ended = true
	if p.altered {
		l.Count(p.Kind, link.AMF, report.Counts{Altered: 1})
		return false
	}
	if l.clock.awake() <= p.Deadline {
		l.Deliver(p.Kind, link.AMF, p.Kind.Latency(), now-p.Intended)
		return true
	}
	l.Count(p.Kind, link.AMF, report.Counts{Lost: 1})
	if p.Kind == report.Indications {
		l.unnotified[link]++
	}
	return false
}

// settleProcedures gives up on the procedures whose deadline has passed.
func (l *Ledger) settleProcedures() {
	for len(l.procedureQueue) > 0 && (l.procedureQueue[0].ended || l.procedureQueue[0].Deadline < l.clock.awake()) {
		if p := l.procedureQueue[0]; !p.ended {
			l.end(l.clock.now, p.Link)
		}
		l.procedureQueue[0], l.procedureQueue = nil, l.procedureQueue[1:]
	}
}

// AbandonProcedures forgets the open procedures without judging them.
func (l *Ledger) AbandonProcedures() {
	clear(l.procedures)
	l.procedureQueue = nil
}
