package relay

import (
	"iter"

	"github.com/pwsim/pwsim/cells"
)

// Merge joins responses into as few area lists as the protocols allow. Beside each
// list it gives at most maxEmpty of the nodes that answered without one.
func Merge(responses []Response, maxEmpty int) iter.Seq2[cells.Report, []cells.NodeID] {
	var m merger
	for _, r := range responses {
		m.add(r)
	}
	return m.results(maxEmpty)
}

// merger joins the area lists of many responses. One list holds one form, one
// RAT and a bounded number of cells, so there may be several.
type merger struct {
	lists []*mergedList
	// filling is the list that takes the next cell of each form and RAT.
	filling [cells.Unknown + 1][cells.EUTRA + 1]*mergedList
	empty   []cells.NodeID
}

type mergedList struct {
	cells.Report
	size   int
	groups map[groupName]int
}

type groupName struct {
	tai  cells.TAI
	area cells.EmergencyAreaID
}

func (m *merger) add(r Response) {
	if len(r.Area.Groups) == 0 {
		m.empty = append(m.empty, r.Node)
	}
	for _, group := range r.Area.Groups {
		for _, cell := range group.Cells {
			m.listFor(r.Area.Form, cell.CGI.RAT).add(groupName{group.TAI, group.EmergencyArea}, cell)
		}
	}
}

func (m *merger) listFor(form cells.Form, rat cells.RAT) *mergedList {
	l := m.filling[form][rat]
	if l == nil || l.size == cells.MaxAreaItems {
		l = &mergedList{Report: cells.Report{Form: form}, groups: map[groupName]int{}}
		m.filling[form][rat], m.lists = l, append(m.lists, l)
	}
	return l
}

func (l *mergedList) add(name groupName, cell cells.Reported) {
	i, found := l.groups[name]
	if !found {
		i = len(l.Groups)
		l.groups[name], l.Groups = i, append(l.Groups, cells.Group{TAI: name.tai, EmergencyArea: name.area})
	}
	l.Groups[i].Cells = append(l.Groups[i].Cells, cell)
	l.size++
}

func (m *merger) results(maxEmpty int) iter.Seq2[cells.Report, []cells.NodeID] {
	return func(yield func(cells.Report, []cells.NodeID) bool) {
		for lists, empty := m.lists, m.empty; len(lists)+len(empty) > 0; {
			var area cells.Report
			if len(lists) > 0 {
				area, lists = lists[0].Report, lists[1:]
			}
			n := min(len(empty), maxEmpty)
			if !yield(area, empty[:n:n]) {
				return
			}
			empty = empty[n:]
		}
	}
}
