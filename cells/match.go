package cells

import "slices"

// Match is the cells of one Table that an Area names.
type Match struct {
	// Cells holds table indexes, ascending, each once.
	Cells []int

	table  *Table
	form   Form
	groups []span
}

// span is the entries of an index that one TAI or emergency area hit.
type span struct {
	key      uint32
	from, to int
}

// Match finds the cells in an area, skipping foreign and repeated items. The
// cost follows the length of the list plus the cells hit.
func (t *Table) Match(area Area) Match {
	m := Match{table: t, form: area.Form}
	switch area.Form {
	case Everywhere:
		m.form, m.Cells = ByCell, make([]int, len(t.cells))
		for i := range m.Cells {
			m.Cells[i] = i
		}
	case ByCell:
		m.Cells = make([]int, 0, min(len(area.Cells), len(t.cells)))
		largest := uint64(t.node.MaxCell())
		// This is Find, written out: a call for each of 65,535 items costs too much.
		for j := range area.Cells {
			cgi := &area.Cells[j]
			if id := cgi.Identity ^ t.base.Identity; id <= largest && cgi.RAT == t.base.RAT {
				if i, found := t.Index(ID(id)); found && cgi.PLMN == t.firstPLMN(i) {
					m.Cells = append(m.Cells, i)
				}
			}
		}
	case ByTAI, ByEmergencyArea:
		m.addGroups(area)
	case Unknown:
	}
	if !slices.IsSorted(m.Cells) {
		slices.Sort(m.Cells)
	}
	m.Cells = slices.Compact(m.Cells)
	return m
}

func (m *Match) index() index {
	if m.form == ByTAI {
		return m.table.byTAI
	}
	return m.table.byEmergencyArea
}

func (m *Match) addGroups(area Area) {
	seen := map[uint32]bool{}
	if area.Form == ByEmergencyArea {
		for _, id := range area.EmergencyAreas {
			m.addGroup(uint32(id), seen)
		}
		return
	}
	for _, tai := range area.TAIs {
		if key, known := m.table.taiKey(tai); known {
			m.addGroup(key, seen)
		}
	}
}

func (m *Match) addGroup(key uint32, seen map[uint32]bool) {
	x := m.index()
	from, to := x.find(key)
	if from == to || seen[key] {
		return
	}
	seen[key] = true
	m.groups = append(m.groups, span{key, from, to})
	for i := from; i < to; i++ {
		m.Cells = append(m.Cells, x.cell(i))
	}
}

// Outcome is what a response says about one matched cell.
type Outcome struct {
	Listed     bool
	Broadcasts uint16
}

// Report builds the area list of a response; outcomes[i] is about m.Cells[i].
// The list mirrors the request's form and keeps its order of TAIs or emergency
// areas. A cell in two of them is listed under both.
func (m *Match) Report(outcomes []Outcome) Report {
	r := Report{Form: m.form}
	if m.form == ByCell {
		g := Group{Cells: make([]Reported, 0, len(m.Cells))}
		for i, cell := range m.Cells {
			if o := outcomes[i]; o.Listed {
				g.list(m.table, cell, o.Broadcasts)
			}
		}
		r.add(g)
	}
	for _, s := range m.groups {
		g := Group{EmergencyArea: EmergencyAreaID(s.key)}
		if m.form == ByTAI {
			g = Group{TAI: m.table.taiOf(s.key)}
		}
		for entry := s.from; entry < s.to; entry++ {
			cell := m.index().cell(entry)
			i, _ := slices.BinarySearch(m.Cells, cell)
			if o := outcomes[i]; o.Listed {
				g.list(m.table, cell, o.Broadcasts)
			}
		}
		r.add(g)
	}
	if r.Groups == nil {
		return Report{}
	}
	return r
}

// add leaves out a group without cells, as NGAP has no empty lists.
func (r *Report) add(g Group) {
	if len(g.Cells) > 0 {
		r.Groups = append(r.Groups, g)
	}
}

// list writes the entry in place: assembling one and copying it stalls the CPU.
func (g *Group) list(t *Table, cell int, broadcasts uint16) {
	g.Cells = append(g.Cells, Reported{CGI: t.base})
	last := &g.Cells[len(g.Cells)-1]
	last.CGI.Identity, last.Broadcasts = t.base.Identity|uint64(t.id(cell)), broadcasts
	if t.plmns != nil {
		last.CGI.PLMN = t.firstPLMN(cell)
	}
}
