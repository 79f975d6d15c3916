package input

import (
	"fmt"
	"regexp"
	"strings"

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
	s.Init(content + "\n")
	// One call scans to the end or to the first invalid token.
	tokens, _ := s.Scan()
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

func checkText(content string) error {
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
			return &Error{Line: number, Cause: fmt.Sprintf("the file passes the limit of %d YAML punctuation marks", maxMarks), Remedy: "describe like nodes with count, or split the file"}
		case rework > maxRework:
			return &Error{Line: number, Cause: "the file has too many tabs or < signs in long lines", Remedy: "break the lines up"}
		case strings.HasPrefix(strings.TrimLeft(line, " "), "\u00a0"):
			return &Error{Line: number, Cause: "the line is indented with a no-break space, as text copied from a web page may be", Remedy: "indent with plain spaces"}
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

// level is a mapping or a list that is open.
type level struct {
	// opener is the token type that began it: a bracket, a hyphen or a colon.
	opener token.Type
	column int
	// path is the length of the keys down to here; keys counts a block mapping's.
	path, keys int
}

func (l level) flow() bool {
	return l.opener == token.MappingStartType || l.opener == token.SequenceStartType
}

// walker follows the nesting of tokens without recursion.
type walker struct {
	out    token.Tokens
	open   []level
	rework int
}

func (w *walker) top() level {
	if len(w.open) == 0 {
		return level{}
	}
	return w.open[len(w.open)-1]
}

// back returns the nth token before the current one.
func (w *walker) back(n int) *token.Token {
	if n >= len(w.out) {
		return &token.Token{Position: &token.Position{}}
	}
	return w.out[len(w.out)-1-n]
}

func (w *walker) step(t, next *token.Token) error {
	w.out = append(w.out, t)
	switch t.Type {
	case token.TagType, token.MappingKeyType, token.DirectiveType:
		return mistakeAt(t, Quote(t.Value)+" is a YAML tag, directive or complex key, which pwsim does not read", "remove it, or put the text in quotes")
	case token.MappingStartType, token.SequenceStartType:
		w.open = append(w.open, level{opener: t.Type, path: w.top().path + w.keyLength(2)})
	case token.MappingEndType, token.SequenceEndType:
		if w.top().flow() {
			w.open = w.open[:len(w.open)-1]
		}
	case token.SequenceEntryType, token.MappingValueType:
		if err := w.entry(t, next); err != nil {
			return err
		}
	case token.CollectEntryType:
	default:
		if err := w.scalar(t, next); err != nil {
			return err
		}
	}
	switch {
	case len(w.open) > maxDepth:
		return mistakeAt(t, fmt.Sprintf("the nesting passes the limit of %d levels", maxDepth), "check the indentation and the brackets")
	case w.top().path > maxPath:
		return mistakeAt(t, fmt.Sprintf("the keys that lead here pass the limit of %d characters", maxPath), "use shorter keys")
	case w.rework > maxRework:
		return mistakeAt(t, "a mapping has too many keys on lines of their own", "write it in braces, as {a: 1, b: 2}")
	}
	return nil
}

// keyLength is the length of the key of the value that is being opened.
func (w *walker) keyLength(back int) int {
	if w.back(back).Type == token.AnchorType {
		back += 2
	}
	return len(w.back(back).Value)
}

// entry handles the colon after a key and the hyphen before a list item.
func (w *walker) entry(t, next *token.Token) error {
	if w.top().flow() {
		if t.Type == token.SequenceEntryType || w.back(2).Type == token.MappingValueType {
			return syntaxError(t, "a hyphen or a second colon inside brackets")
		}
		if next != nil && (next.Type == token.CollectEntryType || next.Type == token.MappingEndType) {
			w.addEmpty(t)
		}
		return nil
	}
	this := level{opener: t.Type, column: t.Position.Column}
	if t.Type == token.MappingValueType {
		this.column, this.path = w.back(1).Position.Column, len(w.back(1).Value)
	}
	for len(w.open) > 0 && !this.inside(w.top()) {
		if top := w.top(); top.column == this.column && top.opener == token.MappingValueType {
			// The parser copies a block mapping's entries once for each key.
			this.keys = top.keys + 1
		}
		w.open = w.open[:len(w.open)-1]
	}
	this.path += w.top().path
	w.rework += this.keys
	w.open = append(w.open, this)
	if next != nil && next.Position.Line > t.Position.Line && !(level{opener: next.Type, column: next.Position.Column}).inside(this) {
		w.addEmpty(t)
	}
	return nil
}

// inside reports whether a block level belongs under outer. A list may stand in
// the column of its key.
func (l level) inside(outer level) bool {
	return l.column > outer.column ||
		l.column == outer.column && l.opener == token.SequenceEntryType && outer.opener == token.MappingValueType
}

// addEmpty spells out a missing value. The parser would move every later token
// to make room for it.
func (w *walker) addEmpty(after *token.Token) {
	at := *after.Position
	at.Column++
	w.out = append(w.out, &token.Token{Type: token.ImplicitNullType, Position: &at})
}

func (w *walker) scalar(t, next *token.Token) error {
	before := w.back(1).Type
	switch {
	case before == token.LiteralType, before == token.FoldedType, t.Type == token.LiteralType, t.Type == token.FoldedType:
	case before == token.AnchorType && w.back(3).Type == token.AnchorType:
		return syntaxError(t, "two anchors in a row")
	case w.top().opener == token.MappingStartType && (before == token.MappingStartType || before == token.CollectEntryType) &&
		next != nil && (next.Type == token.CollectEntryType || next.Type == token.MappingEndType):
		return mistakeAt(t, Quote(t.Value)+" stands in braces without a key", "write key: value, quote text that holds a comma, and use a decimal point")
	case t.Indicator != token.QuotedScalarIndicator && strings.Contains(t.Origin, "\t") && innerTab.MatchString(t.Origin):
		// The scanner would drop it and join the two halves.
		return mistakeAt(t, "there is a tab inside "+Quote(strings.TrimSpace(t.Origin)), "use a space, or put the text in quotes")
	}
	return nil
}

var innerTab = regexp.MustCompile(`\S *\t[ \t]*\S`)
