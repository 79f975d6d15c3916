// Package text writes numbers for people to read.
package text

import "strconv"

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
