// Package lists holds the operations on slices that the parts of decode share.
package lists

import (
	"fmt"
	"slices"
)

// Sprint is fmt.Sprint for one item, in the form that text.List and Map take.
func Sprint[T any](item T) string { return fmt.Sprint(item) }

// Groups keeps lists by key, in the order in which the keys first came.
type Groups[K comparable, V comparable] struct {
	Keys  []K
	ByKey map[K][]V
}

// Add appends values to the list of a key.
func (g *Groups[K, V]) Add(key K, values ...V) {
	if g.ByKey == nil {
		g.ByKey = map[K][]V{}
	}
	list, known := g.ByKey[key]
	if !known {
		g.Keys = append(g.Keys, key)
	}
	g.ByKey[key] = append(list, values...)
}

// Distinct keeps the first of equal items.
func Distinct[T comparable](list []T) (out []T) {
	seen := make(map[T]bool, len(list))
	for _, item := range list {
		if !seen[item] {
			seen[item], out = true, append(out, item)
		}
	}
	return out
}

// Map applies f to each item.
func Map[T, U any](list []T, f func(T) U) []U {
	out := make([]U, len(list))
	for i, item := range list {
		out[i] = f(item)
	}
	return out
}

// AppendNew adds an item to a short list, unless it is there.
func AppendNew[T comparable](list []T, item T) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
