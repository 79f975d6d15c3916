package load

import (
	"bytes"
	"math"
	"slices"
	"time"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/ngap"
)

// subject is all that ties a message to a request.
type subject struct {
	amf    int
	cancel bool
	key    dedupe.Key
}

func (s subject) kind() report.Kind {
	if s.cancel {
		return report.Cancels
	}
	return report.Warnings
}

// request is a warning or cancel on its way through one AMF.
type request struct {
	subject
	pdu []byte
	// nodes is who should get it, ascending.
	nodes []int32
	// subscribed is set if the nodes' responses should come back.
	subscribed         bool
	intended, deadline time.Duration

	fates []fate // by position in nodes
	// missing counts the nodes without a copy, and unheard the responses without
	// a notification.
	missing, unheard int
	// strays counts the copies that reached other nodes.
	strays  uint64
	last    time.Duration
	refused bool
}

// fate is what happened between the AMF and one node. Its counts saturate.
type fate struct {
	copies, responses, notices uint8
	altered, late, noticeLate  bool
}

func (r *request) fateOf(node int32) *fate {
	if i, found := slices.BinarySearch(r.nodes, node); found {
		return &r.fates[i]
	}
	return nil
}

// octets is roughly the memory that the request holds.
func (r *request) octets() int { return 256 + len(r.pdu) + 10*len(r.nodes) }

// deliveries is the ledger of requests. Each stays open until its deadline, even
// when every node has it, since a second copy may yet come.
type deliveries struct {
	books *books
	open  map[subject]*request
	queue []*request // by deadline
	// octets is the sum over the open requests.
	octets int
	// arrivals counts the copies that nodes got, for the progress line.
	arrivals uint64
}

func (d *deliveries) expect(r *request) {
	r.fates, r.missing = make([]fate, len(r.nodes)), len(r.nodes)
	d.open[r.subject], d.queue = r, append(d.queue, r)
	d.octets += r.octets()
}

// arrived notes that a node got a request with one of this shard's keys.
func (d *deliveries) arrived(now time.Duration, s subject, node int32, pdu []byte) {
	d.arrivals++
	r := d.open[s]
	if r == nil || now > r.deadline {
		d.books.count(s.kind(), s.amf, report.Counts{Unexpected: 1})
		return
	}
	f := r.fateOf(node)
	if f == nil {
		r.strays++
		return
	}
	f.altered = f.altered || !sameRequest(r.pdu, pdu)
	if bump(&f.copies); f.copies > 1 {
		return
	}
	latency := now - r.intended
	f.late, r.last = latency > d.books.late, max(r.last, latency)
	d.books.observe(report.EachNode, latency)
	if r.missing == len(r.nodes) {
		d.books.observe(report.FirstNode, latency)
	}
	if r.missing--; r.missing == 0 {
		d.books.observe(report.LastNode, r.last)
	}
}

// sameRequest lets an AMF encode a request anew, as long as it means the same.
func sameRequest(sent, got []byte) bool {
	if bytes.Equal(sent, got) {
		return true
	}
	m, err := ngap.Decode(got)
	if err == nil {
		got, err = ngap.Encode(m)
	}
	return err == nil && bytes.Equal(sent, got)
}

// responded notes that a node answered a request.
func (d *deliveries) responded(s subject, node int32) {
	if r := d.open[s]; r != nil && r.subscribed {
		if f := r.fateOf(node); f != nil && f.copies > 0 && bump(&f.responses) && f.responses > f.notices {
			r.unheard++
		}
	}
}

// notified notes that the AMF passed a node's response on. A merged notification
// does not show how often the node responded, so it stands for every time.
func (d *deliveries) notified(now time.Duration, s subject, node int32, merged bool) {
	var f *fate
	r := d.open[s]
	if r != nil {
		if f = r.fateOf(node); f == nil && r.strays > 0 {
			return // the answer to a stray copy, which is counted already
		}
	}
	if f == nil || f.responses == 0 {
		d.books.count(report.Responses, s.amf, report.Counts{Unexpected: 1})
		return
	}
	if f.notices == 0 {
		f.noticeLate = now-r.intended > d.books.late
		d.books.observe(report.Notification, now-r.intended)
	}
	before := min(f.notices, f.responses)
	if merged {
		f.notices = max(f.notices, f.responses)
	} else {
		bump(&f.notices)
	}
	r.unheard -= int(min(f.notices, f.responses) - before)
}

// waiting reports whether anything that should arrive has not.
func (d *deliveries) waiting() bool {
	return slices.ContainsFunc(d.queue, func(r *request) bool { return r.unheard > 0 || r.missing > 0 && !r.refused })
}

// settle closes the requests whose deadline has passed.
func (d *deliveries) settle(now time.Duration) {
	for len(d.queue) > 0 && d.queue[0].deadline < now {
		r := d.queue[0]
		d.queue[0], d.queue = nil, d.queue[1:]
		delete(d.open, r.subject)
		d.octets -= r.octets()
		if r.missing > 0 && r.missing < len(r.nodes) {
			d.books.observe(report.LastNode, r.last)
		}
		requests, responses := r.outcomes()
		d.books.count(r.kind(), r.amf, requests)
		d.books.count(report.Responses, r.amf, responses)
	}
}

func (r *request) outcomes() (requests, responses report.Counts) {
	for _, f := range r.fates {
		switch {
		case f.altered:
			requests.Altered++
		case f.copies > 1:
			requests.Duplicated++
		case f.copies == 1:
			requests.Delivered++
			requests.Late += one(f.late)
		}
		switch {
		case f.responses == 0:
		case f.notices < f.responses:
			responses.Lost++
		case f.notices > f.responses:
			responses.Duplicated++
		default:
			responses.Delivered++
			responses.Late += one(f.noticeLate)
		}
	}
	// The copies are alike, so each stray is taken for one that another node lacks.
	requests.Misrouted = min(uint64(r.missing), r.strays)
	requests.Lost = uint64(r.missing) - requests.Misrouted
	requests.Unexpected = r.strays - requests.Misrouted
	return requests, responses
}

// bump adds one, unless the count is at its limit.
func bump(n *uint8) bool {
	if *n == math.MaxUint8 {
		return false
	}
	*n++
	return true
}
