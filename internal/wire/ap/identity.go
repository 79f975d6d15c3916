package ap

import (
	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/wire/per"
)

// The widths of identities.
const (
	PLMNBits = 24
	// CodeBits is the width of a 5GS TAC, an Emergency Area ID and an SD.
	CodeBits = 24
	// EPSTACBits is the width of a TAC in LTE.
	EPSTACBits = 16
)

// PLMN reads a PLMN Identity.
func (r *Reader) PLMN() (p cells.PLMN) {
	copy(p[:], r.Octets(len(p)))
	return p
}

// Code writes a number as three octets.
func (w *Writer) Code(what string, v uint32) {
	const largest = 1<<CodeBits - 1
	if v > largest {
		w.Fail(per.OutOfRange(what, uint64(v), 0, largest))
	}
	w.Octets([]byte{byte(v >> 16), byte(v >> 8), byte(v)})
}

// EmergencyArea reads an Emergency Area ID.
func (r *Reader) EmergencyArea() cells.EmergencyAreaID {
	return cells.EmergencyAreaID(r.AlignedBits(CodeBits))
}

// EmergencyArea writes an Emergency Area ID.
func (w *Writer) EmergencyArea(id cells.EmergencyAreaID) { w.Code("an Emergency Area ID", uint32(id)) }

// EmergencyAreas is a list of 1 to most Emergency Area IDs.
func EmergencyAreas(most int) Syntax[[]cells.EmergencyAreaID] {
	return List("emergency areas", most, CodeBits, (*Reader).EmergencyArea, (*Writer).EmergencyArea)
}

// TAICoding is one of the forms that the protocols give a TAI.
type TAICoding struct {
	TACBits uint
	// Closed is set if the SEQUENCE has no extension marker, as in SBc-AP.
	Closed bool
}

// Read reads a TAI.
func (c TAICoding) Read(r *Reader) cells.TAI {
	p := Preamble{extended: !c.Closed && r.Flag(), present: r.Bits(1)}
	tai := cells.TAI{PLMN: r.PLMN(), TAC: cells.TAC(r.Bits(c.TACBits))}
	r.EndSequence(p)
	return tai
}

// Write writes a TAI.
func (c TAICoding) Write(w *Writer, t cells.TAI) {
	if !c.Closed {
		w.Flag(false)
	}
	w.Flag(false)
	w.Octets(t.PLMN[:])
	w.TAC(t.TAC, c.TACBits)
}

// List is a list of 1 to most TAIs.
func (c TAICoding) List(most int) Syntax[[]cells.TAI] {
	return List("TAIs", most, PLMNBits+c.TACBits, c.Read, c.Write)
}

// TAC writes a TAC from the current bit on. One that is too wide is never cut.
func (w *Writer) TAC(tac cells.TAC, width uint) {
	if uint64(tac)>>width != 0 {
		w.Fail(per.OutOfRange("a TAC", uint64(tac), 0, 1<<width-1))
	}
	w.Bits(uint64(tac), width)
}

const minGNBBits, maxGNBBits = 22, 32

// GNBSyntax is a Global gNB ID (TS 38.413 9.3.1.6). The bit before the id is
// NGAP's choice of alternative and SBc-AP's extension bit.
var GNBSyntax = Syntax[cells.NodeID]{
	Read: func(r *Reader) cells.NodeID {
		p := r.Sequence(0)
		n := cells.NodeID{PLMN: r.PLMN(), RAT: cells.NR}
		if r.Flag() {
			r.Fail(ErrNotUnderstood)
		}
		n.Bits = uint8(r.Number(minGNBBits, maxGNBBits))
		n.ID = uint32(r.AlignedBits(uint(n.Bits)))
		r.EndSequence(p)
		return n
	},
	Write: func(w *Writer, n cells.NodeID) {
		w.Fail(n.Validate())
		w.Sequence()
		w.Octets(n.PLMN[:])
		w.Flag(false)
		w.Number("the id's width", int(n.Bits), minGNBBits, maxGNBBits)
		w.AlignedBits(uint64(n.ID), uint(n.Bits))
	},
	Vital: true,
}
