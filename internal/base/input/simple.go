package input

import (
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The YAML library takes about 200 times a file's size in memory. So a large file
// is first tried with simpleReader, which knows only the simple YAML that pwsim
// writes: block mappings and lists, comments, and values that end on their line.
// It finds no mistakes. At anything else it gives up, and the library decides.
const (
	simpleFrom = 256 << 10
	// maxSimpleNodes bounds the nodes that are in memory at once.
	maxSimpleNodes = 1_500_000
	maxSimpleDepth = 10
	maxSimpleKeys  = 64
	maxSimpleKey   = 32
)

type simpleReader struct {
	text string
	// pos is the offset to read next, in the line that begins at lineStart.
	pos, lineStart, line int
	// fold keeps only the text of the mappings in lists, until they are opened.
	fold         bool
	nodes, depth int
}

// readSimple returns the root of a document, or nil and the line where it gave up.
func readSimple(content string) (root *node, line int) {
	if i := strings.IndexByte(content, '\t'); i >= 0 {
		return nil, lineAt(content, i)
	}
	r := simpleReader{text: content, line: 1, fold: true}
	if r.skipBlank(); r.column() == 1 && strings.HasPrefix(r.rest(), "---\n") {
		r.pos += len("---")
		r.skipBlank()
	}
	if root = r.block(); r.rest() != "" {
		root = nil
	}
	return root, r.line
}

// unfolded returns a mapping with its children. They are not kept, so the memory
// for one item of a long list serves the next.
func (n *node) unfolded() *node {
	if n.kind != mapping || n.text == "" {
		return n
	}
	r := simpleReader{text: n.text, lineStart: 1 - n.column, line: n.line}
	return r.item()
}

func (r *simpleReader) rest() string { return r.text[r.pos:] }

func (r *simpleReader) column() int { return r.pos - r.lineStart + 1 }

func (r *simpleReader) take(prefix string) bool {
	if !strings.HasPrefix(r.rest(), prefix) {
		return false
	}
	for r.pos += len(prefix); r.pos < len(r.text) && r.text[r.pos] == ' '; {
		r.pos++
	}
	return true
}

// skipBlank moves over spaces, comments and line ends. It reports whether the
// current line had nothing more.
func (r *simpleReader) skipBlank() bool {
	for from := r.line; ; r.line, r.lineStart = r.line+1, r.pos {
		r.take("")
		if strings.HasPrefix(r.rest(), "#") && (r.pos == r.lineStart || r.text[r.pos-1] == ' ') {
			comment, _, _ := strings.Cut(r.rest(), "\n")
			r.pos += len(comment)
		}
		if !strings.HasPrefix(r.rest(), "\n") {
			return r.line > from || r.rest() == ""
		}
		r.pos++
	}
}

func (r *simpleReader) newNode(k kind) *node {
	r.nodes++
	return &node{kind: k, line: r.line, column: r.column()}
}

// collect reads the children of a list or mapping for as long as more says so.
func (r *simpleReader) collect(n *node, value func() *node, more func() bool) *node {
	if r.depth++; r.depth > maxSimpleDepth {
		return nil
	}
	for again := true; again; again = more() {
		if n.kind == mapping && !r.addKey(n) {
			return nil
		}
		child := value()
		if child == nil || r.nodes > maxSimpleNodes {
			return nil
		}
		n.children = append(n.children, child)
	}
	r.depth--
	return n
}

// keyLength is the length of the key that stands next, or 0.
func (r *simpleReader) keyLength() int {
	rest := r.rest()
	n := strings.IndexFunc(rest, func(c rune) bool { return (c < 'a' || c > 'z') && c != '_' })
	if n <= 0 || n > maxSimpleKey || rest[:n] == "null" || !strings.HasPrefix(rest[n:], ": ") && !strings.HasPrefix(rest[n:], ":\n") {
		return 0
	}
	return n
}

func (r *simpleReader) addKey(to *node) bool {
	key := r.newNode(scalar)
	key.text = r.rest()[:r.keyLength()]
	for i := 0; i < len(to.children); i += 2 {
		if to.children[i].text == key.text {
			return false
		}
	}
	r.pos += len(key.text)
	to.children = append(slices.Grow(to.children, 2), key)
	return key.text != "" && len(to.children) < 2*maxSimpleKeys && r.take(":")
}

// block reads a list or mapping whose entries begin their lines, and moves to the
// next line that has content.
func (r *simpleReader) block() *node {
	column := r.column()
	aligned := func() bool { return r.rest() != "" && r.column() == column }
	if n := r.newNode(list); r.take("- ") {
		return r.collect(n, r.foldedItem, func() bool { return aligned() && r.take("- ") })
	}
	return r.collect(r.newNode(mapping), func() *node {
		switch {
		case !r.skipBlank():
			return r.lastOnLine()
		case r.column() > column, aligned() && strings.HasPrefix(r.rest(), "- "):
			return r.block()
		}
		return nil
	}, aligned)
}

func (r *simpleReader) item() *node {
	if r.keyLength() > 0 {
		return r.block()
	}
	return r.lastOnLine()
}

func (r *simpleReader) foldedItem() *node {
	start, nodes, fold := r.pos, r.nodes, r.fold
	r.fold = false
	n := r.item()
	if r.fold = fold; fold && n != nil && n.kind == mapping {
		n.text, n.children, r.nodes = r.text[start:r.pos], nil, nodes+1
	}
	return n
}

func (r *simpleReader) lastOnLine() *node {
	if n := r.inline(); n != nil && r.skipBlank() {
		return n
	}
	return nil
}

// inline reads a value that ends on its line.
func (r *simpleReader) inline() *node {
	n, closer := r.newNode(scalar), "]"
	switch {
	case r.take("["):
		n.kind = list
	case r.take("{"):
		n.kind, closer = mapping, "}"
	default:
		text, length := simpleScalar(r.rest())
		if n.text = text; length == 0 {
			return nil
		}
		r.take(r.rest()[:length])
		return n
	}
	if r.collect(n, r.inline, func() bool { return r.take(", ") }) == nil || !r.take(closer) {
		return nil
	}
	return n
}

// simpleScalar returns the value that s starts with and its length there, or 0.
func simpleScalar(s string) (text string, length int) {
	if strings.HasPrefix(s, `"`) {
		quoted, err := strconv.QuotedPrefix(s)
		// Go and YAML agree on these escapes.
		if err != nil || strings.Contains(quoted, `\`) && strings.Contains(commonEscapes.Replace(quoted), `\`) {
			return "", 0
		}
		text, _ = strconv.Unquote(quoted)
		return text, len(quoted)
	}
	length = len(s)
	for i, c := range s {
		switch {
		case unicode.IsLetter(c), unicode.IsDigit(c):
		case i == 0 && c == '-' && len(s) > 1 && '0' <= s[1] && s[1] <= '9':
		case i > 0 && strings.ContainsRune(" ._-/", c):
		case i > 0 && c == ':' && i+1 < len(s) && strings.IndexByte("/"+decimalDigits, s[i+1]) >= 0:
		default:
			length = i
		}
		if length == i {
			break
		}
	}
	if text = strings.TrimRight(s[:length], " "); strings.EqualFold(text, "null") {
		return "", 0
	}
	return text, len(text)
}

var commonEscapes = strings.NewReplacer(`\\`, "", `\"`, "", `\u`, "")
