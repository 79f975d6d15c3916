package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/pwsim/pwsim/internal/base/input"
)

// column is what a column of a plan means, under the name that the manual gives it.
type column string

const (
	colName   column = "node"
	colType   column = "type"
	colPLMN   column = "plmn"
	colMCC    column = "mcc"
	colMNC    column = "mnc"
	colNodeID column = "node_id"
	colGNBID  column = "gnb_id"
	colENBID  column = "enb_id"
	colBits   column = "id_bits"
	colCell   column = "cell"
	colNCI    column = "nci"
	colECI    column = "eci"
	colTAC    column = "tac"
	colAreas  column = "emergency_areas"
	colLat    column = "lat"
	colLon    column = "lon"
)

// headings has the spellings of each column, as fold leaves them.
var headings = map[string]column{
	"node": colName, "nodename": colName, "gnbname": colName,
	"type": colType, "nodetype": colType, "rat": colType,
	"plmn": colPLMN, "plmnid": colPLMN, "mccmnc": colPLMN, "mcc": colMCC, "mnc": colMNC,
	"nodeid": colNodeID, "gnbid": colGNBID, "gnodebid": colGNBID, "enbid": colENBID, "ngenbid": colENBID, "enodebid": colENBID,
	"idbits": colBits, "idlength": colBits, "gnbidlength": colBits,
	"cell": colCell, "cellid": colCell, "localcellid": colCell, "celllocalid": colCell,
	"nci": colNCI, "ncieci": colNCI, "eci": colECI,
	"tac": colTAC, "trackingareacode": colTAC,
	"emergencyareas": colAreas, "emergencyarea": colAreas, "emergencyareaids": colAreas, "emergencyareaid": colAreas, "eai": colAreas, "eais": colAreas,
	"lat": colLat, "latitude": colLat, "lon": colLon, "long": colLon, "lng": colLon, "longitude": colLon,
}

// fold keeps the letters and digits of a heading, in lower case.
func fold(heading string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, heading)
}

// recognise finds the column of a heading, which may end in a unit: "TAC (hex)".
func recognise(heading string) (c column, hex, known bool) {
	folded := fold(heading)
	for _, unit := range []string{"", "hex", "dec", "deg"} {
		if name, ends := strings.CutSuffix(folded, unit); ends && headings[name] != "" {
			return headings[name], unit == "hex", true
		}
	}
	return "", false, false
}

// header is where a plan has its columns.
type header struct {
	// fields ends with the last one that has a heading.
	fields  []string
	index   map[column]int
	hex     map[column]bool
	ignored []string
}

func (h header) has(columns ...column) bool {
	return slices.ContainsFunc(columns, func(c column) bool { _, ok := h.index[c]; return ok })
}

func newHeader(fields []string) (header, error) {
	h := header{fields: trimEmpty(fields), index: map[column]int{}, hex: map[column]bool{}}
	for i, heading := range h.fields {
		switch c, hex, known := recognise(heading); {
		case known && h.has(c):
			return h, input.Mistake(fmt.Sprintf("the columns %s and %s both give %s", input.Quote(fields[h.index[c]]), input.Quote(heading), c), "remove or rename one")
		case known:
			h.index[c], h.hex[c] = i, hex
		case heading != "":
			h.ignored = append(h.ignored, heading)
		}
	}
	return h, h.check()
}

func (h header) check() error {
	if len(h.index) < 2 {
		return input.Mistake(notRecognised, whatIsRead)
	}
	// A short heading is not taken for a typo: pci is not nci, and alt is not lat.
	const shortestTypo = 6
	spellings := slices.Sorted(maps.Keys(headings))
	for _, heading := range h.ignored {
		if near, ok := input.Nearest(fold(heading), spellings); ok && len(fold(heading)) >= shortestTypo && !h.has(headings[near]) {
			return input.Mistake("the column "+input.Quote(heading)+" is not known", fmt.Sprintf("did you mean %q? Otherwise remove it", headings[near]))
		}
	}
	switch {
	case !h.has(colTAC):
		return input.Mistake("the header has no tac column", "add one")
	case !h.has(colNCI, colECI) && (!h.has(colCell) || !h.has(colNodeID, colGNBID, colENBID)):
		return input.Mistake("the header does not identify the cells", "give the columns node_id and cell, or nci, or eci")
	case h.has(colMCC) != h.has(colMNC), h.has(colLat) != h.has(colLon):
		return input.Mistake("the header has only one of a pair of columns", "give mcc with mnc, and lat with lon")
	}
	return nil
}

func trimEmpty(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}
