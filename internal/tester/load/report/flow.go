package report

import (
	"cmp"
	"slices"
)

// Kind names a flow of messages whose every item is accounted for.
type Kind string

// The kinds of Flow.
const (
	Setups      Kind = "setups"      // a link comes up for the first time
	Reconnects  Kind = "reconnects"  // a link comes up again
	Transfers   Kind = "transfers"   // the AMF accepts a request, or the trigger succeeds
	Warnings    Kind = "warnings"    // a warning reaches a node
	Cancels     Kind = "cancels"     // a cancel reaches a node
	Responses   Kind = "responses"   // a node's response is notified
	Indications Kind = "indications" // a Restart or Failure Indication is notified
)

var kinds = []Kind{Setups, Reconnects, Transfers, Warnings, Cancels, Responses, Indications}

// Latency is the time that one item of the flow takes.
func (k Kind) Latency() Latency {
	switch k {
	case Setups:
		return Setup
	case Reconnects:
		return Reconnect
	case Transfers:
		return Answer
	case Responses:
		return Notification
	case Indications:
		return Indication
	}
	return EachNode
}

// Flow is the account of one Kind through one AMF.
type Flow struct {
	Kind Kind   `json:"kind"`
	AMF  string `json:"amf"`
	Counts
}

// Counts gives each expected item one outcome: Expected is Delivered + Lost +
// Duplicated + Altered + Misrouted.
type Counts struct {
	Expected   uint64 `json:"expected"`
	Delivered  uint64 `json:"delivered"`
	Lost       uint64 `json:"lost"`
	Duplicated uint64 `json:"duplicated"`
	Altered    uint64 `json:"altered"`
	Misrouted  uint64 `json:"misrouted"`
	// Late is a part of Delivered.
	Late uint64 `json:"late"`
	// Unexpected is arrivals that fit no expected item.
	Unexpected uint64 `json:"unexpected"`
	// Doubtful is the part of Lost and Unexpected that the AMF may not have caused.
	Doubtful uint64 `json:"doubtful,omitempty"`
}

// Column is one of the fields of Counts.
type Column struct {
	Name string
	Of   func(*Counts) *uint64
}

// Columns lists the fields of Counts.
var Columns = []Column{
	{"expected", func(c *Counts) *uint64 { return &c.Expected }},
	{"delivered", func(c *Counts) *uint64 { return &c.Delivered }},
	{"lost", func(c *Counts) *uint64 { return &c.Lost }},
	{"duplicated", func(c *Counts) *uint64 { return &c.Duplicated }},
	{"altered", func(c *Counts) *uint64 { return &c.Altered }},
	{"misrouted", func(c *Counts) *uint64 { return &c.Misrouted }},
	{"late", func(c *Counts) *uint64 { return &c.Late }},
	{"unexpected", func(c *Counts) *uint64 { return &c.Unexpected }},
}

// faults is the columns that a threshold may limit.
var faults = Columns[2:]

// Count adds to a flow, keeping Flows in the order of kinds and AMFs.
func (m *Measures) Count(f Flow) {
	i, found := slices.BinarySearchFunc(m.Flows, f, compareFlows)
	if !found {
		m.Flows = slices.Insert(m.Flows, i, Flow{Kind: f.Kind, AMF: f.AMF})
	}
	m.Flows[i].add(f.Counts)
}

func (c *Counts) add(other Counts) {
	for _, column := range Columns {
		*column.Of(c) += *column.Of(&other)
	}
	c.Doubtful += other.Doubtful
}

func compareFlows(a, b Flow) int {
	return cmp.Or(slices.Index(kinds, a.Kind)-slices.Index(kinds, b.Kind), cmp.Compare(a.AMF, b.AMF))
}

// percent is n as a share of what was expected, or 100 if nothing was.
func (c *Counts) percent(n uint64) float64 { return 100 * float64(n) / float64(max(c.Expected, n, 1)) }

// Sum adds up one kind of flow over the AMFs.
func (m *Measures) Sum(kind Kind) Counts {
	var sum Counts
	for _, f := range m.Flows {
		if f.Kind == kind {
			sum.add(f.Counts)
		}
	}
	return sum
}
