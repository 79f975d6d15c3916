package input

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/token"
)

// level is a mapping or a list that is open.
type level struct {
	// opener is the token type that began it: a bracket, a hyphen or a colon.
	opener token.Type
	column int
	// indent is the column of the current entry's first token, which may be a key's & or *.
	indent int
	// path is the length of the keys down to here.
	path int
	// keys counts those of a block mapping or, within brackets, since the last comma.
	keys int
	// run is the index of the first token of the entries that are not yet parsed, or -1.
	run int
}

func (l level) flow() bool {
	return l.opener == token.MappingStartType || l.opener == token.SequenceStartType
}

// walker follows the nesting of tokens without recursion.
type walker struct {
	out token.Tokens
	// waiting is the latest token, whose step needs to see the next.
	waiting *token.Token
	open    []level
	rework  int
	// The entries of a level are parsed whenever they have runLength tokens.
	runs      runs
	runLength int
}

func (w *walker) walk(tokens token.Tokens) error {
	for _, next := range tokens {
		if w.waiting != nil {
			if err := w.step(w.waiting, next); err != nil {
				return err
			}
		}
		w.waiting = next
	}
	return nil
}

func (w *walker) finish() (*node, error) {
	if w.waiting == nil {
		return nil, Mistake("the file is empty", "check that it was saved")
	}
	if err := w.step(w.waiting, nil); err != nil {
		return nil, err
	}
	return w.runs.parse(w.out)
}

// shorten parses the top level's entries before the token at end, if they are many.
func (w *walker) shorten(end int, next *token.Token) error {
	l := &w.open[len(w.open)-1]
	if end-l.run < w.runLength {
		return nil
	}
	standIn, err := w.runs.replace(l.opener, w.out[l.run:end], next)
	if l.flow() {
		standIn = append(standIn, w.out[end-1])
	}
	w.out, l.run = slices.Replace(w.out, l.run, end, standIn...), l.run+len(standIn)
	return err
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
		w.open = append(w.open, level{opener: t.Type, path: w.top().path + w.keyLength(2), run: len(w.out)})
	case token.MappingEndType, token.SequenceEndType:
		if w.top().flow() {
			w.open = w.open[:len(w.open)-1]
		}
	case token.SequenceEntryType, token.MappingValueType:
		if err := w.entry(t, next); err != nil {
			return err
		}
	case token.CollectEntryType:
		if w.top().flow() {
			w.open[len(w.open)-1].keys = 0
			if next != nil && next.Type != token.CollectEntryType {
				return w.shorten(len(w.out), next)
			}
		}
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
		w.open[len(w.open)-1].keys++
		if t.Type == token.SequenceEntryType || w.top().keys > 1 {
			return mistakeAt(t, "a hyphen or a second key stands in one item within brackets", "put commas between items, close the bracket, or quote text that holds a colon")
		}
		if next != nil && (next.Type == token.CollectEntryType || next.Type == token.MappingEndType) {
			w.addEmpty(t)
		}
		return nil
	}
	this, start := level{opener: t.Type, column: t.Position.Column, run: -1}, len(w.out)-1
	if t.Type == token.MappingValueType {
		if opensText(w.back(2)) {
			return syntaxError(t, "the text under a | or a > cannot be a key")
		}
		this.column, this.path, start = w.back(1).Position.Column, len(w.back(1).Value), w.keyStart()
	}
	for len(w.open) > 0 && !this.inside(w.top()) {
		top := w.top()
		if top.column == this.column && top.opener == token.MappingValueType {
			// The parser copies a block mapping's entries once for each key.
			this.keys = top.keys + 1
		}
		if top.column == this.column && top.opener == this.opener {
			this.run = top.run
		}
		w.open = w.open[:len(w.open)-1]
	}
	this.indent = w.out[start].Position.Column
	this.path += w.top().path
	w.rework += this.keys
	if this.run < 0 || this.run > start || w.out[this.run].Position.Column != w.out[start].Position.Column {
		this.run = start
	}
	w.open = append(w.open, this)
	if w.endsValue(t, next) {
		w.addEmpty(t)
	}
	return w.shorten(start, w.out[start])
}

// endsValue reports whether next starts a line that is no part of the open block entry.
func (w *walker) endsValue(t, next *token.Token) bool {
	if len(w.open) == 0 || w.top().flow() || next == nil || next.Position.Line <= t.Position.Line {
		return false
	}
	return !level{opener: next.Type, column: next.Position.Column}.inside(level{opener: w.top().opener, column: w.top().indent})
}

// keyStart returns the index of the first token of the key before the current colon.
func (w *walker) keyStart() int {
	back := 1
	if w.back(2).Type == token.AliasType {
		back++
	}
	if first := w.back(back + 2); first.Type == token.AnchorType && first.Position.Line == w.back(1).Position.Line {
		back += 2
	}
	// For the parser, the key is indented as far as its & or *, which may end levels that are open here.
	for i, l := range w.open {
		if back > 1 && l.column >= w.back(back).Position.Column && l.column != w.back(1).Position.Column {
			w.open[i].run = -1
		}
	}
	return max(len(w.out)-1-back, 0)
}

// inside reports whether a block level belongs under outer. A list may stand in
// the column of its key.
func (l level) inside(outer level) bool {
	return l.column > outer.column ||
		l.column == outer.column && l.opener == token.SequenceEntryType && outer.opener == token.MappingValueType
}

// addEmpty adds a token for a missing value. The parser would otherwise add it,
// and move every later token to make room.
func (w *walker) addEmpty(after *token.Token) {
	w.out = append(w.out, tokenAt(token.ImplicitNullType, after, 1))
}

func (w *walker) scalar(t, next *token.Token) error {
	before := w.back(1).Type
	switch {
	case before == token.AnchorType && opensText(t):
		return syntaxError(t, "an anchor has no name")
	case opensText(w.back(1)), opensText(t):
	case before == token.AnchorType && w.back(3).Type == token.AnchorType:
		return syntaxError(t, "two anchors in a row")
	case before == token.AnchorType && w.endsValue(t, next):
		// The parser would take the following entries for the anchor's value.
		w.addEmpty(t)
	case w.top().opener == token.MappingStartType && (before == token.MappingStartType || before == token.CollectEntryType) &&
		next != nil && (next.Type == token.CollectEntryType || next.Type == token.MappingEndType):
		return mistakeAt(t, Quote(t.Value)+" stands in braces without a key", "write key: value, quote text that holds a comma, and use a decimal point")
	case t.Indicator != token.QuotedScalarIndicator && strings.Contains(t.Origin, "\t") && innerTab.MatchString(t.Origin):
		// The scanner would drop it and join the two halves.
		return mistakeAt(t, "there is a tab inside "+Quote(strings.TrimSpace(t.Origin)), "use a space, or put the text in quotes")
	}
	return nil
}

func opensText(t *token.Token) bool { return t.Type == token.LiteralType || t.Type == token.FoldedType }

var innerTab = regexp.MustCompile(`\S *\t[ \t]*\S`)
