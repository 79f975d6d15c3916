package input

import (
	"strconv"
	"strings"
	"unicode"
)

// The YAML library takes microseconds for each token. So a large file is first
// tried with simpleReader, which knows only the simple YAML that pwsim writes:
// block mappings and lists, comments, and values that end on their line. It finds
// no mistakes. At anything else it gives up, and the library decides.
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
	// checking is set within a mapping that is being folded. Its nodes are then
	// taken from scratch, of which used are taken, and which the next one takes again.
	checking bool
	scratch  []*node
	used     int
	// spare and spareChildren are room that was allocated at once.
	spare         []node
	spareChildren []*node
	// pending is the children of all the open lists and mappings.
	pending []*node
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
	r := simpleReader{text: n.text, lineStart: 1 - n.column, line: n.line,
		spare: make([]node, n.weight), spareChildren: make([]*node, n.weight), pending: make([]*node, 0, min(n.weight, 64))}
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

func (r *simpleReader) newNode(k kind) (n *node) {
	switch r.nodes++; {
	case r.checking:
		if r.used == len(r.scratch) {
			r.scratch = append(r.scratch, new(node))
		}
		n = r.scratch[r.used]
		r.used++
	case len(r.spare) > 0:
		n, r.spare = &r.spare[0], r.spare[1:]
	default:
		n = new(node)
	}
	*n = node{kind: k, line: r.line, column: r.column()}
	return n
}

// collect reads the children of a list or mapping for as long as more says so.
func (r *simpleReader) collect(n *node, value func() *node, more func() bool) *node {
	if r.depth++; r.depth > maxSimpleDepth {
		return nil
	}
	first := len(r.pending)
	for again := true; again; again = more() {
		if n.kind == mapping && !r.addKey(r.pending[first:]) {
			return nil
		}
		child := value()
		if child == nil || r.nodes > maxSimpleNodes {
			return nil
		}
		r.pending = append(r.pending, child)
	}
	if children := r.pending[first:]; !r.checking {
		room := min(len(children), len(r.spareChildren))
		n.children, r.spareChildren = append(r.spareChildren[:0:room], children...), r.spareChildren[room:]
	}
	r.pending = r.pending[:first]
	r.depth--
	return n
}

// keyLength is the length of the key that stands next, or 0.
func (r *simpleReader) keyLength() int {
	rest, n := r.rest(), 0
	for n < len(rest) && ('a' <= rest[n] && rest[n] <= 'z' || rest[n] == '_') {
		n++
	}
	if n == 0 || n > maxSimpleKey || rest[:n] == "null" || !strings.HasPrefix(rest[n:], ": ") && !strings.HasPrefix(rest[n:], ":\n") {
		return 0
	}
	return n
}

func (r *simpleReader) addKey(pairs []*node) bool {
	key := r.newNode(scalar)
	key.text = r.rest()[:r.keyLength()]
	for i := 0; i < len(pairs); i += 2 {
		if pairs[i].text == key.text {
			return false
		}
	}
	r.pos += len(key.text)
	r.pending = append(r.pending, key)
	return key.text != "" && len(pairs) < 2*maxSimpleKeys && r.take(":")
}

// block reads a list or mapping whose entries begin their lines, and moves to the
// next line that has content.
func (r *simpleReader) block() *node {
	column := r.column()
	aligned := func() bool { return r.rest() != "" && r.column() == column }
	n := r.newNode(mapping)
	if r.take("- ") {
		n.kind = list
		return r.collect(n, r.foldedItem, func() bool { return aligned() && r.take("- ") })
	}
	return r.collect(n, func() *node {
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
	if !r.fold || r.checking || r.keyLength() == 0 && !strings.HasPrefix(r.rest(), "{") {
		return r.item()
	}
	n, start := r.newNode(mapping), r.pos
	r.checking, r.used = true, 0
	if r.item() == nil {
		return nil
	}
	r.checking, r.nodes = false, r.nodes-r.used
	n.text, n.weight = r.text[start:r.pos], int32(r.used)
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
		case '0' <= c && c <= '9', unicode.IsLetter(c), unicode.IsDigit(c):
		case i == 0 && c == '-' && len(s) > 1 && '0' <= s[1] && s[1] <= '9':
		case i > 0 && (c == ' ' || c == '.' || c == '_' || c == '-' || c == '/'):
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
