package cbcf

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
)

type set[T comparable] map[T]bool

func setOf[T comparable](items []T) set[T] {
	if len(items) == 0 {
		return nil
	}
	s := make(set[T], len(items))
	for _, item := range items {
		s[item] = true
	}
	return s
}

// add does nothing once the set has maxCells items.
func (s *set[T]) add(item T) {
	if *s == nil {
		*s = set[T]{}
	}
	if len(*s) < maxCells {
		(*s)[item] = true
	}
}

// pick returns the items that are in the set.
func (s set[T]) pick(items []T) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !s[item] })
}

// shared counts the items that are in both sets.
func (s set[T]) shared(other set[T]) (n int) {
	if len(other) < len(s) {
		s, other = other, s
	}
	for item := range s {
		if other[item] {
			n++
		}
	}
	return n
}

func (s set[T]) holds(other set[T]) bool { return len(other) > 0 && s.shared(other) == len(other) }

// scope is where a request acts: in the cells of its area, on the nodes of its
// target. A CBCF has no cell plan, so it also keeps what the responses listed.
type scope struct {
	// response and key tell the responses that belong to the request.
	response warning.Type
	key      dedupe.Key

	form           cells.Form
	cells          set[cells.CGI]
	tais           set[cells.TAI]
	emergencyAreas set[cells.EmergencyAreaID]

	// At most one of nodes and nodeTAIs is set. Neither is, if the target leaves
	// out no node that has a cell in the area.
	nodes    set[cells.NodeID]
	nodeTAIs set[cells.TAI]
	rat      *cells.RAT

	listed set[cells.CGI]
	// duplicateIn is where a replacing request was a duplicate, and so replaced nothing.
	duplicateIn []coverage
}

// coverage is where a warning was on air: in its scope, less where it was stopped.
type coverage struct {
	scope *scope
	stops []*scope
}

func (c coverage) covers(m *warning.Restart) func(cells.CGI) certainty {
	covered, stopped := c.scope.covers(m), anyCovers(c.stops, m)
	return func(cell cells.CGI) certainty { return min(covered(cell), inside-stopped(cell)) }
}

// anyCovers returns how sure a cell is to be in at least one of the places.
func anyCovers[T interface {
	covers(*warning.Restart) func(cells.CGI) certainty
}](places []T, m *warning.Restart) func(cells.CGI) certainty {
	var tests []func(cells.CGI) certainty
	for _, place := range places {
		tests = append(tests, place.covers(m))
	}
	return func(cell cells.CGI) (most certainty) {
		for _, test := range tests {
			most = max(most, test(cell))
		}
		return most
	}
}

func newScope(response warning.Type, key dedupe.Key, area cells.Area, t Target) *scope {
	s := &scope{
		response: response, key: key, form: area.Form, nodes: setOf(t.Nodes),
		cells: setOf(area.Cells), tais: setOf(area.TAIs), emergencyAreas: setOf(area.EmergencyAreas),
	}
	if s.nodes == nil {
		if s.rat, s.nodeTAIs = t.RAT, setOf(t.TAIs); s.nodeTAIs.holds(s.tais) {
			s.nodeTAIs = nil
		}
	}
	return s
}

// contains reports whether s is sure to include all of other.
func (s *scope) contains(other *scope) bool {
	area := s.form == cells.Everywhere || s.cells.holds(other.cells) || s.tais.holds(other.tais) || s.emergencyAreas.holds(other.emergencyAreas)
	rat := s.rat == nil || other.rat != nil && *other.rat == *s.rat
	everyNode := s.nodes == nil && s.nodeTAIs == nil
	return area && rat && s.duplicateIn == nil && (everyNode || s.nodes.holds(other.nodes) || s.nodeTAIs.holds(other.nodeTAIs) || s.nodeTAIs.holds(other.tais))
}

// apartFrom reports whether s is sure to share no cell with other.
func (s *scope) apartFrom(other *scope) bool {
	return disjoint(s.nodes, other.nodes) || disjoint(s.tais, other.tais) || disjoint(s.cells, other.cells)
}

func disjoint[T comparable](a, b set[T]) bool { return a != nil && b != nil && a.shared(b) == 0 }

// certainty is whether a cell is in a scope.
type certainty uint8

const (
	outside certainty = iota
	unsure
	inside
)

// covers returns how sure each cell of a Restart Indication is to be in the scope.
// The indication lists its cells' TAIs and emergency areas without saying which
// cell has which, and not those of the node's other cells (TS 38.413 9.2.8.5).
func (s *scope) covers(m *warning.Restart) func(cells.CGI) certainty {
	area := inside
	switch s.form {
	case cells.ByTAI:
		hit := len(s.tais.pick(m.TAIs))
		area = certaintyOf(hit > 0, hit == len(m.TAIs))
	case cells.ByEmergencyArea:
		area = certaintyOf(len(s.emergencyAreas.pick(m.EmergencyAreas)) > 0, len(m.Cells) == 1)
	case cells.Unknown:
		area = outside
	case cells.Everywhere, cells.ByCell:
	}
	if s.nodes != nil && !s.nodes[m.Node] || s.rat != nil && *s.rat != m.Node.RAT {
		area = outside
	}
	reached := s.nodeTAIs == nil || len(s.nodeTAIs.pick(m.TAIs)) > 0
	duplicateIn := anyCovers(s.duplicateIn, m)
	return func(cell cells.CGI) certainty {
		switch {
		case area == outside || s.form == cells.ByCell && !s.cells[cell]:
			return outside
		case s.listed[cell]:
			return inside - duplicateIn(cell)
		case !reached:
			return outside
		}
		return min(area, inside-duplicateIn(cell))
	}
}

func certaintyOf(possible, sure bool) certainty {
	switch {
	case !possible:
		return outside
	case sure:
		return inside
	}
	return unsure
}

// needsListing reports whether only responses can tell which cells are in the scope.
func (s *scope) needsListing() bool {
	return s.form == cells.ByTAI || s.form == cells.ByEmergencyArea || s.nodeTAIs != nil
}

// mayHold is covers for a cell of which only the identity is known, and whether it
// has failed, in which case no response lists it.
func (s *scope) mayHold(cell cells.CGI, failed bool) bool {
	switch {
	case s.form == cells.Unknown, s.form == cells.ByCell && !s.cells[cell], s.rat != nil && *s.rat != cell.RAT:
		return false
	case s.needsListing():
		return s.listed[cell] || failed
	}
	for node := range s.nodes {
		if owns(node, cell) {
			return true
		}
	}
	return s.nodes == nil
}

// share is those of a response's cells that can be the scope's. The parts of a long
// cell list have one key, and each must keep only its own.
func (s *scope) share(listed []cells.Reported) (own []cells.Reported) {
	if s.form != cells.ByCell {
		return listed
	}
	for _, cell := range listed {
		if s.cells[cell.CGI] {
			own = append(own, cell)
		}
	}
	return own
}

// learn keeps a response's cells. It reports false when the table is full.
func (s *scope) learn(listed []cells.Reported) bool {
	if s.listed == nil {
		s.listed = set[cells.CGI]{}
	}
	for _, cell := range listed {
		if len(s.listed) >= maxCells {
			return false
		}
		s.listed[cell.CGI] = true
	}
	return true
}
