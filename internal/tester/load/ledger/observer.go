package ledger

import (
	"bytes"
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/timeq"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/load/report"
	"github.com/pwsim/pwsim/internal/tester/load/workload"
	"github.com/pwsim/pwsim/internal/warning"
)

const (
	// maxListed bounds the requests that a report lists. Later ones are only counted.
	maxListed      = 1024
	maxMissedNames = 10
	// maxVariants is how many PDUs of one request are kept, to save decoding them again.
	maxVariants = 4
	// anyAMF heads the flows, since a node is reached through whichever AMF.
	anyAMF = "any"
)

// Observer accounts in a Ledger for the requests that someone else sends. All
// arrivals with one key within the timeout of the first are one request.
type Observer struct {
	// Listening must be set for a new request to count.
	Listening bool

	ledger   *Ledger
	topology *workload.Topology
	coverage workload.Coverage
	byID     map[RelayID]*sighting
	// open is oldest first, and so is overdue: the closed ones that missed a node.
	open, overdue, listed []*sighting
}

// sighting is one observed request.
type sighting struct {
	report.Observation
	id                    RelayID
	first, last, deadline time.Duration
	nodes                 []nodeState
	variants              [][]byte
	late                  uint64
	// unlisted is set if a copy had no area list. Its sender may then have meant only some nodes.
	unlisted, closed bool
}

type nodeState uint8

const (
	outside nodeState = iota
	awaited
	reached
)

// NewObserver returns an Observer that is not yet listening.
func NewObserver(l *Ledger, topology *workload.Topology) *Observer {
	return &Observer{ledger: l, topology: topology, coverage: workload.NewCoverage(topology.Nodes), byID: map[RelayID]*sighting{}}
}

// Arrived notes that a node got a request.
func (o *Observer) Arrived(now time.Duration, id RelayID, node int32, pdu []byte) {
	l, amf := o.ledger, id.AMF
	l.Advance(now)
	o.Settle()
	l.arrivals++
	id.AMF = 0
	s := o.byID[id]
	if s != nil && s.closed && s.nodes[node] == awaited {
		s.nodes[node] = reached
		l.noteOverdue(id.kind(), anyAMF)
		return
	}
	if s == nil || s.closed {
		if !o.Listening || !l.Admit(len(o.open)*len(o.topology.Nodes) < maxRelayOctets/2 && len(o.open) < maxProcedures/64) {
			return
		}
		s = o.begin(now, id)
	}
	if !slices.ContainsFunc(s.variants, func(known []byte) bool { return bytes.Equal(known, pdu) }) {
		s.variants = append(s.variants[max(0, len(s.variants)+1-maxVariants):], pdu)
		o.await(s, amf, pdu)
	}
	s.Copies[l.peers[amf].Name]++
	if s.nodes[node] != reached {
		s.Missed -= int(one(s.nodes[node] == awaited))
		s.nodes[node], s.Reached = reached, s.Reached+1
		s.first, s.last = min(s.first, now), max(s.last, now)
		s.late += one(now-s.first > l.late)
	}
}

func (o *Observer) begin(now time.Duration, id RelayID) *sighting {
	s := &sighting{id: id, first: now, deadline: o.ledger.clock.awake() + o.ledger.clock.timeout, nodes: make([]nodeState, len(o.topology.Nodes))}
	s.Observation = report.Observation{Kind: id.kind(), MessageID: uint16(id.Key.MessageID), Serial: uint16(id.Key.Serial), Copies: map[string]uint64{}}
	o.byID[id], o.open = s, append(o.open, s)
	if len(o.listed) < maxListed {
		o.listed = append(o.listed, s)
	} else {
		o.ledger.AddFinding("a request was counted, but there were more than a report lists", "")
	}
	return s
}

// await expects the request at every node that has a cell in its area. What an AMF
// relays says nothing of what the MMEs were asked, nor the reverse.
func (o *Observer) await(s *sighting, amf int, pdu []byte) {
	expect := func(node int32) {
		if s.nodes[node] == outside && o.topology.SharesCore(amf, node) {
			s.nodes[node], s.Missed = awaited, s.Missed+1
		}
	}
	m, _ := o.ledger.peers[amf].Protocol.Receive(pdu).Message.(warning.Message) // the node reports a faulty one
	area := cbcf.Order{Message: m}.Area()
	for _, node := range o.coverage.Of(area) {
		expect(node)
	}
	if area.Form == cells.Everywhere {
		s.unlisted = true
		for node := range s.nodes {
			expect(int32(node))
		}
	}
}

// Waiting reports whether an open request has yet to reach a node.
func (o *Observer) Waiting() bool {
	return slices.ContainsFunc(o.open, func(s *sighting) bool { return s.Missed > 0 })
}

// Settle counts the requests whose time is over by the ledger's clock.
func (o *Observer) Settle() { o.settle(o.ledger.clock.awake()) }

// Close counts all open requests.
func (o *Observer) Close() { o.settle(timeq.Never) }

func (o *Observer) settle(now time.Duration) {
	for len(o.open) > 0 && o.open[0].deadline < now {
		s := o.open[0]
		o.open[0], o.open = nil, o.open[1:]
		s.closed, s.variants, s.Spread = true, nil, report.InMilliseconds(s.last-s.first)
		for node, state := range s.nodes {
			if state == awaited && len(s.MissedNodes) < maxMissedNames {
				s.MissedNodes = append(s.MissedNodes, o.topology.Nodes[node].Name)
			}
		}
		counts := report.Counts{Delivered: uint64(s.Reached), Late: s.late, Lost: uint64(s.Missed)}
		if s.unlisted && s.Missed > 0 {
			counts.Doubtful = counts.Lost
			o.ledger.AddFinding("a request without an area list missed some nodes, which its sender may not have named", "If that is meant, add --max lost=100%.")
		}
		o.ledger.count(s.Kind, anyAMF, counts)
		o.ledger.Record(report.Spread, s.last-s.first)
		if s.Missed == 0 {
			o.forget(s)
		} else if o.overdue = append(o.overdue, s); len(o.overdue) > maxListed {
			o.forget(o.overdue[0])
			o.overdue[0], o.overdue = nil, o.overdue[1:]
		}
	}
}

func (o *Observer) forget(s *sighting) {
	if s.nodes = nil; o.byID[s.id] == s {
		delete(o.byID, s.id)
	}
}

// Observed lists the requests of a run that started at the epoch.
func (o *Observer) Observed(epoch time.Time) (list []report.Observation) {
	for _, s := range o.listed {
		s.First = epoch.Add(s.first).UTC()
		list = append(list, s.Observation)
	}
	return list
}
