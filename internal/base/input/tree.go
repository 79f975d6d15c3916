package input

import "fmt"

type kind uint8

const (
	absent kind = iota
	empty
	scalar
	list
	mapping
	// An anchor has its value as its child. Both have a name, and neither is left by resolve.
	anchor
	alias
)

// node is YAML with aliases and merge keys resolved. Aliases share their nodes.
type node struct {
	kind kind
	// merges marks the key <<.
	merges bool
	// depth and weight are the nesting and the size with every alias expanded. The
	// weight of a folded mapping is the number of its nodes.
	depth        int16
	weight       int32
	line, column int
	// text is a scalar's value, or the source of a mapping that is folded.
	text string
	// children of a mapping are its keys and values in turn.
	children []*node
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

// anchors holds the values that have been named so far.
type anchors map[string]*node

// resolve returns n with its aliases and merge keys replaced.
func (a anchors) resolve(n *node) (*node, error) {
	n.weight = 1
	switch n.kind {
	case anchor:
		value, err := a.resolve(n.children[0])
		a[n.text] = value
		return value, err
	case alias:
		if target := a[n.text]; target != nil {
			return target, nil
		}
		return nil, n.mistake("the alias "+Quote("*"+n.text)+" has no anchor that ends above it", "define the anchor first, or quote text that starts with *")
	case mapping:
		return n, a.resolveMapping(n)
	case list:
		return n, a.resolveList(n)
	}
	n.weight += int32(len(n.text) / octetsPerWeight)
	return n, nil
}

func (a anchors) resolveList(n *node) (err error) {
	for i, item := range n.children {
		if n.children[i], err = a.resolve(item); err != nil {
			return err
		}
		if err := n.count(n.children[i]); err != nil {
			return err
		}
	}
	return nil
}

func (a anchors) resolveMapping(n *node) error {
	pairs := n.children
	n.children = pairs[:0]
	lines := map[string]int{}
	var merged []*node
	for i := 0; i < len(pairs); i += 2 {
		key, err := a.resolve(pairs[i])
		if err != nil {
			return err
		}
		value, err := a.resolve(pairs[i+1])
		if err != nil {
			return err
		}
		switch first, twice := lines[key.text]; {
		case key.kind != scalar:
			return key.mistake("a key must be text", "put it in quotes")
		case twice:
			return key.mistake(fmt.Sprintf("the key %s is already on line %d", Quote(key.text), first), "remove one, or start a new list item with a hyphen")
		case !pairs[i].merges:
			n.children = append(n.children, key, value)
		case value.kind == list:
			merged = value.children
		default:
			merged = []*node{value}
		}
		lines[key.text] = key.line
		// Only an alias can bring a key that is longer than maxPath into many mappings.
		n.weight += int32(len(key.text) / maxPath)
		if err := n.count(value); err != nil {
			return err
		}
	}
	return n.merge(merged, lines)
}

// merge adds the keys that n lacks. Earlier sources win over later ones.
func (n *node) merge(sources []*node, lines map[string]int) error {
	for _, source := range sources {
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
