// Package ledger sets what a load run expects against what it sees, and gives each
// expected message one outcome. It does no I/O and reads no clock: times are
// offsets from the start of the run.
package ledger

import (
	"fmt"
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const (
	maxFindings = 64
	// RecentPoints is how many seconds a live view can look back.
	RecentPoints = 300
	// Beyond these bounds, the run starts no more operations.
	maxProcedures  = 1 << 21
	maxRelayOctets = 512 << 20
	// Beyond this bound, the oldest overdue relay is forgotten.
	maxOverdueOctets = 64 << 20
)

// Peer is an AMF or an MME, and what its links speak.
type Peer struct {
	Name     string
	Protocol *ap.Protocol
}

func (p Peer) String() string { return p.Protocol.Words.Core + " " + p.Name }

// Ledger holds what is still expected, and the results so far. It is not safe for
// concurrent use.
type Ledger struct {
	peers []Peer
	late  time.Duration
	clock clock

	relays      map[RelayID]*Relay
	relayQueue  []*Relay // by deadline
	relayOctets int
	arrivals    uint64
	// overdue is the closed relays that still lack something, oldest first. They stay
	// in relays for a while, so that what comes too late is not counted a second time.
	overdue       []*Relay
	overdueOctets int
	// offered is the optional notifications that the peers have been seen to send, and
	// waived counts the responses that are missing for want of the others.
	offered map[feature]bool
	waived  map[feature]uint64
	// inOrder is nil unless arrivals are matched by their order.
	inOrder map[laneID]*lane

	procedures     map[LinkID][]*Procedure
	procedureQueue []*Procedure // by deadline, including those that have ended
	// unnotified counts each link's indications that were lost and may yet come.
	unnotified map[LinkID]int

	// past sums the steps that are over. A run without a search has two: NG Setup
	// and the workload.
	past, step report.Measures
	second     map[report.Latency]*report.Recorder
	series     report.Series
	recent     []report.Point
	findings   report.Findings
	trend      *trend // nil unless a step of a search is running
}

// New returns an empty ledger for the peers, which the other methods number from 0.
// A delivery that takes longer than late is counted as late, and timeout is how long
// the caller waits for one.
func New(peers []Peer, late, timeout time.Duration) *Ledger {
	l := &Ledger{
		peers: peers, offered: map[feature]bool{}, waived: map[feature]uint64{}, late: late, relays: map[RelayID]*Relay{}, procedures: map[LinkID][]*Procedure{},
		second: map[report.Latency]*report.Recorder{}, unnotified: map[LinkID]int{}, clock: clock{timeout: timeout, due: timeq.Never},
	}
	for _, name := range report.Latencies {
		l.second[name] = report.NewRecorder()
	}
	return l
}

// Settle counts the outcome of everything whose deadline has passed.
func (l *Ledger) Settle(now time.Duration) {
	l.Advance(now)
	l.settleRelays(l.clock.awake())
	l.settleProcedures()
}

// Waiting reports whether anything that should arrive has not.
func (l *Ledger) Waiting() bool {
	return len(l.procedures) > 0 || slices.ContainsFunc(l.relayQueue, (*Relay).waiting)
}

// Admit counts an operation as started, or as skipped if the caller or the ledger
// has no room for it.
func (l *Ledger) Admit(callerHasRoom bool) bool {
	admitted := callerHasRoom && len(l.procedureQueue) < maxProcedures && l.relayOctets < maxRelayOctets
	l.step.Operations += one(admitted)
	l.step.Simulator.Skipped += one(!admitted)
	return admitted
}

// Record counts a latency.
func (l *Ledger) Record(name report.Latency, d time.Duration) {
	l.second[name].Record(d)
	if l.trend != nil {
		l.trend.record(name, l.clock.now-d, d)
	}
}

// Count adds outcomes to a flow, and as many to what it expected. Losses soon after
// a pause of pwsim's are doubtful.
func (l *Ledger) Count(kind report.Kind, amf int, c report.Counts) {
	l.count(kind, l.peers[amf].Name, c)
}

func (l *Ledger) count(kind report.Kind, amf string, c report.Counts) {
	if l.clock.afterPause() {
		c.Doubtful = c.Lost + c.Unexpected
	}
	l.add(kind, amf, c)
}

// Refuse counts an item as lost because the AMF refused it, which leaves no doubt.
func (l *Ledger) Refuse(kind report.Kind, amf int) {
	l.add(kind, l.peers[amf].Name, report.Counts{Lost: 1})
}

func (l *Ledger) add(kind report.Kind, amf string, c report.Counts) {
	if c != (report.Counts{}) {
		c.Expected = c.Delivered + c.Lost + c.Duplicated + c.Altered + c.Misrouted
		l.step.Count(report.Flow{Kind: kind, AMF: amf, Counts: c})
	}
}

// Deliver counts one item that arrived, and its latency.
func (l *Ledger) Deliver(kind report.Kind, amf int, name report.Latency, d time.Duration) {
	l.Record(name, d)
	l.Count(kind, amf, report.Counts{Delivered: 1, Late: one(d > l.late)})
}

// AddFinding counts something that the report should mention. The hint may be empty.
func (l *Ledger) AddFinding(text, hint string) {
	if len(l.findings) >= maxFindings && !l.findings.Has(text) {
		text, hint = "there were more findings than a report lists", ""
	}
	l.findings.Merge(report.Finding{Text: text, Count: 1, Hint: hint})
}

func (l *Ledger) noteOverdue(kind report.Kind, amf string) {
	l.AddFinding(fmt.Sprintf("%s through %s: one that counts as lost arrived after the timeout", kind, amf), "")
}

// CloseSecond moves the latest latencies into the step and the series.
func (l *Ledger) CloseSecond(unix int64) {
	p := report.Point{Time: unix, Latencies: map[report.Latency]report.Sample{}}
	for name, recorder := range l.second {
		if h := recorder.Take(); h != nil {
			l.step.Observe(name, h)
			p.Latencies[name] = h.Sample()
		}
	}
	l.series.Add(p)
	if n := len(l.recent); n > 0 && l.recent[n-1].Time == unix {
		// A step ended within this second.
		both := report.Series{}
		both.Add(l.recent[n-1])
		both.Add(p)
		p, l.recent = both.Points[0], l.recent[:n-1]
	}
	l.recent = append(slices.Delete(l.recent, 0, max(0, len(l.recent)+1-RecentPoints)), p)
}

// CloseStep settles every relay and returns the measures of the step. It takes the
// broadcasts, late broadcasts and dropped packets since the start of the run.
func (l *Ledger) CloseStep(unix int64, total report.Simulator) *report.Measures {
	l.settleRelays(timeq.Never)
	s, past := &l.step.Simulator, l.past.Simulator
	s.Broadcasts, s.LateBroadcasts, s.Dropped = total.Broadcasts-past.Broadcasts, total.LateBroadcasts-past.LateBroadcasts, total.Dropped-past.Dropped
	l.clock.recent = nil
	l.CloseSecond(unix)
	step := l.step
	l.step = report.Measures{}
	l.past.Add(&step)
	return &step
}

// Total returns a copy of everything so far.
func (l *Ledger) Total() (m report.Measures) {
	m.Add(&l.past)
	m.Add(&l.step)
	return m
}

// Report returns the results so far, for the caller to complete.
func (l *Ledger) Report() *report.Report {
	findings := l.waivers()
	findings.Merge(l.findings...)
	return &report.Report{Measures: l.Total(), Findings: findings, Series: l.series}
}

// Recent returns a point for each of the last seconds, oldest first. The caller
// must not change or keep them.
func (l *Ledger) Recent() []report.Point { return l.recent }

// Status is a glance at a running ledger.
type Status struct {
	// Arrivals counts the requests that nodes got, and Faults the outcomes so far
	// that were not a delivery.
	Arrivals, Faults uint64
	// Queued relays await their deadline, Indexed ones can be found by their id,
	// and Octets is roughly the memory that they hold.
	Queued, Indexed, Octets int
}

// Status is cheaper than Total, as it copies no histogram.
func (l *Ledger) Status() Status {
	s := Status{Arrivals: l.arrivals, Queued: len(l.relayQueue), Indexed: len(l.relays), Octets: l.relayOctets}
	for _, f := range slices.Concat(l.past.Flows, l.step.Flows) {
		s.Faults += f.Expected - f.Delivered + f.Unexpected
	}
	return s
}

func one(condition bool) uint64 {
	if condition {
		return 1
	}
	return 0
}
