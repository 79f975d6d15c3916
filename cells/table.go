package cells

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// What NGAP can report about one node (TS 38.413 9.4.7).
const (
	maxEUTRACells     = 256
	maxTAIs           = 2048 // so that a PWS Restart Indication holds them
	maxTACs           = 256
	maxEmergencyAreas = 256 // of one cell, so that a PWS Restart Indication holds them
)

// Position is a place in degrees, north and east positive.
type Position struct {
	Lat, Lon float64
}

// Cell is one cell's configuration.
type Cell struct {
	ID             ID
	TAC            TAC
	EmergencyAreas []EmergencyAreaID
	// PLMNs is what the cell broadcasts in a shared RAN. Its CGI has the first, and
	// it has a TAI in each. With none, it broadcasts the PLMN of its node's id.
	PLMNs []PLMN
	// Position is optional. It plays no part in matching a Warning Area List.
	Position *Position
	// RadiusKm is how far the cell reaches from Position; 0 is DefaultRadiusKm.
	RadiusKm float64
}

// DefaultRadiusKm is the reach of a cell that states none.
const DefaultRadiusKm = 1.0

// ReachKm returns RadiusKm, or else the default.
func (c Cell) ReachKm() float64 { return cmp.Or(c.RadiusKm, DefaultRadiusKm) }

// Table is a node's cells in ascending order. Other packages refer to a cell by
// its index in that order. A Table never changes.
type Table struct {
	node  NodeID
	cells []Cell
	// base is the CGI of cell 0, which saves working it out for each item of a list.
	base CGI
	// consecutive is set if the cell ids have no gaps, as is usual. An id and its index
	// then differ by first, so a long list need not touch the cells' memory.
	consecutive bool
	first       ID
	// plmns numbers the PLMNs for taiKey. It is nil unless a cell has its own.
	plmns []PLMN
	// Sorted slices, not maps: most nodes have three cells, and a fleet has
	// 100,000 tables.
	byTAI, byEmergencyArea index
}

// NewTable checks a node's cells and indexes them.
func NewTable(node NodeID, cells []Cell) (*Table, error) {
	if err := node.Validate(); err != nil {
		return nil, err
	}
	if len(cells) == 0 {
		return nil, errors.New("a node needs at least one cell")
	}
	if node.RAT == EUTRA && len(cells) > maxEUTRACells {
		return nil, fmt.Errorf("an %s has at most %d cells, not %d", node.Type(), maxEUTRACells, len(cells))
	}
	t := &Table{node: node, base: node.CGI(0), cells: slices.Clone(cells), byTAI: make(index, 0, len(cells))}
	slices.SortFunc(t.cells, func(a, b Cell) int { return cmp.Compare(a.ID, b.ID) })
	for i, c := range t.cells {
		if err := c.validate(node); err != nil {
			return nil, fmt.Errorf("cell %d: %w", c.ID, err)
		}
		if i > 0 && c.ID == t.cells[i-1].ID {
			return nil, fmt.Errorf("cell %d is listed twice", c.ID)
		}
		if err := t.addTAIs(i); err != nil {
			return nil, err
		}
		for _, area := range c.EmergencyAreas {
			t.byEmergencyArea = t.byEmergencyArea.add(uint32(area), i)
		}
	}
	t.first = t.cells[0].ID
	t.consecutive = int(t.cells[len(cells)-1].ID-t.first) == len(cells)-1
	t.byTAI, t.byEmergencyArea = t.byTAI.sorted(), t.byEmergencyArea.sorted()
	if err := t.checkTAIs(); err != nil {
		return nil, err
	}
	return t, nil
}

func (c Cell) validate(node NodeID) error {
	switch {
	case c.ID > node.MaxCell():
		return fmt.Errorf("a %d-bit %s id leaves room for cell ids up to %d", node.Bits, node.Type(), node.MaxCell())
	case c.TAC > node.MaxTAC():
		return fmt.Errorf("TAC %d is above the largest, %d", c.TAC, node.MaxTAC())
	case len(c.EmergencyAreas) > maxEmergencyAreas:
		return fmt.Errorf("a cell lies in at most %d emergency areas, not %d", maxEmergencyAreas, len(c.EmergencyAreas))
	case len(c.EmergencyAreas) > 0 && slices.Max(c.EmergencyAreas) > MaxEmergencyAreaID:
		return fmt.Errorf("emergency area %d is above the largest, %d", slices.Max(c.EmergencyAreas), MaxEmergencyAreaID)
	}
	for i, plmn := range c.PLMNs {
		if slices.Contains(c.PLMNs[:i], plmn) {
			return fmt.Errorf("PLMN %s is listed twice", plmn)
		}
	}
	return nil
}

// Node returns the id of the node that owns the cells.
func (t *Table) Node() NodeID { return t.node }

// Cells returns the cells by index. The caller must not change them.
func (t *Table) Cells() []Cell { return t.cells }

// CGI returns the global identity of the cell at index i.
func (t *Table) CGI(i int) CGI {
	return CGI{t.firstPLMN(i), t.base.RAT, t.base.Identity | uint64(t.cells[i].ID)}
}

// Find is the inverse of CGI. It reports false for a cell that the table does not have.
func (t *Table) Find(cgi CGI) (int, bool) {
	id := cgi.Identity ^ t.base.Identity
	if id > uint64(t.node.MaxCell()) || cgi.RAT != t.base.RAT {
		return 0, false
	}
	i, found := t.Index(ID(id))
	return i, found && cgi.PLMN == t.firstPLMN(i)
}

// Index finds a cell by its id.
func (t *Table) Index(id ID) (int, bool) {
	if i := int(id) - int(t.first); t.consecutive && i >= 0 && i < len(t.cells) {
		return i, true
	}
	return slices.BinarySearchFunc(t.cells, id, func(c Cell, id ID) int { return cmp.Compare(c.ID, id) })
}

func (t *Table) id(i int) ID {
	if t.consecutive {
		return t.first + ID(i)
	}
	return t.cells[i].ID
}

// index maps a TAI or an emergency area to cells: each entry is the key above
// the cell's index, so one sort orders both.
type index []uint64

func (x index) add(key uint32, cell int) index { return append(x, uint64(key)<<32|uint64(cell)) }

func (x index) sorted() index {
	slices.Sort(x)
	return slices.Compact(x)
}

func (x index) keys() (n int) {
	for i := range x {
		if i == 0 || x[i]>>32 != x[i-1]>>32 {
			n++
		}
	}
	return n
}

// find returns the bounds of a key's entries.
func (x index) find(key uint32) (from, to int) {
	from, _ = slices.BinarySearch(x, uint64(key)<<32)
	n, _ := slices.BinarySearch(x[from:], (uint64(key)+1)<<32)
	return from, from + n
}

func (x index) cell(i int) int { return int(uint32(x[i])) }
