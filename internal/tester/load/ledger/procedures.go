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

// Procedure is an NG Setup that should succeed, or an indication that the AMF
// should notify. Neither has a key, so those of one link end in the order in which
// they began.
type Procedure struct {
	Link               LinkID
	Kind               report.Kind
	Intended, Deadline time.Duration
	// dialled is set once the link has begun an attempt that can end the procedure.
	dialled, ended bool
}

var latencyOf = map[report.Kind]report.Latency{
	report.Setups: report.Setup, report.Reconnects: report.Reconnect, report.Indications: report.Indication,
}

// ExpectProcedure opens a procedure. Deadlines must not decrease from call to call.
func (l *Ledger) ExpectProcedure(p *Procedure) {
	l.procedures[p.Link], l.procedureQueue = append(l.procedures[p.Link], p), append(l.procedureQueue, p)
}

// Dialling notes that a link has begun to connect.
func (l *Ledger) Dialling(link LinkID) {
	for _, p := range l.procedures[link] {
		p.dialled = true
	}
}

// LinkUp ends every NG Setup that the link has dialled for. There can be several,
// as a later reconnect may have cut an earlier one short.
func (l *Ledger) LinkUp(now time.Duration, link LinkID) {
	for len(l.procedures[link]) > 0 && l.procedures[link][0].dialled && l.procedures[link][0].Kind != report.Indications {
		l.end(now, link)
	}
}

// Indicated notes that the AMF notified a node's indication.
func (l *Ledger) Indicated(now time.Duration, link LinkID) {
	if len(l.procedures[link]) == 0 {
		l.Count(report.Indications, link.AMF, report.Counts{Unexpected: 1})
		return
	}
	l.end(now, link)
}

// end closes the link's oldest procedure.
func (l *Ledger) end(now time.Duration, link LinkID) {
	p := l.procedures[link][0]
	if l.procedures[link] = l.procedures[link][1:]; len(l.procedures[link]) == 0 {
		delete(l.procedures, link)
	}
	p.ended = true
	if now > p.Deadline {
		l.Count(p.Kind, link.AMF, report.Counts{Lost: 1})
	} else {
		l.Deliver(p.Kind, link.AMF, latencyOf[p.Kind], now-p.Intended)
	}
}

// settleProcedures gives up on the procedures whose deadline has passed.
func (l *Ledger) settleProcedures(now time.Duration) {
	for len(l.procedureQueue) > 0 && (l.procedureQueue[0].ended || l.procedureQueue[0].Deadline < now) {
		if p := l.procedureQueue[0]; !p.ended {
			l.end(now, p.Link)
		}
		l.procedureQueue[0], l.procedureQueue = nil, l.procedureQueue[1:]
	}
}

// AbandonProcedures forgets the open procedures without judging them.
func (l *Ledger) AbandonProcedures() {
	clear(l.procedures)
	l.procedureQueue = nil
}
