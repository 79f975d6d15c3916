package importer

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
)

// In these countries MNCs have three digits, so a two-digit one has lost a zero (ITU-T E.212).
var longMNC = regexp.MustCompile(`^(302|31[0-6]|334|722|732)$`)

func (r *row) plmn(fallback cells.PLMN) cells.PLMN {
	switch {
	case r.has(colPLMN):
		return field(r, colPLMN, parsePlanPLMN)
	case r.has(colMCC):
		return field(r, colMNC, func(mnc string) (cells.PLMN, error) { return joinPLMN(r.text(colMCC), mnc) })
	case r.has(colCGI):
		return field(r, colCGI, network.ParseCGI).PLMN
	case r.has(colPLMNs):
		return append(field(r, colPLMNs, parsePLMNs), fallback)[0]
	}
	return fallback
}

func joinPLMN(mcc, mnc string) (cells.PLMN, error) {
	if mcc != "" && len(mcc) < 3 || len(mnc) == 2 && longMNC.MatchString(mcc) {
		return cells.PLMN{}, input.Mistake(fmt.Sprintf("MCC %s with MNC %s seems to have lost leading zeros", input.Quote(mcc), input.Quote(mnc)),
			"format both columns as text and put the zeros back, or give one plmn column, such as 001-01")
	}
	return network.ParsePLMN(mcc + "-" + mnc)
}

// managedPLMN matches a PLMNId as management systems export it: {mcc=262, mnc=01}.
// Some keep the MNC as a number, beside its length.
var managedPLMN = regexp.MustCompile(`(?i)mcc\W+(\d+)\W+mnc\W+(\d+)(?:\W+mncLength\W+([23]))?`)

func parsePlanPLMN(s string) (cells.PLMN, error) {
	if !strings.ContainsAny(s, "=:") {
		return network.ParsePLMN(s)
	}
	parts := managedPLMN.FindStringSubmatch(s)
	switch {
	case parts == nil:
		return network.ParsePLMN(s)
	case parts[3] != "":
		return network.ParsePLMN(fmt.Sprintf("%03s-%0*s", parts[1], int(parts[3][0]-'0'), parts[2]))
	}
	return joinPLMN(parts[1], parts[2])
}

func parsePLMNs(s string) ([]cells.PLMN, error) {
	var items []string
	if strings.ContainsAny(s, "mM") {
		items = managedPLMN.FindAllString(s, network.MaxListed+1)
	}
	if items == nil {
		for item := range strings.FieldsFuncSeq(s, func(c rune) bool { return strings.ContainsRune(" ,;|[]", c) }) {
			if items = append(items, item); len(items) > network.MaxListed {
				break
			}
		}
	}
	if len(items) == 0 {
		items = []string{} // which ParseEach refuses
	}
	if err := network.CheckListLength(len(items)); err != nil {
		return nil, err
	}
	return input.ParseEach(items, parsePlanPLMN)
}

func (r *row) plmns() []cells.PLMN {
	if r.text(colPLMNs) == "" {
		return nil
	}
	return field(r, colPLMNs, parsePLMNs)
}

// isOlderRadio reports a 2G or 3G cell, which a plan of all technologies also lists.
func (r *row) isOlderRadio() bool {
	return slices.Contains([]string{"2g", "3g", "gsm", "umts", "wcdma", "cdma"}, input.Keyword(r.text(colType)))
}

// technologies has operators' words for a type of node.
var technologies = map[string]string{"5g": "nr", "5gnr": "nr", "5gsa": "nr", "4g": "lte", "4glte": "lte", "ltefdd": "lte", "ltetdd": "lte", "eutran": "lte"}

// nodeType returns an id that has only its type, and whether MMEs would make it an eNB.
func (r *row) nodeType(withMMEs bool) (id cells.NodeID, assumedNG bool) {
	word := "gnb"
	switch {
	case r.has(colType):
		word = field(r, colType, func(s string) (string, error) { return cmp.Or(technologies[input.Keyword(s)], s), nil })
	case r.text(colNGENBID) != "":
		word = "ng-enb"
	case r.text(colENBID) != "", r.text(colECI) != "", r.has(colCGI) && field(r, colCGI, network.ParseCGI).RAT == cells.EUTRA:
		word = "enb"
	}
	id, err := network.ParseType(word, true)
	r.check(colType, err)
	assumedNG = id.ENB && !withMMEs
	id.ENB = id.ENB && withMMEs
	return id, assumedNG
}

// nameColumn returns the column that names the row's node, or "".
func (r *row) nameColumn(id cells.NodeID) column {
	own := colGNBName
	if id.RAT == cells.EUTRA {
		own = colENBName
	}
	switch {
	case r.has(colName) && (r.text(colName) != "" || !r.has(own)):
		return colName
	case r.has(own):
		return own
	}
	return ""
}

// identity completes the row's node and returns its cell, from their ids or from
// a whole NCI or ECI. A row that gives both must agree with itself.
func (r *row) identity(id cells.NodeID, gnbBits uint8) (cells.NodeID, cells.ID) {
	part, whole := r.filled(colNodeID, colGNBID, colENBID, colNGENBID), r.filled(colNCI, colECI, colCGI)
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
	id, cell := splitIdentity(id, r.wholeIdentity(whole, id))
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

// wholeIdentity reads an NCI or ECI, which may be written as a CGI.
func (r *row) wholeIdentity(c column, node cells.NodeID) uint64 {
	if c != colCGI && !strings.Contains(r.text(c), "/") {
		return r.number(c, 1<<node.RAT.IdentityBits()-1)
	}
	cgi := field(r, c, network.ParseCGI)
	if cgi.PLMN != node.PLMN || cgi.RAT != node.RAT {
		r.fail(c, fmt.Sprintf("%s is not an %s cell of %s, as the rest of the row says", cgi, node.RAT, node.PLMN), "correct one of them")
	}
	return cgi.Identity
}
