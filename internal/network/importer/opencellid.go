package importer

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
)

// colUpdated is when OpenCelliD last saw a cell, in Unix time.
const colUpdated column = "updated"

// openCelliDFields is the header that the exports for one country leave out.
var openCelliDFields = strings.Split("radio,mcc,net,area,cell,unit,lon,lat,range,samples,changeable,created,updated,averageSignal", ",")

var openCelliDRow = regexp.MustCompile(`^(GSM|UMTS|CDMA|LTE|NR)([,;\t]-?[\d.]*){13}$`)

// findOpenCelliD recognises the header of an export. Its cell is a whole NCI or
// ECI, its area a TAC, and its range is in metres.
func (h *header) findOpenCelliD() bool {
	words := make([]string, len(h.fields))
	for i, text := range h.fields {
		words[i] = input.Keyword(text)
	}
	found := map[column][]heading{}
	for word, c := range map[string]column{
		"radio": colType, "mcc": colMCC, "net": colMNC, "area": colTAC, "cell": colNCI,
		"lat": colLat, "lon": colLon, "range": colRadius, "updated": colUpdated,
	} {
		if i := slices.Index(words, word); i >= 0 {
			found[c] = []heading{{column: c, index: i, unit: "m"}}
		} else if !slices.Contains([]column{colLat, colLon, colRadius, colUpdated}, c) {
			return false
		}
	}
	h.columns, h.openCelliD = found, true
	return true
}

// sightings is what a plan needs for OpenCelliD's rows. They come from phones, so
// some are impossible, and a cell that changed its TAC has a row for each.
type sightings struct {
	// only is the PLMN to keep, if it is set.
	only   *cells.PLMN
	latest map[cells.CGI]sighting
	// These count the rows that were left out.
	otherPLMN, outdated, impossible int
	firstImpossible                 error
}

// sighting is when a cell was last seen, and where among the plan's nodes it is kept.
type sighting struct {
	updated    uint64
	node, cell int32
}

// openCelliDPLMN puts back the zeros of an MCC and an MNC that are kept as numbers.
func (r *row) openCelliDPLMN(only *cells.PLMN) (plmn cells.PLMN, wanted bool) {
	number := func(c column) int {
		return field(r, c, func(s string) (int, error) {
			n, err := r.parser(c, 999)(withoutLeadingZeros(s))
			return int(n), err
		})
	}
	mcc, mnc := fmt.Sprintf("%03d", number(colMCC)), number(colMNC)
	if only != nil {
		onlyMNC, _ := strconv.Atoi(only.MNC())
		return *only, only.MCC() == mcc && onlyMNC == mnc
	}
	digits := 2
	if longMNC.MatchString(mcc) {
		digits = 3
	}
	plmn, err := cells.ParsePLMN(fmt.Sprintf("%s-%0*d", mcc, digits, mnc))
	r.check(colMNC, err)
	return plmn, true
}

var exportedValues = regexp.MustCompile(`^(LTE|NR)( -?\d+){4}( -?\d*)( (-?\d+(\.\d+)?)?){2}$`)

// isAsExported tells a phone's wrong value from one that a spreadsheet or a person
// has damaged. The second kind is a mistake, since it may affect most rows.
func (r *row) isAsExported() bool {
	var values []string
	for _, c := range []column{colType, colMCC, colMNC, colTAC, colNCI, colRadius, colLat, colLon} {
		values = append(values, r.text(c))
	}
	return exportedValues.MatchString(strings.Join(values, " "))
}

func (p *plan) addSighting(r *row) {
	s := &p.sightings
	plmn, wanted := r.openCelliDPLMN(s.only)
	if !wanted && r.err == nil {
		s.otherPLMN++
		return
	}
	id, cell := p.readCell(r, plmn)
	var updated uint64
	if r.text(colUpdated) != "" {
		// A spreadsheet may have made a date of it, which costs only the order.
		updated, _ = r.parser(colUpdated, math.MaxUint64)(r.text(colUpdated))
	}
	if r.err != nil && !r.isAsExported() {
		p.mistakes.Add(input.At(p.file, r.line, r.err))
		return
	}
	if r.err != nil {
		if s.impossible++; s.impossible == 1 {
			s.firstImpossible = input.At(p.file, r.line, r.err)
		}
		return
	}
	cgi := id.CGIOf(cell)
	if kept, twice := s.latest[cgi]; twice {
		if s.outdated++; updated >= kept.updated {
			p.nodes[kept.node].Cells[kept.cell], s.latest[cgi] = cell, sighting{updated, kept.node, kept.cell}
		}
	} else if err := p.addCell(r, id, cell); err != nil {
		p.mistakes.Add(input.At(p.file, r.line, err))
	} else {
		node := p.byID[id]
		s.latest[cgi] = sighting{updated, int32(node), int32(len(p.nodes[node].Cells) - 1)}
	}
}

func (c *conversion) noteSightings(p *plan) {
	s := p.sightings
	if s.only == nil {
		plmns := map[cells.PLMN]bool{}
		for _, node := range p.nodes {
			plmns[node.ID.PLMN] = true
		}
		c.notef("OpenCelliD drops the leading zeros of an MNC, which were put back as is usual in each country; the export has %s, the first being %s, and --plmn keeps one",
			text.Count(len(plmns), "PLMN"), p.nodes[0].ID.PLMN)
	} else if s.otherPLMN > 0 {
		c.notef("left out: %s of other PLMNs than %s", text.Count(s.otherPLMN, "row"), s.only)
	}
	if s.outdated > 0 {
		c.notef("left out: %s of cells that a later row describes", text.Count(s.outdated, "row"))
	}
	if s.impossible > 0 {
		c.notef("left out: %s that no cell can have; the first is %v", text.Count(s.impossible, "row"), s.firstImpossible)
	}
}
