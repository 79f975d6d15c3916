package ledger

import (
	"fmt"
	"time"

	"github.com/pwsim/pwsim/internal/tester/load/report"
)

// feature is a kind of response that a peer on SBc-AP passes on or not, as it likes
// (TS 23.041 9.1.3.4). One that has passed any on must pass on all.
type feature struct {
	amf    int
	cancel bool
	// empty is a response to a warning that lists no cell. SBc-AP had no place for it
	// before Release 17.
	empty bool
}

func (r *Relay) feature(n *seenAtNode) feature { return feature{r.AMF, r.Cancel, n.empty && !r.Cancel} }

// waive reports whether a missing response need not have come, and if so remembers it.
func (l *Ledger) waive(r *Relay, n *seenAtNode) bool {
	waived := r.Optional && !l.offered[r.feature(n)]
	if waived {
		l.waived[r.feature(n)]++
	}
	return waived
}

// offer notes that a peer has a feature. Those waived so far were then lost after all,
// or a peer that is too slow for every timeout would pass.
func (l *Ledger) offer(f feature) {
	l.offered[f] = true
	l.Count(report.Responses, f.amf, report.Counts{Lost: l.waived[f]})
	delete(l.waived, f)
}

// waivers returns a finding for each feature that a peer has not shown.
func (l *Ledger) waivers() (findings report.Findings) {
	for f, count := range l.waived {
		what := "Write-Replace Warning Indication"
		if f.cancel {
			what = "Stop Warning Indication"
		} else if f.empty {
			what = "Broadcast Empty Area List for a warning"
		}
		findings.Add(fmt.Sprintf("%s: a response was not counted, as no %s came, which is optional", l.peers[f.amf], what), count)
	}
	return findings
}

// Offered notes a notification for one of our requests, even one that names no node.
func (l *Ledger) Offered(id RelayID) { l.offer(feature{amf: id.AMF, cancel: id.Cancel}) }

// NotifiedEmpty notes that the AMF says that a node answered without cells.
func (l *Ledger) NotifiedEmpty(id RelayID, node int32) {
	if r, n := l.find(id, node); n != nil && !r.closed && n.responses == 1 && !n.empty {
		n.misreported = true
		l.AddFinding(fmt.Sprintf("%s: a node was reported as having no cells, though its response listed some", l.peers[id.AMF]), "")
	}
}

// Responded notes that a node answered a request, and whether it listed no cell.
func (l *Ledger) Responded(id RelayID, node int32, empty bool) {
	r, n := l.find(id, node)
	if n == nil || !r.Subscribed || n.copies == 0 {
		return
	}
	if n.responses == 0 {
		n.empty = empty
	}
	if increment(&n.responses) && n.responses > n.notifications {
		r.unnotified++
	}
}

// Garbled notes a notification for the request whose list cannot be right. The responses
// that stay missing then count as altered. If it was unreadable, it is a fault even
// if none does.
func (l *Ledger) Garbled(now time.Duration, id RelayID, unreadable bool) {
	l.Settle(now)
	l.Offered(id)
	if r := l.relays[id]; r != nil && !r.closed {
		r.garbled, r.unreadable = true, r.unreadable || unreadable
	} else if unreadable {
		l.add(report.Responses, l.peers[id.AMF].Name, report.Counts{Unexpected: 1})
	}
}

// Notified notes that the AMF passed a node's response on. A merged notification
// does not show how often the node responded, so it stands for every time.
func (l *Ledger) Notified(now time.Duration, id RelayID, node int32, merged bool) {
	l.Settle(now)
	r, n := l.find(id, node)
	if n != nil && r.Optional {
		l.offer(r.feature(n))
	}
	switch {
	case r != nil && n == nil && r.strays > 0:
		return // the answer to a stray copy, which is counted already
	case n == nil || n.responses == 0 || r.closed && !merged && n.notifications >= n.responses:
		l.Count(report.Responses, id.AMF, report.Counts{Unexpected: 1})
		return
	case r.closed:
		increment(&n.notifications) // either the request or the response counts as lost already
		return
	}
	if n.notifications == 0 {
		n.notifiedLate = now-r.Intended > l.late
		l.Record(report.Notification, now-r.Intended)
	}
	before := min(n.notifications, n.responses)
	if merged {
		n.notifications = max(n.notifications, n.responses)
	} else {
		increment(&n.notifications)
	}
	r.unnotified -= int(min(n.notifications, n.responses) - before)
}
