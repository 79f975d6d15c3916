package capxml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/pwsim/pwsim/internal/base/input"
)

// The limits of one alert.
const (
	MaxSize     = 8 << 20 // octets
	MaxElements = 50_000
	MaxDepth    = 32
	MaxCorners  = 200_000
)

const namespace = "urn:oasis:names:tc:emergency:cap:"

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*?encoding\s*=\s*["']([^"']*)["']`)

func unmarshal(file string, data []byte, alert *alertXML) error {
	if len(data) > MaxSize {
		return input.Mistake(fmt.Sprintf("the alert is larger than the limit of %d MiB", MaxSize>>20), "")
	}
	content, err := toUTF8(file, data)
	if err != nil {
		return err
	}
	if err = check(newDecoder(content)); err == nil {
		err = newDecoder(content).Decode(alert)
	}
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		return input.At(file, syntax.Line, input.Mistake("the XML is broken: "+syntax.Msg, ""))
	}
	return err
}

// toUTF8 follows a byte-order mark, or else the XML declaration.
func toUTF8(file string, data []byte) (string, error) {
	name := "utf-8"
	if m := declaredEncoding.FindSubmatch(data); m != nil {
		name = strings.ToLower(string(m[1]))
	}
	// A declaration that can be read as ASCII is not in UTF-16, whatever it says.
	if !strings.HasPrefix(name, "utf") {
		encoding, err := htmlindex.Get(name)
		if err != nil {
			return "", input.Mistake("the encoding "+input.Quote(name)+" is not known", "save the alert as UTF-8")
		}
		if data, err = encoding.NewDecoder().Bytes(data); err != nil || bytes.ContainsRune(data, utf8.RuneError) {
			return "", input.Mistake("the text is not in "+name+", as its declaration says", "save the alert as UTF-8")
		}
	} else if wide := bytes.IndexByte(data, 0) >= 0; !wide && !utf8.Valid(data) {
		return "", input.Mistake("the text is not UTF-8, and declares no other encoding", `save it as UTF-8, or name the encoding in <?xml ... encoding="..."?>`)
	}
	text, err := input.DecodeText(file, data)
	return text.Content, err
}

func newDecoder(content string) *xml.Decoder {
	d := xml.NewDecoder(strings.NewReader(content))
	d.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return d
}

// check holds a document to the limits before anything is built from it.
func check(d *xml.Decoder) error {
	for elements, depth := 0, 0; ; {
		token, err := d.Token()
		switch t := token.(type) {
		case nil:
			if !errors.Is(err, io.EOF) {
				return err
			} else if elements == 0 {
				return input.Mistake("this is not XML, and so no CAP alert", "")
			}
			return nil
		case xml.Directive:
			return input.Mistake("the alert has a DOCTYPE, which CAP does not use and pwsim does not read", "remove it")
		case xml.EndElement:
			depth--
		case xml.StartElement:
			if depth == 0 {
				if err := checkRoot(t.Name, elements == 0); err != nil {
					return err
				}
			}
			if elements, depth = elements+1, depth+1; elements > MaxElements || depth > MaxDepth {
				return input.Mistake(fmt.Sprintf("the alert passes the limit of %d elements, nested %d deep", MaxElements, MaxDepth), "")
			}
		}
	}
}

func checkRoot(name xml.Name, first bool) error {
	switch {
	case !first:
		return input.Mistake("more XML follows the alert", "give each alert a file of its own")
	case name.Local != "alert":
		return input.Mistake("the document is a "+input.Quote(name.Local)+", not a CAP alert", "take the <alert> element out of its feed or envelope")
	case name.Space != namespace+"1.1" && name.Space != namespace+"1.2":
		return input.Mistake("the alert's namespace is "+input.Quote(name.Space), "pwsim reads "+namespace+"1.1 and 1.2")
	}
	return nil
}
