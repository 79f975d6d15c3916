package network

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

// maxName is the size of a RAN Node Name (TS 38.413 9.2.6.1).
const maxName = 150

// ParseName reads the name of a node or an AMF. Names that look alike come out
// alike: accents are composed, and every kind of space is a plain one.
func ParseName(s string) (string, error) {
	// A copy also lets go of the file that the name stands in.
	var name strings.Builder
	name.Grow(min(len(s), maxName))
	for word := range strings.FieldsSeq(input.Trim(s)) {
		if name.Len() > 0 {
			name.WriteByte(' ')
		}
		name.WriteString(word)
	}
	s = norm.NFC.String(name.String())
	switch {
	case s == "":
		return "", input.Mistake("the name is empty", "give one")
	case utf8.RuneCountInString(s) > maxName:
		return "", input.Mistake(fmt.Sprintf("the name %s is longer than %d characters", input.Quote(s), maxName), "shorten it")
	case strings.ContainsFunc(s, unreadable):
		return "", input.Mistake("the name "+input.Quote(s)+" holds an invisible or damaged character", "type it again")
	case s[0] >= utf8.RuneSelf && curlyQuoted.MatchString(s):
		return "", input.Mistake("the name "+s+" is in typographic quotes", "use straight quotes, or none")
	}
	return s, nil
}

// unreadable reports an invisible or damaged character. The zero-width joiners
// are allowed, because some scripts need them within a word.
func unreadable(r rune) bool {
	return r == utf8.RuneError || !unicode.IsPrint(r) && !unicode.Is(unicode.Join_Control, r)
}

var (
	curlyQuoted = regexp.MustCompile(`^[“”„‘’].*[“”‘’]$`)
	plmnParts   = regexp.MustCompile(`^(\d{3})(?: ?[-‐‑–—−/_ ] ?)?(\d{2,3})$`)
	shortMNC    = regexp.MustCompile(`^(\d{3})-(\d)$`)
	date        = regexp.MustCompile(`^(\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}\b.*|\pL{3,9}\.?[-/ ]\d{1,4}|\d{1,4}\.?[-/ ]\pL{3,9}\.?([-/ ]\d+)?|\d{1,2}[/.]\d{1,4}\.?)$`)
)

// ParsePLMN reads MCC-MNC, also with another separator or none, and explains
// what a spreadsheet has done to one.
func ParsePLMN(s string) (cells.PLMN, error) {
	// Spreadsheets count days from 1900; these are the years 2000 to 2049.
	const firstDay, lastDay = 36526, 54788
	const asText = "write MCC-MNC, such as 001-01; in a spreadsheet, format the column as text first"
	s = input.Fold(s)
	if strings.IndexByte(s, '-') == len("MCC") {
		if plmn, err := cells.ParsePLMN(s); err == nil {
			return plmn, nil
		}
	}
	parts := plmnParts.FindStringSubmatch(s)
	switch day, _ := strconv.Atoi(s); {
	case len(s) == 5 && day >= firstDay && day <= lastDay:
		return cells.PLMN{}, input.Mistake(s+" is ambiguous: it may be a date that a spreadsheet made of the PLMN", fmt.Sprintf("write %s-%s if that is meant", s[:3], s[3:]))
	case parts != nil:
		return cells.ParsePLMN(parts[1] + "-" + parts[2])
	case shortMNC.MatchString(s):
		return cells.PLMN{}, input.Mistake("the MNC of "+s+" has lost its leading zeros", shortMNC.ReplaceAllString(s, "write $1-0$2 or $1-00$2, which are different networks"))
	case date.MatchString(s):
		return cells.PLMN{}, input.Mistake(input.Quote(s)+" is a date, which a spreadsheet may have made of the PLMN", asText)
	}
	return cells.PLMN{}, input.Mistake(input.Quote(s)+" is not a 3-digit MCC with a 2- or 3-digit MNC", asText)
}

// ParseNodeType reads gnb or ng-enb, in any letter case, or a usual synonym.
func ParseNodeType(s string) (cells.RAT, error) {
	id, err := ParseType(s, false)
	return id.RAT, err
}

// ParseType returns an id that has only its type. In a network without MMEs, enb
// is a name for an ng-eNB, as files of the first release have it.
func ParseType(s string, withMMEs bool) (cells.NodeID, error) {
	switch input.Keyword(s) {
	case "gnb", "gnodeb", "nr":
		return cells.NodeID{RAT: cells.NR}, nil
	case "ngenb", "eutra":
		return cells.NodeID{RAT: cells.EUTRA}, nil
	case "enb", "enodeb", "lte":
		return cells.NodeID{RAT: cells.EUTRA, ENB: withMMEs}, nil
	}
	if withMMEs {
		return cells.NodeID{}, input.Mistake(input.Quote(s)+" is not a type of node", "write gnb, ng-enb or enb")
	}
	return cells.NodeID{}, input.Mistake(input.Quote(s)+" is not a type of node", "write gnb or ng-enb")
}

func typeName(id cells.NodeID) string { return strings.ToLower(id.Type()) }

// DefaultIDBits is the length of a node's id where none is given.
func DefaultIDBits(rat cells.RAT) uint8 {
	if rat == cells.EUTRA {
		return 20
	}
	return 24
}

var sixDigits = regexp.MustCompile(`^[1-9]\d{5}$`)

// parseSD refuses six bare digits: most cores write an SD that way and mean hex.
func parseSD(s string) (uint32, error) {
	sd, err := input.ParseUint(s, 0, 1<<24-1)
	if s = input.Fold(s); sixDigits.MatchString(s) {
		return 0, input.Mistake(s+" is ambiguous: most cores read an SD of six digits as hex",
			fmt.Sprintf("write 0x%s for that, or 0x%06x for decimal %s", s, sd, s))
	}
	return uint32(sd), err
}
