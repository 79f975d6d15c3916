package exchange

import (
	"slices"
	"time"

	"github.com/pwsim/pwsim/internal/tester/decode/lists"
)

// Batch is records, usually of several nodes, that have one BatchKey and about the same time.
type Batch []*Record

// BatchKey is what the records of a batch share.
type BatchKey struct {
	PDU  *PDU
	AMF  *AMF
	CBC  *CBC
	Kind string
	// Only keeps a record to itself.
	Only *Record
	// Window, if it is longer, takes the place of that of Batches.
	Window time.Duration
}

// Batches gathers the records that have one key and lie within a window of the first.
// A record never moves ahead of an earlier one of its node, and a batch has each node
// once. keyOf reports false for a record to leave out.
func Batches(records []*Record, window time.Duration, keyOf func(*Record) (BatchKey, bool)) (batches []Batch) {
	open, latest := map[BatchKey][]int{}, map[*Node]int{} // positions, from 1
	for _, r := range records {
		key, wanted := keyOf(r)
		if !wanted {
			continue
		}
		list := open[key]
		for len(list) > 0 && r.At-batches[list[0]-1][0].At > max(window, key.Window) {
			list = list[1:]
		}
		// The earliest that fits, so that two AMFs which race make three batches, not hundreds.
		i, _ := slices.BinarySearch(list, latest[r.Node]+1)
		if i == len(list) {
			batches = append(batches, nil)
			list = append(list, len(batches))
		}
		at := list[i]
		if batches[at-1], open[key] = append(batches[at-1], r), list; r.Node != nil {
			latest[r.Node] = at
		}
	}
	return batches
}

// NodesOf lists the nodes of some records, each once.
func NodesOf(records []*Record) []*Node {
	return lists.Distinct(lists.Map(records, func(r *Record) *Node { return r.Node }))
}
