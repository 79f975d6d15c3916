package importer

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/base/text"
	"github.com/pwsim/pwsim/internal/network"
	"github.com/pwsim/pwsim/ran"
)

// maxRows bounds the cells, so that their network file stays within its limits.
const maxRows = 400_000

// plan gathers rows into nodes, in the order in which they first appear.
type plan struct {
	*table
	plmn     cells.PLMN
	gnbBits  uint8
	withMMEs bool
	slices   []cells.Slice

	nodes []ran.NodeConfig
	// lines has the first line of each node.
	lines     []int
	byID      map[cells.NodeID]int
	cellLines map[cells.CGI]int32
	mistakes  input.Mistakes
	// olderRadios counts the rows of 2G and 3G cells.
	olderRadios int
	// assumedNG is set once an LTE node has become an ng-eNB for want of MMEs.
	assumedNG bool
	sightings sightings
}

func (c *conversion) readPlan(text input.Text) error {
	plmn, err := network.ParsePLMN(cmp.Or(c.opts.PLMN, network.DefaultPLMN))
	if err != nil {
		return input.About("--plmn", err)
	}
	if c.opts.IDBits != 0 {
		if err := (cells.NodeID{Bits: c.opts.IDBits}).Validate(); err != nil {
			return input.About("--id-bits", err)
		}
	}
	p := plan{plmn: plmn, gnbBits: c.opts.IDBits, withMMEs: len(c.opts.MMEs) > 0, byID: map[cells.NodeID]int{}, cellLines: map[cells.CGI]int32{}}
	if p.sightings.latest = map[cells.CGI]sighting{}; c.opts.PLMN != "" {
		p.sightings.only = &plmn
	}
	if p.slices = defaultSlices; c.opts.Slice != nil {
		p.slices = []cells.Slice{*c.opts.Slice}
	}
	if p.table, err = openTable(text); err != nil {
		return err
	}
	p.readRows()
	p.byID, p.cellLines, p.sightings.latest = nil, nil, nil // which makes room for the tables of the check
	if p.check(); p.mistakes.Err() != nil {
		return p.mistakes.Err()
	}
	c.Network.Nodes = p.nodes
	c.noteAssumed(&p)
	c.noteUnread(&p)
	return nil
}

func (p *plan) readRows() {
	for !p.mistakes.Full() {
		r, err := p.next()
		switch p.mistakes.Add(err); {
		case r == nil:
			return
		case err != nil:
		case len(p.cellLines) == maxRows:
			p.mistakes.Add(&input.Error{File: p.file, Line: r.line, Cause: fmt.Sprintf("the plan passes the limit of %d rows", maxRows), Remedy: "import it in parts"})
			return
		case r.isOlderRadio():
			p.olderRadios++
		case p.openCelliD:
			p.addSighting(r)
		default:
			if id, cell := p.readCell(r, r.plmn(p.plmn)); r.err == nil {
				r.err = p.addCell(r, id, cell)
			}
			p.mistakes.Add(input.At(p.file, r.line, r.err))
		}
	}
}

func (p *plan) readCell(r *row, plmn cells.PLMN) (cells.NodeID, cells.Cell) {
	id, assumedNG := r.nodeType(p.withMMEs)
	id.PLMN, p.assumedNG = plmn, p.assumedNG || assumedNG
	id, cellID := r.identity(id, p.gnbBits)
	cell := cells.Cell{ID: cellID, TAC: cells.TAC(r.number(colTAC, uint64(id.MaxTAC()))), EmergencyAreas: r.emergencyAreas(), Position: r.position()}
	if plmns := r.plmns(); len(plmns) > 1 || len(plmns) == 1 && plmns[0] != plmn {
		cell.PLMNs = plmns
	}
	if cell.Position != nil {
		cell.RadiusKm = r.radiusKm()
	}
	return id, cell
}

func (p *plan) addCell(r *row, id cells.NodeID, cell cells.Cell) error {
	node := ran.NodeConfig{ID: id}
	if c := r.nameColumn(id); c != "" {
		if node.Name = field(r, c, network.ParseName); r.err != nil {
			return r.err
		}
	} else if node.Name = defaultName(id); len(p.nodes) > 0 && id.PLMN != p.nodes[0].ID.PLMN {
		node.Name += "@" + id.PLMN.String()
	}
	cgi := id.CGIOf(cell)
	if first, twice := p.cellLines[cgi]; twice {
		return input.Mistake(fmt.Sprintf("the cell %s is already on line %d", cgi, first), "give each cell one row")
	}
	p.cellLines[cgi] = int32(r.line)
	switch i, known := p.byID[id]; {
	case !known:
		if node.Cells = []cells.Cell{cell}; !id.ENB {
			node.Slices = p.slices
		}
		p.byID[id] = len(p.nodes)
		p.nodes, p.lines = append(p.nodes, node), append(p.lines, r.line)
	case p.nodes[i].Name != node.Name:
		return input.Mistake(fmt.Sprintf("%s is named %q here and %q on line %d", id, node.Name, p.nodes[i].Name, p.lines[i]), "give a node one name, and each node its own id")
	default:
		p.nodes[i].Cells = append(p.nodes[i].Cells, cell)
	}
	return nil
}

func (p *plan) check() {
	if len(p.nodes) == 0 && p.mistakes.Err() == nil {
		p.mistakes.Add(input.At(p.file, p.above+1, p.whyEmpty()))
	}
	for i, node := range p.nodes {
		p.mistakes.Add(input.At(p.file, p.lines[i], input.About(node.Name, node.Validate())))
	}
	for clash := range network.Clashes(p.nodes) {
		p.mistakes.Add(input.At(p.file, p.lines[clash.Later], input.Mistake(fmt.Sprintf("%s (see line %d)", clash.Cause, p.lines[clash.Earlier]),
			"give all rows of a node the same type, PLMN, id and id_bits, and each node its own name")))
		if p.mistakes.Full() {
			break
		}
	}
}

func (p *plan) whyEmpty() error {
	switch {
	case p.sightings.impossible > 0:
		return p.sightings.firstImpossible
	case p.sightings.otherPLMN > 0:
		return input.Mistake("the export has no LTE or NR cell of "+p.plmn.String(), "check --plmn")
	case p.olderRadios > 0:
		return input.Mistake("the plan has only 2G and 3G cells", "give one with LTE or NR cells")
	}
	return input.Mistake("there is no row below the header", "add one for each cell")
}

func (c *conversion) noteAssumed(p *plan) {
	switch given := p.has(colPLMN, colMCC, colPLMNs, colCGI); {
	case p.openCelliD:
		c.noteSightings(p)
	case !given && c.opts.PLMN == "":
		c.notef("the plan has no plmn column, so the PLMN is 001-01; choose another with --plmn")
	case given && c.opts.PLMN != "":
		c.notef("--plmn was not used: the plan gives the PLMN")
	}
	switch given := p.has(colBits); {
	case !given && c.opts.IDBits == 0:
		c.notef("the plan has no id_bits column, so a gNB id has %d bits and an LTE node's %d; add the column, or import it with --id-bits for gNBs",
			network.DefaultIDBits(cells.NR), network.DefaultIDBits(cells.EUTRA))
	case given && c.opts.IDBits != 0:
		c.notef("--id-bits was not used: the plan has an id_bits column")
	}
	if !p.has(colType, colNCI, colECI, colCGI, colGNBID, colENBID, colNGENBID) {
		c.notef("the plan has no type column, so every node is a gNB")
	}
	if p.assumedNG {
		c.notef("the LTE nodes are ng-eNBs, which connect to AMFs; with --mme they are eNBs")
	}
}

func (c *conversion) noteUnread(p *plan) {
	if p.olderRadios > 0 {
		c.notef("left out: %s of 2G and 3G cells", text.Count(p.olderRadios, "row"))
	}
	if ignored := p.ignored(); len(ignored) > 0 && !p.openCelliD {
		var advice string
		if !p.has(colRadius) && p.has(colLat) && slices.ContainsFunc(ignored, func(text string) bool { return headings[input.Keyword(text)].column == colRadius }) {
			advice = "; a radius is read if its heading ends in (km) or (m)"
		}
		for i, heading := range ignored {
			ignored[i] = input.Quote(heading)
		}
		c.notef("columns that were not read: %s%s", strings.Join(ignored, ", "), advice)
	}
	for i, heading := range p.fields {
		if place, _ := recognise(heading); p.has(place.column) && !p.openCelliD && p.columns[place.column][0].index != i {
			c.notef("the column %s was read only where %s is empty", input.Quote(heading), input.Quote(p.fields[p.columns[place.column][0].index]))
		}
	}
	if p.above > 0 {
		c.notef("the header is on line %d; nothing above it was read", p.above+1)
	}
	if p.shortLine != 0 {
		c.notef("some rows, first on line %d, have fewer fields than the header; their last columns were taken as empty", p.shortLine)
	}
}
