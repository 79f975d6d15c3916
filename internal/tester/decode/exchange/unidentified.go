package exchange

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

// idLengths is the lengths of a node's id (TS 38.413 9.3.1.6, 9.3.1.8), the usual one
// first. Only a home eNB has 28 bits.
var idLengths = map[cells.RAT][]uint8{cells.NR: {24, 25, 26, 27, 28, 29, 30, 31, 32, 23, 22}, cells.EUTRA: {20, 21, 18, 28}}

// idOf is the node that a cell belongs to if node ids have this length.
func idOf(cell cells.CGI, bits uint8) cells.NodeID {
	return cells.NodeID{PLMN: cell.PLMN, RAT: cell.RAT, Bits: bits, ID: uint32(cell.Identity >> (cell.RAT.IdentityBits() - bits))}
}

func usualID(cell cells.CGI) cells.NodeID { return idOf(cell, idLengths[cell.RAT][0]) }

// placeUnidentified finds nodes for the associations on which no node gave its
// id, as in a capture that began after the setup.
func (d *identifier) placeUnidentified() {
	// An address joins only associations of one protocol: a site may have an eNB and a gNB.
	type place struct {
		s1      bool
		address netip.AddrPort
	}
	endOf := func(l *association) place { return place{l.isS1(), l.clientEnd()} }
	hostOf := func(l *association) place { return place{l.isS1(), netip.AddrPortFrom(l.clientEnd().Addr(), 0)} }
	var (
		unidentified []*association
		owners       = map[cells.CGI]*Node{}
		cellsOf      = map[*Node][]cells.CGI{}
		byEnd        = map[place][]*association{}
		byHost       = map[place][]*association{}
	)
	claim := func(l *association) {
		for _, cell := range l.reported {
			if owners[cell] == nil {
				owners[cell], cellsOf[l.node] = l.node, append(cellsOf[l.node], cell)
			}
		}
	}
	for _, l := range d.associations {
		if l.isSBc() {
			continue
		}
		byEnd[endOf(l)], byHost[hostOf(l)] = append(byEnd[endOf(l)], l), append(byHost[hostOf(l)], l)
		if l.node == nil {
			unidentified = append(unidentified, l)
		} else {
			claim(l)
		}
	}
	if unidentified == nil {
		return
	}
	// Cells are better evidence than an address, so associations that have some go first.
	slices.SortStableFunc(unidentified, func(a, b *association) int { return min(len(b.reported), 1) - min(len(a.reported), 1) })
	for _, l := range unidentified {
		if l.node = d.nodeByCells(l, owners); l.node == nil {
			n := cmp.Or(onlyNode(byEnd[endOf(l)]), onlyNode(byHost[hostOf(l)]))
			if n == nil || len(l.reported) > 0 && (!n.AssumedID || usualID(cellsOf[n][0]) != usualID(l.reported[0])) {
				n = &Node{Address: l.clientEnd(), AssumedID: true}
				d.Nodes = append(d.Nodes, n)
			}
			l.node = n
		}
		l.node.onN2 = l.node.onN2 || !l.isS1()
		claim(l)
	}
	d.assumeIDs(cellsOf)
}

func (d *identifier) nodeByCells(l *association, owners map[cells.CGI]*Node) *Node {
	for _, cell := range l.reported {
		if n := cmp.Or(owners[cell], owner(d.byID, cell)); n != nil {
			return n
		}
	}
	return nil
}

// owner is the node whose id a cell's identity starts with, or nil.
func owner(byID map[cells.NodeID]*Node, cell cells.CGI) *Node {
	for _, bits := range idLengths[cell.RAT] {
		if n := byID[idOf(cell, bits)]; n != nil {
			return n
		}
	}
	return nil
}

// firstSpareID is where the ids begin for nodes of which no message names a cell.
func firstSpareID(rat cells.RAT) cells.NodeID {
	return cells.NodeID{PLMN: cells.PLMN{0x00, 0xf1, 0x10}, RAT: rat, Bits: idLengths[rat][0], ID: 1}
}

// onlyNode is the node of some associations from one address, if they can all be its
// own: a node has one association with each AMF.
func onlyNode(links []*association) (n *Node) {
	seen := map[*AMF]bool{}
	for _, l := range links {
		if seen[l.amf] || l.node != nil && n != nil && l.node != n {
			return nil
		}
		seen[l.amf], n = true, cmp.Or(l.node, n)
	}
	return n
}

// assumeIDs picks for each unidentified node an id that covers all its cells and no
// other node's. A cell identity does not show how many of its bits are the node id.
func (d *identifier) assumeIDs(cellsOf map[*Node][]cells.CGI) {
	covered := map[cells.NodeID]int{}
	for _, list := range cellsOf {
		for _, cell := range list {
			for _, bits := range idLengths[cell.RAT] {
				covered[idOf(cell, bits)]++
			}
		}
	}
	spareGNB, spareENB := firstSpareID(cells.NR), firstSpareID(cells.EUTRA)
	for _, n := range d.Nodes {
		if !n.AssumedID {
			continue
		}
		if list := cellsOf[n]; list != nil {
			for _, bits := range idLengths[list[0].RAT] {
				id := idOf(list[0], bits)
				foreign := func(cell cells.CGI) bool { _, own := id.Cell(cell); return !own }
				if (!n.onN2 || id.Validate() == nil) && covered[id] == len(list) && d.byID[id] == nil && !slices.ContainsFunc(list, foreign) {
					n.ID = id
					break
				}
			}
		}
		spare := &spareENB
		if n.onN2 && !slices.ContainsFunc(cellsOf[n], func(cell cells.CGI) bool { return cell.RAT == cells.EUTRA }) {
			spare = &spareGNB
		}
		for ; n.ID.Bits == 0; spare.ID++ {
			if d.byID[*spare] == nil && covered[*spare] == 0 {
				n.ID = *spare
			}
		}
		d.byID[n.ID] = n
	}
}
