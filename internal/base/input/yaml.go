package input

import (
	"errors"
	"fmt"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// LoadYAML reads a YAML file, or standard input for "-".
func LoadYAML(path string) (Value, error) {
	text, err := ReadLargeText(path)
	if err != nil {
		return Value{}, err
	}
	return text.YAML()
}

// ParseYAML is LoadYAML for a file that is already in memory.
func ParseYAML(file string, data []byte) (Value, error) {
	text, err := decodeText(file, data, maxLargeSize)
	if err != nil {
		return Value{}, err
	}
	return text.YAML()
}

// YAML parses the text as one YAML document and returns its root.
func (t Text) YAML() (Value, error) {
	var root *node
	var notSimpleAt int
	if len(t.Content) >= simpleFrom {
		root, notSimpleAt = readSimple(t.Content)
	}
	if root == nil {
		var err error
		if root, err = readAny(t.Content); err != nil {
			return Value{}, t.locate(t.explain(asError(err), notSimpleAt))
		}
	}
	return Value{doc: &document{file: t.File}, node: root}, nil
}

func readAny(content string) (*node, error) {
	body, err := parse(content)
	if err != nil {
		return nil, err
	}
	return builder{anchors: map[string]*node{}}.build(body)
}

// explain looks for the cause behind an error: a template, a space that cannot be
// seen in an editor, or the line that keeps a large file from being read.
func (t Text) explain(e *Error, notSimpleAt int) error {
	if e.Remedy == splitFile {
		e.Remedy = fmt.Sprintf("%s, or keep to the simple YAML that pwsim import writes, which ends at line %d", splitFile, notSimpleAt)
		return e
	}
	if err := placeholderNear(t.Content, e.Line); err != nil {
		return err
	}
	before, _, found := strings.Cut(t.Content, ":\u00a0")
	if found && e.Remedy == checkSyntax && lineAt(before, len(before)) <= e.Line {
		return &Error{Line: lineAt(before, len(before)), Cause: "a no-break space follows the colon", Remedy: "use a plain space"}
	}
	return e
}

func (t Text) locate(err error) error {
	e := asError(err)
	e.File = t.File
	return e
}

func parse(content string) (body ast.Node, err error) {
	defer func() {
		// The library follows nil pointers on some malformed documents.
		if recover() != nil {
			err = Mistake("this is not valid YAML", checkSyntax)
		}
	}()
	tokens, err := tokenize(content)
	if err != nil {
		return nil, err
	}
	file, err := parser.Parse(tokens, 0, parser.AllowDuplicateMapKey())
	if e, ok := errors.AsType[yaml.Error](err); ok {
		return nil, syntaxError(e.GetToken(), e.GetMessage())
	} else if err != nil {
		return nil, err
	}
	return file.Docs[0].Body, nil
}

const checkSyntax = "check the indentation, brackets and quotes here and just above, and quote text that holds a colon"

func syntaxError(at *token.Token, message string) error {
	if strings.Contains(message, "tab character") || strings.Contains(message, "\t") {
		return mistakeAt(at, "YAML does not allow a tab here", "indent with spaces")
	}
	return mistakeAt(at, fmt.Sprintf("this is not valid YAML (%.100s)", message), checkSyntax)
}

func mistakeAt(at *token.Token, cause, remedy string) error {
	e := &Error{Cause: cause, Remedy: remedy}
	if at != nil {
		e.Line, e.Column = at.Position.Line, at.Position.Column
	}
	return e
}

type kind uint8

const (
	absent kind = iota
	empty
	scalar
	list
	mapping
)

// node is YAML with aliases and merge keys resolved. Aliases share their nodes.
type node struct {
	kind         kind
	line, column int
	// text is a scalar's value, or the source of a mapping that is folded.
	text string
	// children of a mapping are its keys and values in turn.
	children []*node
	// weight and depth are the size and the nesting with every alias expanded.
	weight, depth int
}

func (n *node) scalarText() string {
	if n.kind != scalar {
		return ""
	}
	return n.text
}

func (n *node) mistake(cause, remedy string) error {
	return &Error{Line: n.line, Column: n.column, Cause: cause, Remedy: remedy}
}

// count adds a child's weight and depth to n, and checks their limits.
func (n *node) count(child *node) error {
	n.weight += child.weight
	n.depth = max(n.depth, child.depth+1)
	if n.weight > maxWeight || n.depth > maxDepth {
		return n.mistake(fmt.Sprintf("aliases expand the file beyond the limit of %d values or %d levels", maxWeight, maxDepth), "use fewer aliases inside anchors")
	}
	return nil
}

type builder struct {
	anchors map[string]*node
}

func (b builder) build(from ast.Node) (*node, error) {
	at := from.GetToken()
	n := &node{kind: scalar, line: at.Position.Line, column: at.Position.Column, weight: 1}
	switch from := from.(type) {
	case *ast.AnchorNode:
		n, err := b.build(from.Value)
		b.anchors[from.Name.GetToken().Value] = n
		return n, err
	case *ast.AliasNode:
		name := from.Value.GetToken().Value
		if target := b.anchors[name]; target != nil {
			return target, nil
		}
		return nil, n.mistake("the alias "+Quote("*"+name)+" has no anchor that ends above it", "define the anchor first, or quote text that starts with *")
	case *ast.MappingNode:
		n.kind = mapping
		return n, b.fillMapping(n, from)
	case *ast.SequenceNode:
		n.kind = list
		return n, b.fillList(n, from)
	case *ast.NullNode:
		n.kind = empty
	case *ast.LiteralNode:
		n.text = from.Value.Value
	default:
		// The token's own text, never the library's reading of it as a number.
		n.text = at.Value
	}
	n.weight += len(n.text) / octetsPerWeight
	return n, nil
}

func (b builder) fillList(n *node, from *ast.SequenceNode) error {
	n.children = make([]*node, len(from.Values))
	for i, item := range from.Values {
		child, err := b.build(item)
		if err != nil {
			return err
		}
		n.children[i] = child
		if err := n.count(child); err != nil {
			return err
		}
	}
	return nil
}

func (b builder) fillMapping(n *node, from *ast.MappingNode) error {
	n.children = make([]*node, 0, 2*len(from.Values))
	lines := map[string]int{}
	var merged []*node
	for _, pair := range from.Values {
		key, err := b.build(pair.Key)
		if err != nil {
			return err
		}
		value, err := b.build(pair.Value)
		if err != nil {
			return err
		}
		switch first, twice := lines[key.text]; {
		case key.kind != scalar:
			return key.mistake("a key must be text", "put it in quotes")
		case twice:
			return key.mistake(fmt.Sprintf("the key %s is already on line %d", Quote(key.text), first), "remove one, or start a new list item with a hyphen")
		case !pair.Key.IsMergeKey():
			n.children = append(n.children, key, value)
		case value.kind == list:
			merged = value.children
		default:
			merged = []*node{value}
		}
		lines[key.text] = key.line
		if err := n.count(value); err != nil {
			return err
		}
	}
	// A mapping's own keys win over merged ones, and earlier sources over later.
	for _, source := range merged {
		if source.kind != mapping {
			return n.mistake("<< merges only mappings", "give it the alias of a mapping, or a list of them")
		}
		for i := 0; i < len(source.children); i += 2 {
			key := source.children[i]
			if _, taken := lines[key.text]; !taken {
				lines[key.text] = key.line
				n.children = append(n.children, key, source.children[i+1])
			}
		}
	}
	return nil
}
