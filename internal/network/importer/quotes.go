package importer

import "strings"

// tidyQuotes removes what spreadsheets and people put around a quoted field, and CSV does not allow.
func tidyQuotes(content string) string {
	return dropAll(dropAll(content, textFormula), spaceAfterQuote)
}

// finder returns the next part of s to drop, from an offset on, and where to search on.
// At the end it returns an empty part.
type finder func(s string, from int) (start, end, next int)

// dropAll copies s only if there is something to drop.
func dropAll(s string, find finder) string {
	var kept strings.Builder
	done := 0
	for start, end, next := find(s, 0); start < end; start, end, next = find(s, next) {
		kept.Grow(len(s) - done)
		kept.WriteString(s[done:start])
		done = end
	}
	if done == 0 {
		return s
	}
	kept.WriteString(s[done:])
	return kept.String()
}

func isSeparator(c byte) bool { return strings.IndexByte(separators, c) >= 0 }

// textFormula finds the = of a field such as ="001-01", which keeps a spreadsheet
// from taking text for a date.
func textFormula(s string, from int) (start, end, next int) {
	for {
		i := strings.Index(s[from:], `="`)
		if i < 0 {
			return 0, 0, 0
		}
		start, from = from+i, from+i+len(`="`)
		before := strings.TrimRight(s[:start], " ")
		beginsField := start == 0 || s[start-1] == '\n' || before != "" && isSeparator(before[len(before)-1])
		if length := strings.IndexAny(s[from:], "\"\n"); beginsField && length >= 0 && s[from+length] == '"' {
			return start, start + 1, from + length + 1
		}
	}
}

// spaceAfterQuote finds the spaces between a quote and the end of its field.
func spaceAfterQuote(s string, from int) (start, end, next int) {
	for {
		i := strings.Index(s[from:], `" `)
		if i < 0 {
			return 0, 0, 0
		}
		start = from + i + 1
		if from = len(s) - len(strings.TrimLeft(s[start:], " ")); from == len(s) || s[from] == '\n' || isSeparator(s[from]) {
			return start, from, from
		}
	}
}
