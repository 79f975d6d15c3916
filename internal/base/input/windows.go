package input

import (
	"strings"

	"github.com/goccy/go-yaml/scanner"
	"github.com/goccy/go-yaml/token"
)

// windows gives the library's scanner a long text in parts, since its tokens take
// up to 200 times the room of the text. A part ends at a delimiter: a comma in
// brackets or, outside them, a hyphen or a colon.
type windows struct {
	rest string
	// size is the usual length of a part.
	size int
	from resumption
}

// resumption is what the scanner knows at a delimiter. It is zero at the start of the text.
type resumption struct {
	line, column int
	indented     bool
	// blockColumn is that of the latest key or hyphen, by which the scanner judges indentation.
	blockColumn int
	// lists and maps count the open brackets and braces.
	lists, maps int
}

// maxLoose is more tokens than any document has between two delimiters.
const maxLoose = 1000

// next returns the tokens of the next part. With an error, they are the last.
func (w *windows) next() (token.Tokens, error) {
	for size := w.size; ; size *= 2 {
		end := w.delimiterFrom(size, size)
		tokens := w.scan(end)
		at, last := w.from.after(tokens)
		if end < len(w.rest) && last >= 0 && (last < len(tokens)-1 || !w.endsInDelimiter(end)) {
			// The part ended within a comment or a value, so go back to a true delimiter.
			end = w.delimiterFrom(w.offsetOf(at), size)
			tokens = w.scan(end)
			at, last = w.from.after(tokens)
		}
		if end == len(w.rest) || last >= 0 && last == len(tokens)-1 && w.endsInDelimiter(end) {
			w.rest, w.from = w.rest[end:], at
			return tokens, nil
		}
		if loose := withoutRemarks(tokens[last+1:]); len(loose) > maxLoose {
			return tokens[:len(tokens)-1], syntaxError(loose[1], "a value stands here without a key, a hyphen or a comma")
		}
	}
}

func withoutRemarks(tokens token.Tokens) (kept token.Tokens) {
	for _, t := range tokens {
		if t.Type != token.CommentType && t.Type != token.DocumentHeaderType && t.Type != token.DocumentEndType {
			kept = append(kept, t)
		}
	}
	return kept
}

// delimiterFrom returns the end of the next thing that looks like a delimiter, or
// else the end of the search.
func (w *windows) delimiterFrom(start, reach int) int {
	end := min(start+1, len(w.rest))
	for end < min(start+reach, len(w.rest)) && !w.endsInDelimiter(end) {
		end++
	}
	return end
}

func (w *windows) endsInDelimiter(end int) bool {
	last, next := w.rest[end-1], w.rest[end]
	return last == ',' || (last == '-' || last == ':') && (next == ' ' || next == '\n')
}

// offsetOf is too low in a line with tabs, to which the scanner gives no column.
func (w *windows) offsetOf(at resumption) int {
	line, column := max(w.from.line, 1), w.from.column+1
	for i, c := range w.rest {
		if line > at.line || line == at.line && column >= at.column {
			return i
		}
		if column++; c == '\n' {
			line, column = line+1, 1
		}
	}
	return len(w.rest)
}

// scan returns the tokens up to end, or up to the first invalid one.
func (w *windows) scan(end int) token.Tokens {
	var s scanner.Scanner
	lead, leadTokens, leadColumn := w.from.lead()
	s.Init(lead + strings.TrimSuffix(w.rest[:end], "\n") + "\n")
	tokens, _ := s.Scan()
	if tokens = tokens[leadTokens:]; lead == "" {
		return tokens
	}
	for _, t := range tokens {
		if t.Position.Line == 2 {
			t.Position.Column += w.from.column - leadColumn
		}
		t.Position.Line += w.from.line - 2
	}
	return tokens
}

// lead returns two lines that bring a new scanner into this state, the number of their
// tokens, and the column in which they end. A bracket stands in for the delimiter.
func (r resumption) lead() (text string, tokens, column int) {
	// Columns beyond any indentation are cut short, or each part of a long line would be as long.
	const widest = 1 << 14
	if r.line == 0 {
		return "", 0, 0
	}
	if r.blockColumn > 0 {
		text, tokens = strings.Repeat(" ", min(r.blockColumn, widest)-1)+"- ", 1
	}
	column = min(r.column, widest)
	second := strings.Repeat(" ", column-1) + "]"
	if !r.indented && column > 1 {
		second = "]" + second[1:]
	}
	extra := strings.Count(second, "]")
	return text + strings.Repeat("{", r.maps) + strings.Repeat("[", r.lists+extra) + "\n" + second, tokens + r.maps + r.lists + 2*extra, column
}

// after returns the state at the last delimiter among the tokens, and its index or -1.
func (r resumption) after(tokens token.Tokens) (at resumption, last int) {
	last = -1
	for i, t := range tokens {
		switch t.Type {
		case token.SequenceStartType:
			r.lists++
		case token.SequenceEndType:
			r.lists = max(r.lists-1, 0)
		case token.MappingStartType:
			r.maps++
		case token.MappingEndType:
			r.maps--
		case token.SequenceEntryType:
			r.blockColumn = t.Position.Column
		case token.MappingValueType:
			if i > 0 && r.isKey(tokens[i-1], t) && (i < 2 || !takesName(tokens[i-2])) {
				r.blockColumn = tokens[i-1].Position.Column
			}
		}
		if t.Type == token.CollectEntryType || r.lists+r.maps == 0 && (t.Type == token.SequenceEntryType || t.Type == token.MappingValueType) {
			r.line, r.column, r.indented = t.Position.Line, t.Position.Column, t.Position.IndentNum > 0
			at, last = r, i
		}
	}
	return at, last
}

// isKey reports whether the scanner takes a token for the colon's key. Plain text has
// already ended if the colon's line is not indented.
func (r resumption) isKey(t, colon *token.Token) bool {
	ended := t.Position.Line < colon.Position.Line && colon.Position.Column <= r.blockColumn
	return t.Indicator == token.QuotedScalarIndicator || t.Indicator == token.NotIndicator && !ended
}

func takesName(t *token.Token) bool { return t.Type == token.AnchorType || t.Type == token.AliasType }
