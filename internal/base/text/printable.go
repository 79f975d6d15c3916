package text

import (
	"strings"
	"unicode"
)

// Printable makes text from the network one line that cannot steer a terminal,
// reorder what follows it or break an XML document. Line breaks and tabs become
// spaces, direction marks go, and other controls become U+FFFD. Quoting for
// HTML, XML or CSV is still up to the caller.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		switch r {
		case '\t', '\n', '\v', '\f', '\r', '\u0085', '\u2028', '\u2029':
			return ' '
		case '\u061c', '\u200e', '\u200f':
			return -1
		}
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Noncharacter_Code_Point) {
			return unicode.ReplacementChar
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
}
