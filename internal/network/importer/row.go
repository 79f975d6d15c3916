package importer

import (
	"cmp"
	"fmt"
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
	*header
	values []string
	line   int
	err    error
}

func (r *row) check(c column, err error) {
	if r.err == nil {
		r.err = input.About(string(c), err)
	}
}

func (r *row) fail(c column, cause, remedy string) { r.check(c, input.Mistake(cause, remedy)) }

// nothing is what exports put in a field that has no value.
var nothing = []string{"-", "–", "n/a", "#n/a", "na", "nan", "null", "none", `\n`}

// place returns the first place of a column that the row fills, and its text.
func (r *row) place(c column) (heading, string) {
	for _, place := range r.columns[c] {
		if place.index >= len(r.values) && place.spare {
			break // the other spare ones stand further right
		} else if place.index >= len(r.values) {
			continue
		}
		text := r.values[place.index]
		switch {
		case text == "":
		case c == colName, c == colGNBName, c == colENBName:
			return place, text
		case '0' <= text[0] && text[0] <= '9', !slices.ContainsFunc(nothing, func(word string) bool { return strings.EqualFold(word, text) }):
			// A spreadsheet may put an apostrophe before a field to keep it as text.
			return place, strings.TrimPrefix(input.Fold(text), "'")
		}
	}
	return heading{}, ""
}

func (r *row) text(c column) string {
	_, text := r.place(c)
	return text
}

// field parses a field that must be filled: in a plan, a blank is more often a
// merged cell than a wish for the default.
func field[T any](r *row, c column, parse func(string) (T, error)) T {
	text := r.text(c)
	if text == "" {
		r.fail(c, "the field is empty", "fill it in on every row, and remove rows that are not cells")
	}
	v, err := parse(text)
	if err != nil {
		r.check(c, cmp.Or(input.CheckFilled(text), err))
	}
	return v
}

// zeroFraction matches 7.0 and 7,00, but not 7.000, which may be thousands.
var zeroFraction = regexp.MustCompile(`^(\d+)[.,](0|00|0{4,})$`)

func (r *row) parser(c column, high uint64) func(string) (uint64, error) {
	place, _ := r.place(c)
	return func(s string) (uint64, error) {
		if place.unit == "hex" {
			return input.ParseHexUint(s, 0, high)
		}
		if strings.ContainsAny(s, ".,") {
			s = zeroFraction.ReplaceAllString(s, "$1")
		}
		return input.ParseUint(s, 0, high)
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

// A bare comma or a no-break space between digits may lie within one number.
var withinNumber = regexp.MustCompile(`\d[,\x{a0}\x{202f}]\d`)

func (r *row) emergencyAreas() []cells.EmergencyAreaID {
	text := r.text(colAreas)
	if strings.ContainsAny(text, ",\u00a0\u202f") && withinNumber.MatchString(text) && !zeroFraction.MatchString(text) {
		r.fail(colAreas, input.Quote(text)+" is ambiguous: it may be a list or one number", "put a plain space between areas, and none inside a number")
	}
	var areas []cells.EmergencyAreaID
	parse := r.parser(colAreas, uint64(cells.MaxEmergencyAreaID))
	for item := range strings.FieldsFuncSeq(text, func(c rune) bool { return unicode.IsSpace(c) || c == ';' || c == '|' }) {
		area, err := parse(strings.TrimSuffix(item, ","))
		if r.check(colAreas, cmp.Or(err, network.CheckListLength(len(areas)+1))); r.err != nil {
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

// radiusKm returns 0, the default, for a radius that is empty or 0.
func (r *row) radiusKm() float64 {
	place, text := r.place(colRadius)
	if text == "" {
		return 0
	}
	perKm := 1.0
	if place.unit == "m" {
		perKm = 1000
	}
	if place.unit == "m" && thousandsOfMetres.MatchString(text) {
		r.fail(colRadius, input.Quote(text)+" is ambiguous: its point may separate thousands or decimals", "write whole metres")
	}
	km := field(r, colRadius, func(s string) (float64, error) { return input.ParseFloat(s, 0, network.MaxRadiusKm*perKm) }) / perKm
	if km == 0 {
		return 0
	}
	return max(km, network.MinRadiusKm)
}

var thousandsOfMetres = regexp.MustCompile(`^\d{1,3}\.\d{3}$`)
