package decode

import (
	"slices"
	"time"
)

// batch is like records of several nodes at about one time.
type batch []*record

// likeness is what the records of a batch share.
type likeness struct {
	pdu  *pdu
	amf  *amf
	kind string
}

// fold gathers like records within a window of the first. A record never moves
// ahead of an earlier one of its node, and a batch has each node once. like
// reports false for a record to leave out.
func fold(records []*record, window time.Duration, like func(*record) (likeness, bool)) (batches []batch) {
	open, latest := map[likeness][]int{}, map[*node]int{} // positions, from 1
	for _, r := range records {
		key, wanted := like(r)
		if !wanted {
			continue
		}
		list := open[key]
		for len(list) > 0 && r.at-batches[list[0]-1][0].at > window {
			list = list[1:]
		}
		// The earliest that fits, so that two AMFs which race make three batches, not hundreds.
		i, _ := slices.BinarySearch(list, latest[r.node]+1)
		if i == len(list) {
			batches = append(batches, nil)
			list = append(list, len(batches))
		}
		at := list[i]
		batches[at-1], open[key], latest[r.node] = append(batches[at-1], r), list, at
	}
	return batches
}

// grouped keeps lists by key, in the order in which the keys first came.
type grouped[K comparable, V comparable] struct {
	keys  []K
	lists map[K][]V
}

func (g *grouped[K, V]) add(key K, values ...V) {
	if g.lists == nil {
		g.lists = map[K][]V{}
	}
	list, known := g.lists[key]
	if !known {
		g.keys = append(g.keys, key)
	}
	g.lists[key] = append(list, values...)
}

func distinct[T comparable](list []T) (out []T) {
	seen := make(map[T]bool, len(list))
	for _, item := range list {
		if !seen[item] {
			seen[item], out = true, append(out, item)
		}
	}
	return out
}

func mapped[T, U any](list []T, f func(T) U) []U {
	out := make([]U, len(list))
	for i, item := range list {
		out[i] = f(item)
	}
	return out
}

func nodesOf(records []*record) []*node {
	return distinct(mapped(records, func(r *record) *node { return r.node }))
}
