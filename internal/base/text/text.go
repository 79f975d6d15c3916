// Package text writes numbers, lists and sets of cells for people to read.
package text

import (
	"strconv"
	"strings"
)

// LogTime is the layout of a time, in UTC, in an event log.
const LogTime = "2006-01-02T15:04:05.000000Z"

// Grouped writes a number that is not negative with commas, as in "30,000".
func Grouped[T int | uint64](n T) string {
	digits := strconv.FormatUint(uint64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

// Count writes a number of things, as in "1 cell" or "30,000 cells".
func Count(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return Grouped(n) + " " + thing
}

// List names the first few items and counts the rest, as in "a, b and 3 more".
func List[T any](items []T, most int, name func(T) string) string {
	var names []string
	for _, item := range items[:min(len(items), most)] {
		names = append(names, name(item))
	}
	list := strings.Join(names, ", ")
	if len(items) > most {
		list += " and " + strconv.Itoa(len(items)-most) + " more"
	}
	return list
}
