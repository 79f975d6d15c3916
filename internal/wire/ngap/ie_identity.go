package ngap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

var taiCoding = ap.TAICoding{TACBits: ap.CodeBits}

// The alternatives of a Global RAN Node ID (TS 38.413 9.3.1.5). The last two
// are N3IWF and choice-Extensions.
const (
	nodeGNB = iota
	nodeNgENB
	lastNodeChoice = 3
)

// ngENBBits gives the width of a macro, a short macro and a long macro id, by
// alternative (TS 38.413 9.3.1.8).
var ngENBBits = []uint8{20, 18, 21}

var nodeSyntax = ap.Syntax[cells.NodeID]{Read: readNode, Write: writeNode}

func readNode(r *ap.Reader) cells.NodeID {
	choice := r.Number(0, lastNodeChoice)
	if choice == nodeGNB {
		return ap.GNBSyntax.Read(r)
	}
	if choice != nodeNgENB {
		r.Fail(ap.ErrNotUnderstood)
	}
	p := r.Sequence(0)
	n := cells.NodeID{PLMN: r.PLMN(), RAT: cells.EUTRA}
	kind := r.Number(0, len(ngENBBits))
	if kind == len(ngENBBits) {
		r.Fail(ap.ErrNotUnderstood)
		return n
	}
	n.Bits = ngENBBits[kind]
	n.ID = uint32(r.AlignedBits(uint(n.Bits)))
	r.EndSequence(p)
	return n
}

func writeNode(w *ap.Writer, n cells.NodeID) {
	if err := n.Validate(); err != nil {
		w.Fail(err)
		return
	}
	if n.ENB {
		w.Fail(fmt.Errorf("%s speaks S1AP", n))
		return
	}
	if n.RAT == cells.NR {
		w.Number("the kind of node", nodeGNB, 0, lastNodeChoice)
		ap.GNBSyntax.Write(w, n)
		return
	}
	w.Number("the kind of node", nodeNgENB, 0, lastNodeChoice)
	w.Sequence()
	w.Octets(n.PLMN[:])
	w.Number("the kind of id", slices.Index(ngENBBits, n.Bits), 0, len(ngENBBits))
	w.AlignedBits(uint64(n.ID), uint(n.Bits))
}
