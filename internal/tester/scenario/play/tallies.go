package play

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/peer/cbcf"
	"github.com/pwsim/pwsim/internal/tester/scenario"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
	"github.com/pwsim/pwsim/ran"
)

// tallies is what a run has counted. Expectations are checked against it.
type tallies struct {
	names   map[cells.NodeID]string
	ids     map[string]cells.NodeID
	cells   map[cellKey]*tally
	uplinks map[uplink]*arrivals
	reports map[nodeKey]*reports
	// lastSent is the CBCF's latest request. delivering is the one that a node
	// is handling, which only a virtual run can know.
	lastSent, delivering cbcf.RequestID
	// disturbed is set once any cell has failed or restarted.
	disturbed bool
	// latestCopy becomes Result.LatestCopy.
	latestCopy *time.Duration
}

type cellKey struct {
	cell scenario.Cell
	key  dedupe.Key
}

// tally is one warning in one cell.
type tally struct {
	broadcasts, starts int
	first, last        time.Duration
	duplicates         map[string]int // by AMF
	// seen is the CBCF's requests of which a copy has reached the cell. If a further
	// copy starts the warning again, that is a race of the kind in ended.
	seen    []cbcf.RequestID
	ended   RaceKind
	endedAt time.Duration
}

// uplink identifies the messages of one type from a node to an AMF. The key is zero
// for a type that has none.
type uplink struct {
	amf, node string
	message   warning.Type
	key       dedupe.Key
}

type arrivals struct {
	count  int
	latest ap.Message
}

type nodeKey struct {
	node string
	key  dedupe.Key
}

type reports struct {
	count  int
	latest []ran.Answer
}

func newTallies(s *scenario.Scenario) tallies {
	b := tallies{
		names: map[cells.NodeID]string{}, ids: map[string]cells.NodeID{},
		cells: map[cellKey]*tally{}, uplinks: map[uplink]*arrivals{}, reports: map[nodeKey]*reports{},
	}
	for _, node := range s.Network.Nodes {
		b.ids[node.Name] = node.ID
		for _, id := range scenario.IDsOf(&node) {
			b.names[id] = node.Name
		}
	}
	return b
}

// getOrAdd returns the value of a key, and adds an empty one if there is none.
func getOrAdd[K comparable, V tally | arrivals | reports](m map[K]*V, key K) *V {
	v := m[key]
	if v == nil {
		v = new(V)
		m[key] = v
	}
	return v
}

// tally returns a copy, which is empty if the warning never reached the cell.
func (b *tallies) tally(cell scenario.Cell, key dedupe.Key) tally {
	if t := b.cells[cellKey{cell, key}]; t != nil {
		return *t
	}
	return tally{}
}

func (b *tallies) atAMF(kind uplink, message ap.Message) {
	m := getOrAdd(b.uplinks, kind)
	m.count, m.latest = m.count+1, message
}

var racesAfter = map[ran.Kinds]RaceKind{ran.EventFinished: Repeated, ran.EventReplaced: Unreplaced, ran.EventCancelled: Revived}

func (b *tallies) fromNode(e *ran.Event, at time.Duration) (race Race, found bool) {
	b.disturbed = b.disturbed || e.Kind&(ran.EventFailure|ran.EventRestart) != 0
	if e.Kind == ran.EventReport {
		r := getOrAdd(b.reports, nodeKey{e.Node, e.Key})
		r.count, r.latest = r.count+1, e.Answers
	}
	if !e.HasCell || !e.HasKey {
		return race, false
	}
	cell := scenario.Cell{Node: e.Node, ID: e.Cell}
	t := getOrAdd(b.cells, cellKey{cell, e.Key})
	switch e.Kind {
	case ran.EventBroadcast:
		if !e.Uncounted {
			if t.broadcasts++; t.broadcasts == 1 {
				t.first = at
			}
			t.last = at
		}
	case ran.EventDuplicate:
		if t.duplicates == nil {
			t.duplicates = map[string]int{}
		}
		t.duplicates[e.AMF]++
		t.see(b.delivering)
		if late := at - t.endedAt; e.Reason != "running" && (b.latestCopy == nil || late > *b.latestCopy) {
			b.latestCopy = &late
		}
	case ran.EventScheduled:
		t.starts++
		return Race{Kind: t.ended, At: at, Key: e.Key, Cell: cell, From: PartyOf(ran.AMF{Name: e.AMF, MME: e.MME})}, t.see(b.delivering) && t.ended != ""
	case ran.EventFinished, ran.EventReplaced, ran.EventCancelled, ran.EventLost:
		t.ended, t.endedAt = racesAfter[e.Kind], at
	}
	return race, false
}

// see notes a request, and reports whether a copy of it had reached the cell before.
func (t *tally) see(request cbcf.RequestID) bool {
	if request == 0 {
		return false
	}
	// Requests mostly come in order, so they are kept sorted.
	i, known := slices.BinarySearch(t.seen, request)
	if !known {
		t.seen = slices.Insert(t.seen, i, request)
	}
	return known
}
