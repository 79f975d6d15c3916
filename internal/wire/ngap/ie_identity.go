package ngap

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const taiBits = ap.PLMNBits + ap.CodeBits

func readTAI(r *ap.Reader) cells.TAI {
	p := r.Sequence(0)
	tai := cells.TAI{PLMN: r.PLMN(), TAC: cells.TAC(r.Bits(ap.CodeBits))}
	r.EndSequence(p)
	return tai
}

func writeTAI(w *ap.Writer, t cells.TAI) {
	w.Sequence()
	w.Octets(t.PLMN[:])
	w.Code("a TAC", uint32(t.TAC))
}

// The alternatives of a Global RAN Node ID (TS 38.413 9.3.1.5). The last two
// are N3IWF and choice-Extensions.
const (
	nodeGNB = iota
	nodeNgENB
	lastNodeChoice = 3
)

const minGNBBits, maxGNBBits = 22, 32

// ngENBBits gives the width of a macro, a short macro and a long macro id, by
// alternative (TS 38.413 9.3.1.8).
var ngENBBits = []uint8{20, 18, 21}

var nodeSyntax = ap.Syntax[cells.NodeID]{Read: readNode, Write: writeNode}

func readNode(r *ap.Reader) (n cells.NodeID) {
	choice := r.Number(0, lastNodeChoice)
	if choice > nodeNgENB {
		r.Fail(ap.ErrNotUnderstood)
	}
	p := r.Sequence(0)
	n.PLMN = r.PLMN()
	if choice == nodeGNB {
		if r.Flag() {
			r.Fail(ap.ErrNotUnderstood)
		}
		n.RAT, n.Bits = cells.NR, uint8(r.Number(minGNBBits, maxGNBBits))
	} else if kind := r.Number(0, len(ngENBBits)); kind < len(ngENBBits) {
		n.RAT, n.Bits = cells.EUTRA, ngENBBits[kind]
	} else {
		r.Fail(ap.ErrNotUnderstood)
	}
	n.ID = uint32(r.AlignedBits(uint(n.Bits)))
	r.EndSequence(p)
	return n
}

func writeNode(w *ap.Writer, n cells.NodeID) {
	if err := n.Validate(); err != nil {
		w.Fail(err)
		return
	}
	choice := nodeGNB
	if n.RAT == cells.EUTRA {
		choice = nodeNgENB
	}
	w.Number("the kind of node", choice, 0, lastNodeChoice)
	w.Sequence()
	w.Octets(n.PLMN[:])
	if choice == nodeGNB {
		w.Flag(false)
		w.Number("the id's width", int(n.Bits), minGNBBits, maxGNBBits)
	} else {
		w.Number("the kind of id", slices.Index(ngENBBits, n.Bits), 0, len(ngENBBits))
	}
	w.AlignedBits(uint64(n.ID), uint(n.Bits))
}
