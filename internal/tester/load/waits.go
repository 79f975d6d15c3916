package load

import (
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

type link struct {
	node int32
	amf  int
}

// wait is an NG Setup or an indication that should come to an end. Neither has a
// key, so those of one link end in the order in which they began.
type wait struct {
	link
	kind               report.Kind
	intended, deadline time.Duration
	// dialled is set once the link has begun an attempt that can end this wait.
	dialled, ended bool
}

var latencyOf = map[report.Kind]report.Latency{
	report.Setups: report.Setup, report.Reconnects: report.Reconnect, report.Indications: report.Indication,
}

// waits is the ledger of links and indications.
type waits struct {
	books *books
	open  map[link][]*wait
	queue []*wait // by deadline, with those that have ended
}

func (ws *waits) expect(w *wait) {
	ws.open[w.link], ws.queue = append(ws.open[w.link], w), append(ws.queue, w)
}

func (ws *waits) dialling(l link) {
	for _, w := range ws.open[l] {
		w.dialled = true
	}
}

// up ends every reconnect that the link had dialled for: a later one may have cut
// an earlier one short.
func (ws *waits) up(now time.Duration, l link) {
	for len(ws.open[l]) > 0 && ws.open[l][0].dialled && ws.open[l][0].kind != report.Indications {
		ws.end(now, l)
	}
}

func (ws *waits) indicated(now time.Duration, l link) {
	if len(ws.open[l]) == 0 {
		ws.books.count(report.Indications, l.amf, report.Counts{Unexpected: 1})
		return
	}
	ws.end(now, l)
}

// end closes the link's oldest wait.
func (ws *waits) end(now time.Duration, l link) {
	w := ws.open[l][0]
	if ws.open[l] = ws.open[l][1:]; len(ws.open[l]) == 0 {
		delete(ws.open, l)
	}
	w.ended = true
	if now > w.deadline {
		ws.books.count(w.kind, l.amf, report.Counts{Lost: 1})
	} else {
		ws.books.deliver(w.kind, l.amf, latencyOf[w.kind], now-w.intended)
	}
}

func (ws *waits) waiting() bool { return len(ws.open) > 0 }

// settle gives up on the waits whose deadline has passed.
func (ws *waits) settle(now time.Duration) {
	for len(ws.queue) > 0 && (ws.queue[0].ended || ws.queue[0].deadline < now) {
		if w := ws.queue[0]; !w.ended {
			ws.end(now, w.link)
		}
		ws.queue[0], ws.queue = nil, ws.queue[1:]
	}
}

// abandon forgets the open waits without judging them.
func (ws *waits) abandon() {
	clear(ws.open)
	ws.queue = nil
}
