package input

import (
	"errors"
	"slices"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// runs gives the library's parser a long list or mapping in runs of entries, since
// its syntax tree takes even more room than the tokens. One entry then stands in
// for each run. The map leads from that entry's value to the run's children.
type runs map[*token.Token][]*node

// parse returns the tree of a whole value, with its aliases and merge keys still in it.
func (r runs) parse(tokens token.Tokens) (n *node, err error) {
	defer func() {
		// The library follows nil pointers on some malformed documents.
		if recover() != nil {
			err = Mistake("this is not valid YAML", checkSyntax)
		}
	}()
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if e, ok := errors.AsType[yaml.Error](err); ok {
		return nil, syntaxError(e.GetToken(), e.GetMessage())
	} else if err != nil {
		return nil, err
	}
	return r.convert(file.Docs[0].Body), nil
}

// replace parses entries of the level that opener began, and returns the one entry
// that stands in for them. In brackets, they end with a comma. next begins the entry
// that follows.
func (r runs) replace(opener token.Type, entries token.Tokens, next *token.Token) (token.Tokens, error) {
	// The parser looks ahead, so it gets an entry in the place of the next, which adds nothing.
	whole := slices.Concat(entries, r.standIn(opener, next, nil))
	if closer, inBrackets := closers[opener]; inBrackets {
		whole = slices.Concat(token.Tokens{tokenAt(opener, entries[0], 0)}, whole, token.Tokens{tokenAt(closer, next, 3)})
	}
	n, err := r.parse(whole)
	if err != nil {
		return nil, err
	}
	standIn := r.standIn(opener, entries[0], n.children)
	if opener == token.MappingValueType {
		// The library places a block mapping at its first colon.
		standIn[1].Position.Line, standIn[1].Position.Column = n.line, n.column
	}
	return standIn, nil
}

var closers = map[token.Type]token.Type{token.MappingStartType: token.MappingEndType, token.SequenceStartType: token.SequenceEndType}

func (r runs) standIn(opener token.Type, at *token.Token, children []*node) token.Tokens {
	value := tokenAt(token.StringType, at, 2)
	r[value] = children
	switch opener {
	case token.SequenceStartType:
		return token.Tokens{value}
	case token.SequenceEntryType:
		return token.Tokens{tokenAt(opener, at, 0), value}
	}
	return token.Tokens{tokenAt(token.StringType, at, 0), tokenAt(token.MappingValueType, at, 1), value}
}

// tokenAt makes a token that stands some columns after another.
func tokenAt(kind token.Type, other *token.Token, columns int) *token.Token {
	at := *other.Position
	at.Column += columns
	return &token.Token{Type: kind, Position: &at}
}

func (r runs) convert(from ast.Node) *node {
	at := from.GetToken()
	n := &node{kind: scalar, line: at.Position.Line, column: at.Position.Column}
	switch from := from.(type) {
	case *ast.AnchorNode:
		n.kind, n.text, n.children = anchor, from.Name.GetToken().Value, []*node{r.convert(from.Value)}
	case *ast.AliasNode:
		n.kind, n.text = alias, from.Value.GetToken().Value
	case *ast.MappingNode:
		n.kind, n.children = mapping, make([]*node, 0, 2*len(from.Values))
		for _, pair := range from.Values {
			if !r.putBack(n, pair.Value) {
				key := r.convert(pair.Key)
				key.merges = pair.Key.IsMergeKey()
				n.children = append(n.children, key, r.convert(pair.Value))
			}
		}
	case *ast.SequenceNode:
		n.kind, n.children = list, make([]*node, 0, len(from.Values))
		for _, item := range from.Values {
			if !r.putBack(n, item) {
				n.children = append(n.children, r.convert(item))
			}
		}
	case *ast.NullNode:
		n.kind = empty
	case *ast.LiteralNode:
		n.text = from.Value.Value
	default:
		// The token's own text, never the library's reading of it as a number.
		n.text = at.Value
	}
	return n
}

// putBack gives n the children that value stands in for, and reports whether it is such a value.
func (r runs) putBack(n *node, value ast.Node) bool {
	children, standsIn := r[value.GetToken()]
	if standsIn {
		n.children = append(n.children, children...)
		delete(r, value.GetToken())
	}
	return standsIn
}
