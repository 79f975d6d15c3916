package input

import (
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/goccy/go-yaml/scanner"
	"github.com/goccy/go-yaml/token"
)

// The YAML library has no limits of its own. It is quadratic in several things
// and misreads a few others, so text and tokens are checked before it parses.
const (
	// maxMarks bounds the tokens, and so the memory, before any is made.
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

// tokenize returns the tokens of the one document in content, ready to parse.
func tokenize(content string) (token.Tokens, error) {
	if err := checkText(content); err != nil {
		return nil, err
	}
	var s scanner.Scanner
	s.Init(strings.TrimSuffix(content, "\n") + "\n")
	// One call scans to the end or to the first invalid token.
	tokens, _ := s.Scan()
	if err := checkDoubleQuotes(content, tokens); err != nil {
		return nil, err
	}
	if bad := tokens.InvalidToken(); bad != nil {
		return nil, syntaxError(bad, bad.Error)
	}
	tokens, err := oneDocument(tokens)
	if err != nil {
		return nil, err
	}
	w := walker{out: make(token.Tokens, 0, len(tokens))}
	for i, t := range tokens {
		var next *token.Token
		if i+1 < len(tokens) {
			next = tokens[i+1]
		}
		if err := w.step(t, next); err != nil {
			return nil, err
		}
	}
	return w.out, nil
}

const splitFile = "describe like nodes with count, split the file"

func checkText(content string) error {
	if len(content) > MaxFileSize {
		return Mistake(tooLarge(MaxFileSize), splitFile)
	}
	number, count, rework := 0, 0, 0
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
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\u00a0"):
			return &Error{Line: number, Cause: "the line is indented with a no-break space, as text copied from a web page may be", Remedy: "indent with plain spaces"}
		}
	}
	return nil
}

// badEscape matches from the start of double-quoted text to a \x, \u or \U that
// lacks its hex digits.
var badEscape = regexp.MustCompile(`^"(?:[^"\\]|\\[\s\S])*?\\(?:x[[:xdigit:]]?|u[[:xdigit:]]{0,3}|U[[:xdigit:]]{0,7})[^[:xdigit:]]`)

// checkDoubleQuotes finds what the scanner would misread. Of "C:\users" it makes
// some other character, and for each tab it skips one after the closing quote.
// Tokens do not keep their escapes, so those are looked for in content.
func checkDoubleQuotes(content string, tokens token.Tokens) error {
	if !strings.ContainsAny(content, "\\\t") {
		return nil
	}
	rest, line, column := content, 1, 1
	for _, t := range tokens {
		if t.Type != token.DoubleQuoteType {
			continue
		}
		if strings.Contains(t.Value, "\t") && strings.Contains(strings.TrimSpace(t.Origin), "\t") {
			return mistakeAt(t, "there is a tab inside double quotes", `write it as \t, or use single quotes`)
		}
		for ; rest != "" && (line < t.Position.Line || column < t.Position.Column || rest[0] != '"'); column++ {
			r, size := utf8.DecodeRuneInString(rest)
			if rest = rest[size:]; r == '\n' {
				line, column = line+1, 0
			}
		}
		if badEscape.MatchString(rest) {
			return mistakeAt(t, `a backslash in double quotes starts \x, \u or \U without its hex digits`, "double the backslash, or use single quotes")
		}
	}
	return nil
}

// oneDocument drops comments, directives and document markers.
func oneDocument(tokens token.Tokens) (token.Tokens, error) {
	kept, ended, directiveLine := tokens[:0], false, 0
	for _, t := range tokens {
		switch {
		case t.Type == token.CommentType, t.Position.Line == directiveLine:
		case t.Type == token.DirectiveType && len(kept) == 0:
			directiveLine = t.Position.Line
		case t.Type == token.DocumentHeaderType, t.Type == token.DocumentEndType:
			ended = len(kept) > 0
		case ended:
			return nil, mistakeAt(t, "a second YAML document starts here", "keep one document in a file")
		default:
			kept = append(kept, t)
		}
	}
	if len(kept) == 0 {
		return nil, Mistake("the file is empty", "check that it was saved")
	}
	return kept, nil
}
