package ap

import (
	"errors"
	"fmt"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const maxName = 150

// spelledOut has the letters that do not decompose into a Latin letter and
// accents, and the punctuation that has a near match.
var spelledOut = strings.NewReplacer(
	"ß", "ss", "Æ", "AE", "æ", "ae", "Œ", "OE", "œ", "oe", "Ø", "O", "ø", "o", "Ł", "L", "ł", "l",
	"Đ", "D", "đ", "d", "Ð", "D", "ð", "d", "Þ", "Th", "þ", "th", "ı", "i",
	"_", "-", "–", "-", "—", "-", "’", "'", "&", "+", "[", "(", "]", ")",
)

// printable is the alphabet of a PrintableString (X.680 41.4).
func printable(c rune) bool {
	return 'a' <= c && c <= 'z' || 'A' <= c && c <= 'Z' || '0' <= c && c <= '9' || strings.ContainsRune(" '()+,-./:=?", c)
}

// PrintableName makes any name fit for a node or a core on the wire. Accents
// are dropped, other characters that the type cannot carry become "?", and the
// result is cut at 150 characters. Only an empty name gives an empty result.
func PrintableName(name string) string {
	var out []byte
	for _, c := range spelledOut.Replace(norm.NFKD.String(name)) {
		switch {
		case printable(c):
			out = append(out, byte(c))
		case !unicode.Is(unicode.Mn, c) || len(out) == 0:
			out = append(out, '?')
		}
	}
	return string(out[:min(len(out), maxName)])
}

// NameSyntax serves the names of nodes and cores, which all have the same type.
var NameSyntax = Syntax[string]{Read: readName, Write: writeName}

// readName mends a peer's illegal name, which is no reason to refuse a link, and
// so keeps control characters out of logs.
func readName(r *Reader) string {
	var name []byte
	if r.Flag() {
		name = r.Open()
	} else {
		name = r.Octets(r.Number(1, maxName))
	}
	if len(name) == 0 {
		r.Fail(errors.New("the name is empty"))
	}
	return PrintableName(string(name))
}

func writeName(w *Writer, name string) {
	w.Flag(false)
	w.Number("the name's length", len(name), 1, maxName)
	if name != PrintableName(name) {
		w.Fail(fmt.Errorf("%q is not a PrintableString; %q would be", name, PrintableName(name)))
	}
	w.Octets([]byte(name))
}
