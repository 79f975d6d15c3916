package ngap

import (
	"slices"

	"github.com/pwsim/pwsim/cells"
)

const (
	plmnBits = 24
	// codeBits is the width of a TAC, an Emergency Area ID and an SD.
	codeBits = 24
	maxCode  = 1<<codeBits - 1
	taiBits  = plmnBits + codeBits
)

func (r *reader) plmn() (p cells.PLMN) {
	copy(p[:], r.octets(len(p)))
	return p
}

func (w *writer) code(what string, v uint32) {
	if v > maxCode {
		w.fail(outOfRange(what, uint64(v), 0, maxCode))
	}
	w.buf, w.free = append(w.buf, byte(v>>16), byte(v>>8), byte(v)), 0
}

func (r *reader) tai() cells.TAI {
	p := r.sequence(0)
	tai := cells.TAI{PLMN: r.plmn(), TAC: cells.TAC(r.bits(codeBits))}
	r.endSequence(p)
	return tai
}

func (w *writer) tai(t cells.TAI) {
	w.sequence()
	w.octets(t.PLMN[:])
	w.code("a TAC", uint32(t.TAC))
}

func (r *reader) emergencyArea() cells.EmergencyAreaID {
	return cells.EmergencyAreaID(r.alignedBits(codeBits))
}

func (w *writer) emergencyArea(id cells.EmergencyAreaID) {
	w.code("an Emergency Area ID", uint32(id))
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

var nodeSyntax = syntax[cells.NodeID]{(*reader).node, (*writer).node}

func (r *reader) node() (n cells.NodeID) {
	choice := r.number(0, lastNodeChoice)
	if choice > nodeNgENB {
		r.fail(errNotUnderstood)
	}
	p := r.sequence(0)
	n.PLMN = r.plmn()
	if choice == nodeGNB {
		if r.flag() {
			r.fail(errNotUnderstood)
		}
		n.RAT, n.Bits = cells.NR, uint8(r.number(minGNBBits, maxGNBBits))
	} else if kind := r.number(0, len(ngENBBits)); kind < len(ngENBBits) {
		n.RAT, n.Bits = cells.EUTRA, ngENBBits[kind]
	} else {
		r.fail(errNotUnderstood)
	}
	n.ID = uint32(r.alignedBits(uint(n.Bits)))
	r.endSequence(p)
	return n
}

func (w *writer) node(n cells.NodeID) {
	if err := n.Validate(); err != nil {
		w.fail(err)
		return
	}
	choice := nodeGNB
	if n.RAT == cells.EUTRA {
		choice = nodeNgENB
	}
	w.number("the kind of node", choice, 0, lastNodeChoice)
	w.sequence()
	w.octets(n.PLMN[:])
	if choice == nodeGNB {
		w.flag(false)
		w.number("the id's width", int(n.Bits), minGNBBits, maxGNBBits)
	} else {
		w.number("the kind of id", slices.Index(ngENBBits, n.Bits), 0, len(ngENBBits))
	}
	w.alignedBits(uint64(n.ID), uint(n.Bits))
}
