package input

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/token"
)

// The YAML library has no limits of its own. It is quadratic in several things
// and misreads a few others, so text and tokens are checked before it parses.
const (
	// maxMarks bounds the values, and so the memory, before any is made.
	maxMarks = 2_000_000
	marks    = ",:[]{}-#&*!?|>%'\""
	maxDepth = 32
	// maxPath bounds the keys above a value, which the parser copies into each node.
	maxPath = 400
	// maxRework bounds the steps of the library's quadratic loops.
	maxRework = 200_000_000
	// maxWeight bounds a document with its aliases expanded. A long scalar
	// weighs as several values.
	maxWeight       = 4_000_000
	octetsPerWeight = 16
)

const splitFile = "describe like nodes with count, split the file"

const tooManyEmpty = "too many empty lines follow the text under a | or a >"

func checkText(content string) error {
	if len(content) > MaxFileSize {
		return Mistake(tooLarge(MaxFileSize), splitFile)
	}
	number, count, rework, block := 0, 0, 0, blockText{}
	for line := range strings.Lines(content) {
		number++
		for i := range len(line) {
			if strings.IndexByte(marks, line[i]) >= 0 {
				count++
			} else if line[i] == '\t' || line[i] == '<' {
				// The scanner looks ahead from each, as far as the end of the line.
				rework += len(line) - i
			}
		}
		switch {
		case count > maxMarks:
			return &Error{Line: number, Cause: fmt.Sprintf("the file passes the limit of %d YAML punctuation marks", maxMarks), Remedy: splitFile}
		case rework > maxRework:
			return &Error{Line: number, Cause: "the file has too many tabs or < signs in long lines", Remedy: "break the lines up"}
		case !block.add(line):
			return &Error{Line: number, Cause: tooManyEmpty, Remedy: "remove them"}
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\u00a0"):
			return &Error{Line: number, Cause: "the line is indented with a no-break space, as text copied from a web page may be", Remedy: "indent with plain spaces"}
		}
	}
	if !block.add("") {
		return &Error{Line: number, Cause: tooManyEmpty, Remedy: "remove them"}
	}
	return nil
}

// badEscape matches from the start of double-quoted text to a \x, \u or \U that
// lacks its hex digits.
var badEscape = regexp.MustCompile(`^"(?:[^"\\]|\\[\s\S])*?\\(?:x[[:xdigit:]]?|u[[:xdigit:]]{0,3}|U[[:xdigit:]]{0,7})[^[:xdigit:]]`)

// quoteChecker finds what the scanner would misread in double quotes. Of "C:\users"
// it makes some other character, and for each tab it skips one after the closing quote.
// Tokens do not keep their escapes, so those are looked for in the text.
type quoteChecker struct {
	// rest starts at line and column.
	rest         string
	line, column int
}

func newQuoteChecker(content string) quoteChecker {
	if !strings.ContainsAny(content, "\\\t") {
		content = ""
	}
	return quoteChecker{content, 1, 1}
}

func (q *quoteChecker) check(tokens token.Tokens) error {
	for _, t := range tokens {
		if t.Type != token.DoubleQuoteType {
			continue
		}
		if strings.Contains(t.Value, "\t") && strings.Contains(strings.TrimSpace(t.Origin), "\t") {
			return mistakeAt(t, "there is a tab inside double quotes", `write it as \t, or use single quotes`)
		}
		for ; q.rest != "" && (q.line < t.Position.Line || q.column < t.Position.Column || q.rest[0] != '"'); q.column++ {
			r, size := utf8.DecodeRuneInString(q.rest)
			if q.rest = q.rest[size:]; r == '\n' {
				q.line, q.column = q.line+1, 0
			}
		}
		if badEscape.MatchString(q.rest) {
			return mistakeAt(t, `a backslash in double quotes starts \x, \u or \U without its hex digits`, "double the backslash, or use single quotes")
		}
	}
	return nil
}

// oneDocument drops comments, directives and document markers.
type oneDocument struct {
	begun, ended  bool
	directiveLine int
}

func (d *oneDocument) keep(tokens token.Tokens) (token.Tokens, error) {
	kept := tokens[:0]
	for _, t := range tokens {
		switch {
		case t.Position.Line == d.directiveLine && isStructure(t):
			// The scanner would carry its effect into the document.
			return nil, syntaxError(t, "a directive holds "+Quote(t.Value))
		case t.Type == token.CommentType, t.Position.Line == d.directiveLine:
		case t.Type == token.DirectiveType && !d.begun:
			d.directiveLine = t.Position.Line
		case t.Type == token.DocumentHeaderType, t.Type == token.DocumentEndType:
			d.ended = d.begun
		case d.ended:
			return nil, mistakeAt(t, "a second YAML document starts here", "keep one document in a file")
		default:
			kept, d.begun = append(kept, t), true
		}
	}
	return kept, nil
}

func isStructure(t *token.Token) bool {
	return t.Indicator == token.BlockStructureIndicator || t.Indicator == token.FlowCollectionIndicator || takesName(t) || opensText(t)
}
