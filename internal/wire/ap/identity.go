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
