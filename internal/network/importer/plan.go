package importer

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// maxRows is more than a network file can list one by one.
const maxRows = 400_000

// plan gathers rows into nodes, in the order in which they first appear.
type plan struct {
	plmn    cells.PLMN
	gnbBits uint8

	nodes []ran.NodeConfig
	// lines has the first line of each node.
	lines     []int
	byID      map[cells.NodeID]int
	cellLines map[cells.CGI]int
}

func (r *Result) readPlan(text input.Text, opts Options) error {
	plmn, err := network.ParsePLMN(cmp.Or(opts.PLMN, "001-01"))
	if err != nil {
		return input.About("--plmn", err)
	}
	if opts.IDBits != 0 {
		if err := (cells.NodeID{Bits: opts.IDBits}).Validate(); err != nil {
			return input.About("--id-bits", err)
		}
	}
	t, err := openTable(text)
	if err != nil {
		return err
	}
	p := plan{plmn: plmn, gnbBits: opts.IDBits, byID: map[cells.NodeID]int{}, cellLines: map[cells.CGI]int{}}
	for {
		row, err := t.next()
		if err != nil {
			return err
		}
		if row == nil {
			break
		}
		if err := p.add(row); err != nil {
			return input.At(t.file, row.line, err)
		}
	}
	r.Network.Nodes = p.nodes
	r.notePlan(t, opts)
	return p.check(t)
}

func (p *plan) add(r *row) error {
	id, cellID := r.identity(p.plmn, p.gnbBits)
	cell := cells.Cell{ID: cellID, TAC: cells.TAC(r.number(colTAC, uint64(cells.MaxTAC))), EmergencyAreas: r.emergencyAreas(), Position: r.position()}
	node := newNode(id, cell)
	if r.has(colName) {
		node.Name = field(r, colName, network.ParseName)
	} else if len(p.nodes) > 0 && id.PLMN != p.nodes[0].ID.PLMN {
		node.Name += "@" + id.PLMN.String()
	}
	if r.err != nil {
		return r.err
	}
	cgi := id.CGI(cellID)
	if first, twice := p.cellLines[cgi]; twice {
		return input.Mistake(fmt.Sprintf("the cell %s is already on line %d", cgi, first), "give each cell one row")
	}
	if p.cellLines[cgi] = r.line; len(p.cellLines) > maxRows {
		return input.Mistake(fmt.Sprintf("the plan passes the limit of %d rows", maxRows), "import it in parts")
	}
	switch i, known := p.byID[id]; {
	case !known:
		node.Slices = []cells.Slice{{SST: 1}}
		p.byID[id] = len(p.nodes)
		p.nodes, p.lines = append(p.nodes, node), append(p.lines, r.line)
	case p.nodes[i].Name != node.Name:
		return input.Mistake(fmt.Sprintf("%s is named %q here and %q on line %d", id, node.Name, p.nodes[i].Name, p.lines[i]), "give a node one name, and each node its own id")
	default:
		p.nodes[i].Cells = append(p.nodes[i].Cells, cell)
	}
	return nil
}

func (p *plan) check(t *table) error {
	if len(p.nodes) == 0 {
		return input.At(t.file, t.above+1, input.Mistake("there is no row below the header", "add one for each cell"))
	}
	for i, node := range p.nodes {
		if err := node.Validate(); err != nil {
			return input.At(t.file, p.lines[i], input.About(node.Name, err))
		}
	}
	if earlier, later, err := network.FindClash(p.nodes); err != nil {
		return input.At(t.file, p.lines[later], input.Mistake(fmt.Sprintf("%v (see line %d)", err, p.lines[earlier]),
			"give all rows of a node the same type, PLMN, id and id_bits, and each node its own name"))
	}
	return nil
}

func (r *Result) notePlan(t *table, opts Options) {
	switch given := t.has(colPLMN, colMCC); {
	case !given && opts.PLMN == "":
		r.notef("the plan has no plmn column, so the PLMN is 001-01; choose another with --plmn")
	case given && opts.PLMN != "":
		r.notef("--plmn was not used: the plan gives the PLMN")
	}
	switch given := t.has(colBits); {
	case !given && opts.IDBits == 0:
		r.notef("the plan has no id_bits column, so a gNB id has %d bits and an ng-eNB id %d; add the column, or use --id-bits for gNBs",
			network.DefaultIDBits(cells.NR), network.DefaultIDBits(cells.EUTRA))
	case given && opts.IDBits != 0:
		r.notef("--id-bits was not used: the plan has an id_bits column")
	}
	if !t.has(colType, colNCI, colECI, colGNBID, colENBID) {
		r.notef("the plan has no type column, so every node is a gNB")
	}
	if len(t.ignored) > 0 {
		quoted := make([]string, len(t.ignored))
		for i, heading := range t.ignored {
			quoted[i] = input.Quote(heading)
		}
		r.notef("columns that were not read: %s", strings.Join(quoted, ", "))
	}
	if t.above > 0 {
		r.notef("the header is on line %d; nothing above it was read", t.above+1)
	}
	if t.shortLine != 0 {
		r.notef("some rows, first on line %d, have fewer fields than the header; their last columns were taken as empty", t.shortLine)
	}
}
