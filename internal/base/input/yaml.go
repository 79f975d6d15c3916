package input

import (
	"cmp"
	"fmt"
	"strings"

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
func ParseYAML[T string | []byte](file string, data T) (Value, error) {
	text, err := decodeText(file, string(data), maxLargeSize)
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
		if root, err = readAny(t.Content, usualPortion); err != nil {
			return Value{}, t.locate(t.explain(asError(err), notSimpleAt))
		}
	}
	return Value{doc: &document{file: t.File}, node: root}, nil
}

// portion is how much the library gets at a time: text for its scanner, and tokens
// for its parser. A file that people write is one portion.
type portion struct{ octets, tokens int }

var usualPortion = portion{octets: 64 << 10, tokens: 4 << 10}

// readAny reads a document with the library.
func readAny(content string, size portion) (*node, error) {
	if err := checkText(content); err != nil {
		return nil, err
	}
	text := windows{rest: content, size: size.octets}
	quotes, document := newQuoteChecker(content), oneDocument{}
	w := walker{runs: runs{}, runLength: size.tokens}
	for text.rest != "" {
		tokens, textErr := text.next()
		if err := quotes.check(tokens); err != nil {
			return nil, err
		}
		if bad := tokens.InvalidToken(); bad != nil {
			return nil, syntaxError(bad, bad.Error)
		}
		tokens, err := document.keep(tokens)
		if err == nil {
			err = cmp.Or(w.walk(tokens), textErr)
		}
		if err != nil {
			return nil, err
		}
	}
	root, err := w.finish()
	if err != nil {
		return nil, err
	}
	return anchors{}.resolve(root)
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
