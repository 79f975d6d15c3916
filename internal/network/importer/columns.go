package importer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/internal/base/input"
)

// column is what a column of a plan means, under the name that the manual gives it.
type column string

const (
	colName    column = "node"
	colGNBName column = "gnb_name"
	colENBName column = "enb_name"
	colType    column = "type"
	colPLMN    column = "plmn"
	colPLMNs   column = "plmns"
	colMCC     column = "mcc"
	colMNC     column = "mnc"
	colNodeID  column = "node_id"
	colGNBID   column = "gnb_id"
	colENBID   column = "enb_id"
	colNGENBID column = "ng_enb_id"
	colBits    column = "id_bits"
	colCell    column = "cell"
	colNCI     column = "nci"
	colECI     column = "eci"
	colCGI     column = "cgi"
	colTAC     column = "tac"
	colAreas   column = "emergency_areas"
	colLat     column = "lat"
	colLon     column = "lon"
	colRadius  column = "radius_km"
)

// spellings has the headings of each column, as input.Keyword leaves them. A plan may have
// one of the first kind. Those after the bar are operators' words and the names of
// TS 28.541 and TS 28.658. They often stand beside another, and then only fill its gaps.
var spellings = map[column]string{
	colName:    "node nodename gnbname | nename managedelement managedelementid",
	colGNBName: "| gnodebname gnbcuname gnodebfunctionname",
	colENBName: "| enbname enodebname ngenbname enodebfunctionname",
	colType:    "type nodetype rat | technology tech radio",
	colPLMN:    "plmn plmnid mccmnc |",
	colPLMNs:   "| plmns plmnlist plmnidlist",
	colMCC:     "mcc | mobilecountrycode",
	colMNC:     "mnc | mobilenetworkcode",
	colNodeID:  "nodeid |",
	colGNBID:   "gnbid gnodebid | gnbidentifier",
	colENBID:   "enbid enodebid | enbidentifier",
	colNGENBID: "ngenbid |",
	colBits:    "idbits idlength gnbidlength | gnodebidlength gnbidbits gnbidbitlength",
	colCell:    "cell cellid localcellid celllocalid | lcrid",
	colNCI:     "nci ncieci | nrcellidentity",
	colECI:     "eci | eutrancellidentity eutracellidentity",
	colCGI:     "| cgi ncgi nrcgi ecgi",
	colTAC:     "tac trackingareacode | nrtac 5gstac 5gtac ltetac",
	colAreas:   "emergencyareas emergencyarea emergencyareaids emergencyareaid eai eais | emergencyareaidlist",
	colLat:     "lat latitude | celllatitude antennalatitude sitelatitude",
	colLon:     "lon long lng longitude | celllongitude antennalongitude sitelongitude",
	colRadius:  "| radius cellradius range cellrange coverageradius",
}

// heading is what the text above a column says.
type heading struct {
	column column
	// spare marks a spelling of the second kind.
	spare bool
	unit  string
	index int
}

var headings = func() map[string]heading {
	all := map[string]heading{}
	for c, words := range spellings {
		spare := false
		for word := range strings.FieldsSeq(words) {
			if word == "|" {
				spare = true
			} else {
				all[word] = heading{column: c, spare: spare}
			}
		}
	}
	return all
}()

// recognise finds the column of a heading, which may end in a unit: "TAC (hex)".
// A radius must have one, since vendors use both.
func recognise(text string) (heading, bool) {
	folded := input.Keyword(text)
	for _, unit := range []string{"", "hex", "dec", "deg", "km", "m"} {
		name, ends := strings.CutSuffix(folded, unit)
		if h, known := headings[name]; ends && known && (h.column == colRadius) == (unit == "km" || unit == "m") {
			h.unit = unit
			return h, true
		}
	}
	return heading{}, false
}

// header is where a plan has its columns.
type header struct {
	// fields ends with the last one that has a heading.
	fields []string
	// columns has the places of each column, the preferred one first.
	columns map[column][]heading
	// openCelliD marks that database's export, whose words have meanings of their own.
	openCelliD bool
}

func (h *header) has(columns ...column) bool {
	return slices.ContainsFunc(columns, func(c column) bool { return h.columns[c] != nil })
}

// ignored lists the headings of the columns that are not read.
func (h *header) ignored() []string {
	rest := slices.Clone(h.fields)
	for _, places := range h.columns {
		for _, place := range places {
			rest[place.index] = ""
		}
	}
	return slices.DeleteFunc(rest, func(text string) bool { return text == "" })
}

func newHeader(fields []string) (header, error) {
	h := header{fields: trimEmpty(fields), columns: map[column][]heading{}}
	if h.findOpenCelliD() {
		return h, nil
	}
	for i, text := range h.fields {
		place, known := recognise(text)
		place.index = i
		switch others := h.columns[place.column]; {
		case !known:
		case place.spare:
			h.columns[place.column] = append(others, place)
		case others != nil && !others[0].spare:
			return h, input.Mistake(fmt.Sprintf("the columns %s and %s both give %s", input.Quote(fields[others[0].index]), input.Quote(text), place.column), "remove or rename one")
		default:
			h.columns[place.column] = append([]heading{place}, others...)
		}
	}
	// Vendors write a CGI in many ways, so it is read only where nothing else will do.
	if h.identifiesCells() {
		delete(h.columns, colCGI)
	}
	if !h.has(colLat) {
		delete(h.columns, colRadius)
	}
	return h, h.check()
}

func (h *header) identifiesCells() bool {
	return h.has(colNCI, colECI) || h.has(colCell) && h.has(colNodeID, colGNBID, colENBID, colNGENBID)
}

func (h *header) check() error {
	switch {
	case len(h.columns) < 2:
		return input.Mistake(notRecognised, whatIsRead)
	case !h.has(colTAC):
		return h.lacks("the header has no tac column", "add one", colTAC)
	case !h.identifiesCells() && !h.has(colCGI):
		return h.lacks("the header does not identify the cells", "give the columns node_id and cell, or nci, or eci", colNodeID, colGNBID, colENBID, colCell)
	case h.has(colMCC) != h.has(colMNC), h.has(colLat) != h.has(colLon):
		return h.lacks("the header has only one of a pair of columns", "give mcc with mnc, and lat with lon", colLat, colLon)
	}
	// No other heading resembles this one, and without it warnings would miss their cells.
	return h.misspelt(colAreas)
}

func (h *header) lacks(cause, remedy string, wanted ...column) error {
	if err := h.misspelt(wanted...); err != nil {
		return err
	}
	return input.Mistake(cause, remedy)
}

// misspelt returns the mistake of a heading that is nearly that of a missing column.
func (h *header) misspelt(wanted ...column) error {
	// A short heading is not taken for a typo: pci is not nci, and alt is not lat.
	const shortestTypo = 6
	known := slices.Sorted(maps.Keys(headings))
	for _, text := range h.ignored() {
		word := input.Keyword(text)
		near, ok := input.Nearest(word, known)
		if c := headings[near].column; ok && len(word) >= shortestTypo && word != "altitude" && slices.Contains(wanted, c) && !h.has(c) {
			return input.Mistake("the column "+input.Quote(text)+" is not known", fmt.Sprintf("did you mean %q? Otherwise remove it", c))
		}
	}
	return nil
}

func trimEmpty(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}
