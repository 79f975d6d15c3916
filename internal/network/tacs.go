package network

import (
	"regexp"
	"strings"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/base/input"
)

// tacList is ranges of TACs. Nodes take its TACs in turn.
type tacList []struct{ first, last cells.TAC }

// firstOf returns as many of the TACs as n nodes take.
func (l tacList) firstOf(n int) (tacs []cells.TAC) {
	for _, r := range l {
		for tac := r.first; tac <= r.last && len(tacs) < n; tac++ {
			tacs = append(tacs, tac)
		}
	}
	return tacs
}

// parseTACs reads TACs and ranges of them, such as 1,5-9.
func parseTACs(s string) (list tacList, err error) {
	for item := range strings.SplitSeq(input.Fold(s), ",") {
		first, last, err := input.ParseRange(item, uint64(cells.MaxTAC))
		if err != nil {
			return nil, err
		}
		if len(list) <= maxNodes { // no node would take a later one
			list = append(list, tacList{{cells.TAC(first), cells.TAC(last)}}...)
		}
	}
	return list, nil
}

var thousands = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)

// readTACs reads a node's tac or tacs, and reports whether it has either.
func readTACs(m input.Map) (tacs tacList, given bool) {
	v := m.Get("tacs")
	if !v.Present() {
		v = m.Get("tac")
	} else if m.Get("tac").Present() {
		v.Fail("the node also has tac", "keep one of them")
	}
	items := []input.Value{v.Or("1")}
	if v.IsList() {
		if items = atLeastOne(v); len(items) > 1 && !m.Get("count").Present() {
			v.Fail("the nodes of a count take these in turn, and there is no count", "give each cell its own tac")
		}
	}
	for _, item := range items {
		more := input.Scalar(item, func(s string) (tacList, error) {
			if strings.Contains(s, ",") && (!m.Get("count").Present() || thousands.MatchString(s)) {
				return nil, input.Mistake(input.Quote(s)+" is ambiguous: it may be a list or one number", "write one number without a comma or, for a count of nodes, a list in brackets")
			}
			return parseTACs(s)
		})
		if len(tacs) < maxNodes {
			tacs = append(tacs, more...)
		}
	}
	return tacs, v.Present()
}
