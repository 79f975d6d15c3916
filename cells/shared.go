package cells

import (
	"fmt"
	"maps"
	"slices"
)

// How many PLMNs one tracking area may broadcast: maxnoofBPLMNs of TS 38.413
// and of TS 36.413.
const (
	maxPLMNsInTA    = 12
	maxPLMNsInENBTA = 6
)

// A key of Table.byTAI is the number of a PLMN above the TAC.
const (
	tacBits  = 24
	maxPLMNs = 1 << (32 - tacBits)
)

// CGIOf derives the global identity of one of the node's cells. It has the first
// PLMN that the cell broadcasts (TS 38.300 8.2).
func (n NodeID) CGIOf(c Cell) CGI {
	if len(c.PLMNs) > 0 {
		n.PLMN = c.PLMNs[0]
	}
	return n.CGI(c.ID)
}

// TAIsOf lists the tracking areas of one of the node's cells: one for each PLMN
// that it broadcasts.
func (n NodeID) TAIsOf(c Cell) []TAI {
	if len(c.PLMNs) == 0 {
		return []TAI{{n.PLMN, c.TAC}}
	}
	tais := make([]TAI, len(c.PLMNs))
	for i, plmn := range c.PLMNs {
		tais[i] = TAI{plmn, c.TAC}
	}
	return tais
}

func (t *Table) firstPLMN(cell int) PLMN {
	if t.plmns != nil && len(t.cells[cell].PLMNs) > 0 {
		return t.cells[cell].PLMNs[0]
	}
	return t.base.PLMN
}

// taiKey reports false for a TAI that no cell can have. The node's own PLMN is number 0.
func (t *Table) taiKey(tai TAI) (uint32, bool) {
	number := 0
	if tai.PLMN != t.base.PLMN {
		number = slices.Index(t.plmns, tai.PLMN)
	}
	return uint32(number)<<tacBits | uint32(tai.TAC), number >= 0 && tai.TAC <= MaxTAC
}

func (t *Table) taiOf(key uint32) TAI {
	if number := key >> tacBits; number > 0 {
		return TAI{t.plmns[number], TAC(key) & MaxTAC}
	}
	return TAI{t.base.PLMN, TAC(key)}
}

func (t *Table) addTAIs(cell int) error {
	c := &t.cells[cell]
	if len(c.PLMNs) == 0 {
		t.byTAI = t.byTAI.add(uint32(c.TAC), cell)
	} else if t.plmns == nil {
		t.plmns = []PLMN{t.base.PLMN}
	}
	for _, plmn := range c.PLMNs {
		if !slices.Contains(t.plmns, plmn) {
			if t.plmns = append(t.plmns, plmn); len(t.plmns) > maxPLMNs {
				return fmt.Errorf("a node has at most %d PLMNs", maxPLMNs)
			}
		}
		key, _ := t.taiKey(TAI{plmn, c.TAC})
		t.byTAI = t.byTAI.add(key, cell)
	}
	return nil
}

// checkTAIs reports why the node's setup and indications could not list its tracking areas.
func (t *Table) checkTAIs() error {
	tais := t.byTAI.keys()
	tacs, plmnsOf := tais, map[TAC]int{}
	if t.plmns != nil {
		for i, entry := range t.byTAI {
			if i == 0 || entry>>32 != t.byTAI[i-1]>>32 {
				plmnsOf[TAC(entry>>32)&MaxTAC]++
			}
		}
		tacs = len(plmnsOf)
	}
	switch {
	case tacs > maxTACs:
		return fmt.Errorf("a node serves at most %d TACs, not %d", maxTACs, tacs)
	case tais > maxTAIs:
		return fmt.Errorf("a node serves at most %d TAIs, not %d", maxTAIs, tais)
	case t.plmns == nil:
		return nil
	}
	most := maxPLMNsInTA
	if t.node.ENB {
		most = maxPLMNsInENBTA
	}
	for _, tac := range slices.Sorted(maps.Keys(plmnsOf)) {
		if plmnsOf[tac] > most {
			return fmt.Errorf("the cells of TAC %d broadcast %d PLMNs, and %ss allow %d", tac, plmnsOf[tac], t.node.Type(), most)
		}
	}
	return nil
}
