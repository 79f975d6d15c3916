package importer

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
)

// row is one cell of a plan. Like an input.Value, it keeps its first mistake.
type row struct {
	header
	values []string
	line   int
	err    error
}

func (r *row) check(c column, err error) { r.err = cmp.Or(r.err, input.About(string(c), err)) }

func (r *row) fail(c column, cause, remedy string) { r.check(c, input.Mistake(cause, remedy)) }

// nothing is what exports put in a field that has no value.
var nothing = []string{"-", "–", "n/a", "#n/a", "na", "nan", "null", "none", `\n`}

func (r *row) text(c column) string {
	i, ok := r.index[c]
	switch {
	case !ok || i >= len(r.values):
		return ""
	case c == colName:
		return r.values[i]
	case slices.Contains(nothing, strings.ToLower(r.values[i])):
		return ""
	}
	// A spreadsheet may put an apostrophe before a field to keep it as text.
	return strings.TrimPrefix(input.Fold(r.values[i]), "'")
}

// field parses a field that must be filled: in a plan, a blank is more often a
// merged cell than a wish for the default.
func field[T any](r *row, c column, parse func(string) (T, error)) T {
	if r.text(c) == "" {
		r.fail(c, "the field is empty", "fill it in on every row, and remove rows that are not cells")
	}
	v, err := parse(r.text(c))
	r.check(c, err)
	return v
}

// zeroFraction matches 7.0 and 7,00, but not 7.000, which may be thousands.
var zeroFraction = regexp.MustCompile(`^(\d+)[.,](0|00|0{4,})$`)

func (r *row) parser(c column, high uint64) func(string) (uint64, error) {
	return func(s string) (uint64, error) {
		if r.hex[c] {
			return input.ParseHexUint(s, 0, high)
		}
		return input.ParseUint(zeroFraction.ReplaceAllString(s, "$1"), 0, high)
	}
}

func (r *row) number(c column, high uint64) uint64 { return field(r, c, r.parser(c, high)) }

// filled returns the one of several columns that the row uses, or "".
func (r *row) filled(columns ...column) (used column) {
	for _, c := range columns {
		if r.text(c) != "" {
			if used != "" && r.text(c) != r.text(used) {
				r.fail(c, fmt.Sprintf("the row also has a different %s", used), "keep one of them")
			}
			used = cmp.Or(used, c)
		}
	}
	return used
}

// In these countries MNCs have three digits, so a two-digit one has lost a zero (ITU-T E.212).
var longMNC = regexp.MustCompile(`^(302|31[0-6]|334|722|732)$`)

func (r *row) plmn(fallback cells.PLMN) cells.PLMN {
	if r.has(colPLMN) {
		return field(r, colPLMN, network.ParsePLMN)
	}
	if !r.has(colMCC) {
		return fallback
	}
	return field(r, colMNC, func(mnc string) (cells.PLMN, error) {
		mcc := r.text(colMCC)
		if mcc != "" && len(mcc) < 3 || len(mnc) == 2 && longMNC.MatchString(mcc) {
			return cells.PLMN{}, input.Mistake(fmt.Sprintf("MCC %s with MNC %s seems to have lost leading zeros", input.Quote(mcc), input.Quote(mnc)),
				"format both columns as text and put the zeros back, or give one plmn column, such as 001-01")
		}
		return network.ParsePLMN(mcc + "-" + mnc)
	})
}

// identity returns the row's node and cell, from their ids or from a whole NCI
// or ECI. A row that gives both must agree with itself.
func (r *row) identity(plmn cells.PLMN, gnbBits uint8) (cells.NodeID, cells.ID) {
	part, whole := r.filled(colNodeID, colGNBID, colENBID), r.filled(colNCI, colECI)
	id := cells.NodeID{PLMN: r.plmn(plmn)}
	if r.has(colType) {
		id.RAT = field(r, colType, network.ParseNodeType)
	} else if part == colENBID || whole == colECI {
		id.RAT = cells.EUTRA
	}
	id.Bits = network.DefaultIDBits(id.RAT)
	if r.has(colBits) && (id.RAT == cells.NR || r.text(colBits) != "") {
		id.Bits = uint8(r.number(colBits, 32))
	} else if id.RAT == cells.NR {
		id.Bits = cmp.Or(gnbBits, id.Bits)
	}
	if r.check(colBits, id.Validate()); r.err != nil {
		return id, 0
	}
	if whole == "" {
		if part == "" {
			r.fail("", "the row has no node id, NCI or ECI", "fill it in on every row, and remove rows that are not cells")
		}
		id.ID = uint32(r.number(part, math.MaxUint32))
		r.check(part, id.Validate())
		return id, r.cellID(id)
	}
	id, cell := splitIdentity(id, r.number(whole, 1<<id.RAT.IdentityBits()-1))
	if part != "" && r.number(part, math.MaxUint32) != uint64(id.ID) || r.text(colCell) != "" && r.cellID(id) != cell {
		r.fail(whole, fmt.Sprintf("with a %d-bit node id this is node %d and cell %d, but the row says otherwise", id.Bits, id.ID, cell), "give the right id_bits, or remove the other columns")
	}
	return id, cell
}

func (r *row) cellID(node cells.NodeID) cells.ID {
	cell := r.number(colCell, math.MaxUint64)
	if cell > uint64(node.MaxCell()) {
		r.fail(colCell, fmt.Sprintf("%d is above %d, the largest under a %d-bit node id", cell, node.MaxCell(), node.Bits), "if it is a whole NCI or ECI, name the column nci or eci")
	}
	return cells.ID(cell)
}

// A bare comma or a no-break space between digits may lie within one number.
var withinNumber = regexp.MustCompile(`\d[,\x{a0}\x{202f}]\d`)

func (r *row) emergencyAreas() []cells.EmergencyAreaID {
	text := r.text(colAreas)
	if withinNumber.MatchString(text) && !zeroFraction.MatchString(text) {
		r.fail(colAreas, input.Quote(text)+" is ambiguous: it may be a list or one number", "put a plain space between areas, and none inside a number")
	}
	var areas []cells.EmergencyAreaID
	for _, item := range strings.FieldsFunc(text, func(c rune) bool { return unicode.IsSpace(c) || c == ';' || c == '|' }) {
		area, err := r.parser(colAreas, uint64(cells.MaxEmergencyAreaID))(strings.TrimSuffix(item, ","))
		if r.check(colAreas, err); r.err != nil {
			return nil
		}
		areas = append(areas, cells.EmergencyAreaID(area))
	}
	return areas
}

func (r *row) position() *cells.Position {
	if noLat, noLon := r.text(colLat) == "", r.text(colLon) == ""; noLat && noLon {
		return nil
	} else if noLat || noLon {
		r.fail("", "the row has only one of lat and lon", "give both, or neither")
	}
	degrees := func(c column, most float64) float64 {
		return field(r, c, func(s string) (float64, error) { return input.ParseFloat(strings.TrimSuffix(s, "°"), -most, most) })
	}
	return &cells.Position{Lat: degrees(colLat, 90), Lon: degrees(colLon, 180)}
}
