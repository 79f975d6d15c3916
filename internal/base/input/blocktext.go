package input

import (
	"regexp"
	"strings"
)

// maxRecopied is what the scanner copies in about ten seconds.
const maxRecopied = 1_000_000_000

// blockText follows the text under a | or a >, line by line. The scanner copies all
// of it again for each empty line that it drops from the end.
type blockText struct {
	open bool
	// indent is that of the first line, or 0 before it.
	indent      int
	size, empty int
	recopied    int64
}

// With a + or a - in the header, the scanner keeps or drops the empty lines at once.
var clippingHeader = regexp.MustCompile(`(^|\s)[|>]\d?\s*(#.*\s*)?$`)

// add takes a line, and reports whether the text so far is within the limit.
func (b *blockText) add(line string) bool {
	content := strings.TrimLeft(line, " ")
	switch indent := len(line) - len(content); {
	case b.open && content == "\n":
		b.size, b.empty = b.size+len(line), b.empty+1
	case b.open && indent >= max(b.indent, 1):
		if b.size, b.empty = b.size+len(line), 0; b.indent == 0 {
			b.indent = indent
		}
	default:
		b.recopied += int64(b.empty) * int64(b.size-b.empty/2)
		*b = blockText{open: strings.ContainsAny(line, "|>") && clippingHeader.MatchString(line), recopied: b.recopied}
	}
	return b.recopied <= maxRecopied
}
