package text

import (
	"maps"
	"slices"
	"strconv"
	"strings"
)

const (
	// MaxNodes is the most nodes that Cells names.
	MaxNodes = 3
	// maxRanges is the most ranges of cell ids that Cells writes for one node.
	maxRanges = 4
)

// Cells names cells by node, as in "harbour/1-3,5 ridge/2", or counts them when
// there are many, as in "3,000 cells of 1,000 nodes". A node without cell ids
// stands for itself, so Cells also names a set of nodes.
func Cells[ID ~uint16 | ~uint32](byNode map[string][]ID) string {
	if len(byNode) <= MaxNodes {
		var names []string
		for _, node := range slices.Sorted(maps.Keys(byNode)) {
			names = append(names, node+ranges(byNode[node]))
		}
		return strings.Join(names, " ")
	}
	total := 0
	for _, ids := range byNode {
		total += len(ids)
	}
	if total == 0 {
		return Count(len(byNode), "node")
	}
	return Count(total, "cell") + " of " + Count(len(byNode), "node")
}

func ranges[ID ~uint16 | ~uint32](ids []ID) string {
	if len(ids) == 0 {
		return ""
	}
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	var parts []string
	for from, i := 0, 1; i <= len(ids); i++ {
		if i == len(ids) || ids[i] != ids[i-1]+1 {
			part := strconv.Itoa(int(ids[from]))
			if i-1 > from {
				part += "-" + strconv.Itoa(int(ids[i-1]))
			}
			parts, from = append(parts, part), i
		}
	}
	if len(parts) > maxRanges {
		return " (" + Count(len(ids), "cell") + ")"
	}
	return "/" + strings.Join(parts, ",")
}
