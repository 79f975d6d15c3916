package input

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/goccy/go-yaml/token"
)

// level is a mapping or a list that is open.
type level struct {
	// opener is the token type that began it: a bracket, a hyphen or a colon.
	opener token.Type
	column int
	// path is the length of the keys down to here.
	path int
	// keys counts those of a block mapping or, within brackets, since the last comma.
	keys int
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
		if w.top().flow() {
			w.open[len(w.open)-1].keys = 0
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

// addEmpty adds a token for a missing value. The parser would otherwise add it,
// and move every later token to make room.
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
