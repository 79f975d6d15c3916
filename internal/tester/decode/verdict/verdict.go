// Package verdict says what each request of an exchange was to each cell: a
// duplicate, a late copy, a reload or a replacement. It runs the requests through
// the scheduler and the duplicate detection that a node uses.
package verdict

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/tester/decode/exchange"
	"github.com/pwsim/pwsim/ran"
	"github.com/pwsim/pwsim/scheduler"
)

// Kind is what a Write-Replace Warning Request is to a cell, unless it is simply new.
type Kind uint8

// The kinds of finding.
const (
	// Duplicate is a copy of a warning that is still on air.
	Duplicate Kind = iota
	// Late is a copy of a warning that has ended, from an AMF that had not delivered it.
	Late
	// BackOnAir is a late copy of a cancelled or replaced warning that the node accepted.
	BackOnAir
	// Reload gives a restarted cell a warning that was first sent before the restart.
	Reload
	// Replaces stops another warning.
	Replaces
)

// IsCopy reports whether the cell had received the same warning before.
func (k Kind) IsCopy() bool { return k <= BackOnAir }

// Finding is one verdict for some cells of a node.
type Finding struct {
	Kind Kind
	// Earlier is the request that this one copies or replaces, or the Restart
	// Indication that it follows.
	Earlier *exchange.Record
	// EndedBy is the request that ended the warning before a late copy, or nil if
	// the warning had finished.
	EndedBy *exchange.Record
	// Cells is nil if the request concerns no known cell of the node.
	Cells []*exchange.Cell
}

// Result is the verdicts on one exchange.
type Result struct {
	// Findings is by request.
	Findings map[*exchange.Record][]Finding
	// Settings is each node's settings: the defaults, unless the capture shows otherwise.
	Settings map[*exchange.Node]*ran.Settings
	// Broadcasts is the captured SIBs, as each cell's Number of Broadcasts.
	Broadcasts map[CellKey]int
}

// CellKey is one warning in one cell.
type CellKey struct {
	Cell *exchange.Cell
	Key  dedupe.Key
}

// These bound the memory and the time that one capture may take.
const (
	maxDeliveries = 5_000_000
	maxSlots      = 500_000_000
	// maxVisits counts the cells that each request or cancel concerns. It leaves room for
	// a copy of every delivery from each of a node's AMFs.
	maxVisits = 200_000_000
)

type judge struct {
	Result
	nodes map[*exchange.Node]*node
	// firstRequests has the first request with each key, to any node.
	firstRequests map[dedupe.Key]*exchange.Record
	plans         map[planKey]*scheduler.Plan
	// keys is by Plan.ID.
	keys                      []dedupe.Key
	deliveries, slots, visits int
	// cellLists has the long lists of cells that findings share, by a hash.
	cellLists map[uint64][]*exchange.Cell
}

// Judge follows every cell through an exchange. Like a node it decides per cell,
// which is what tells a reload from a duplicate. If it reaches a limit, it
// truncates the exchange there.
func Judge(x *exchange.Exchange) *Result {
	j := &judge{
		Result: Result{map[*exchange.Record][]Finding{}, map[*exchange.Node]*ran.Settings{}, map[CellKey]int{}},
		nodes:  map[*exchange.Node]*node{}, firstRequests: map[dedupe.Key]*exchange.Record{}, plans: map[planKey]*scheduler.Plan{},
		cellLists: map[uint64][]*exchange.Cell{},
	}
	for _, n := range x.Nodes {
		j.nodes[n] = j.newNode(n)
	}
	j.readSIBs(x.Records)
	for i, r := range x.Records {
		if r.Role != exchange.RoleRequest && r.Role != exchange.RoleIndication || r.Node.Mixed {
			continue
		}
		n := j.nodes[r.Node]
		if n.advance(r.At); j.deliveries > maxDeliveries || j.slots > maxSlots {
			x.Truncate(i, fmt.Sprintf("the limit of %d warnings in cells or %d scheduled SIBs is reached", maxDeliveries, maxSlots))
			return &j.Result
		}
		if j.visits > maxVisits {
			x.Truncate(i, fmt.Sprintf("the limit of %d requests to cells is reached", maxVisits))
			return &j.Result
		}
		n.apply(r)
		j.shareCells(j.Findings[r])
	}
	for _, n := range x.Nodes {
		j.nodes[n].attributeRemainingSIBs(x.Offset(x.End))
	}
	return &j.Result
}

// shareCells keeps one copy of a long list, since a large node's findings are mostly
// about the same cells.
func (j *judge) shareCells(findings []Finding) {
	const long = 16
	for i, f := range findings {
		if len(f.Cells) < long {
			continue
		}
		var hash maphash.Hash
		hash.SetSeed(seed)
		for _, c := range f.Cells {
			maphash.WriteComparable(&hash, c)
		}
		if known := j.cellLists[hash.Sum64()]; slices.Equal(known, f.Cells) {
			findings[i].Cells = known
		} else {
			j.cellLists[hash.Sum64()] = f.Cells
		}
	}
}

var seed = maphash.MakeSeed()

func (j *judge) find(r *exchange.Record, f Finding, c *cell) {
	list := j.Findings[r]
	i := slices.IndexFunc(list, func(o Finding) bool { return o.Kind == f.Kind && o.Earlier == f.Earlier && o.EndedBy == f.EndedBy })
	if i < 0 {
		i, list = len(list), append(list, f)
		j.Findings[r] = list
	}
	if c.Cell != nil {
		list[i].Cells = append(list[i].Cells, c.Cell)
	}
}
