package n2

import (
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
)

const (
	plmnBits = 24
	// codeBits is the width of a TAC, an Emergency Area ID and an SD.
	codeBits = 24
	maxCode  = 1<<codeBits - 1
	taiBits  = plmnBits + codeBits
	// preambleBits opens a SEQUENCE whose only optional field is iE-Extensions.
	preambleBits = 2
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

func cgiBits(rat cells.RAT) uint { return plmnBits + uint(rat.IdentityBits()) }

// plainCGI is the fast way to read the CGI of a list item that has no
// extensions: its lead bits of preamble are zero, and the next eight octets
// hold the whole CGI. It reads nothing and reports false in any other case.
func (r *reader) plainCGI(c *cells.CGI, rat cells.RAT, lead uint) bool {
	at, used := r.pos/8, r.pos%8
	if at+9 > uint(len(r.buf)) || used+lead > 8 {
		return false
	}
	item := r.buf[at : at+9]
	if item[0]<<used>>(8-lead) != 0 {
		return false
	}
	width := cgiBits(rat)
	c.PLMN, c.RAT = cells.PLMN(item[1:4]), rat
	c.Identity = binary.BigEndian.Uint64(item[1:]) << plmnBits >> ((64 + plmnBits - width) % 64)
	r.pos = (at+1)*8 + width
	return true
}

func (r *reader) cgi(rat cells.RAT) cells.CGI {
	p := r.sequence(0)
	c := cells.CGI{PLMN: r.plmn(), RAT: rat, Identity: r.bits(uint(rat.IdentityBits()))}
	r.endSequence(p)
	return c
}

// cgi writes lead zero bits of preamble, then a CGI of a list of that RAT.
func (w *writer) cgi(c *cells.CGI, rat cells.RAT, lead uint) {
	width := cgiBits(rat)
	if c.RAT != rat || c.Identity>>((width-plmnBits)%64) != 0 {
		w.fail(badCGI(*c, rat))
	}
	buf := w.buf
	if w.free < lead {
		buf = append(buf, 0)
	}
	plmn := uint64(c.PLMN[0])<<56 | uint64(c.PLMN[1])<<48 | uint64(c.PLMN[2])<<40
	end := uint(len(buf)) + (width+7)/8
	w.buf = binary.BigEndian.AppendUint64(buf, plmn|c.Identity<<((64-width)%64))[:end]
	w.free = -width % 8
}

func badCGI(c cells.CGI, rat cells.RAT) error {
	if c.RAT != rat {
		return fmt.Errorf("cell %s is %s in a list of %s cells", c, c.RAT, rat)
	}
	return fmt.Errorf("the identity of cell %s does not fit %d bits", c, rat.IdentityBits())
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
