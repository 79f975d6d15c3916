package relay

import (
	"container/list"

	"github.com/pwsim/pwsim/cells"
)

// registry finds the links of nodes that are set up. Its lists keep the order of
// arrival, so routing is repeatable and costs only the nodes that it hits.
type registry struct {
	byID  map[cells.NodeID]*link
	byTAI map[cells.TAI]*list.List
	all   *list.List
	// routings numbers the calls of route; see link.lastRouting.
	routings uint64
}

// listEntry is a link's entry in one list: first in all, then in each of its TAIs.
type listEntry struct {
	tai   cells.TAI
	entry *list.Element
}

func newRegistry() registry {
	return registry{byID: map[cells.NodeID]*link{}, byTAI: map[cells.TAI]*list.List{}, all: list.New()}
}

func (r *registry) add(l *link, tais []cells.TAI) {
	r.byID[l.node] = l
	l.entries = append(make([]listEntry, 0, 1+len(tais)), listEntry{entry: r.all.PushBack(l)})
	for _, tai := range tais {
		if r.byTAI[tai] == nil {
			r.byTAI[tai] = list.New()
		}
		l.entries = append(l.entries, listEntry{tai, r.byTAI[tai].PushBack(l)})
	}
}

func (r *registry) remove(l *link) {
	if l.entries == nil {
		return
	}
	delete(r.byID, l.node)
	r.all.Remove(l.entries[0].entry)
	for _, p := range l.entries[1:] {
		serving := r.byTAI[p.tai]
		if serving.Remove(p.entry); serving.Len() == 0 {
			delete(r.byTAI, p.tai)
		}
	}
	l.entries = nil
}

func (l *link) tais() (tais []cells.TAI) {
	for _, p := range l.entries[1:] {
		tais = append(tais, p.tai)
	}
	return tais
}

// routing is where a transfer goes, and which of its targets are unknown.
type routing struct {
	links        []*link
	unknownTAIs  []cells.TAI
	unknownNodes []cells.NodeID
	// knownTAI is set if a node of any type serves one of the TAIs.
	knownTAI bool
}

// route follows TS 29.518 5.2.2.4.1.3 and TS 23.041 9.1.3.4.2, and picks each node once.
func (r *registry) route(t Request) (to routing) {
	r.routings++
	pick := func(l *link) {
		if l.lastRouting != r.routings {
			l.lastRouting, to.links = r.routings, append(to.links, l)
		}
	}
	pickAll := func(from *list.List) {
		for e := from.Front(); e != nil; e = e.Next() {
			if l := e.Value.(*link); t.RAT == nil || *t.RAT == l.node.RAT {
				pick(l)
			}
		}
	}
	for _, id := range t.Nodes {
		if l := r.byID[id]; l != nil {
			pick(l)
		} else {
			to.unknownNodes = append(to.unknownNodes, id)
		}
	}
	seen := map[cells.TAI]bool{}
	for _, tai := range t.TAIs {
		switch serving := r.byTAI[tai]; {
		case seen[tai]:
		case serving == nil:
			to.unknownTAIs = append(to.unknownTAIs, tai)
		case len(t.Nodes) == 0:
			to.knownTAI = true
			pickAll(serving)
		}
		seen[tai] = true
	}
	if len(t.Nodes)+len(t.TAIs) == 0 {
		pickAll(r.all)
	}
	return to
}
