package ap

import (
	"fmt"
	"slices"

	"github.com/pwsim/pwsim/cells"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/per"
)

// This file has what S1AP and SBc-AP encode alike, and NGAP differently.

// Upper bounds of the lists in an eNB's PWS Restart or Failure Indication.
const (
	MaxENBCells    = 256
	MaxRestartTAIs = 2048
)

var (
	// ENBCellsSyntax is the cells of an eNB's PWS Restart or Failure Indication.
	ENBCellsSyntax = CellsSyntax(cells.EUTRA, MaxENBCells)
	// FlagSyntax is a closed enumeration of one value. That takes no bits, and an
	// empty open type is sent as one zero octet (X.691 11.1.3).
	FlagSyntax = Syntax[bool]{
		Read: func(r *Reader) bool {
			if octet := r.Bits(8); octet != 0 {
				r.Fail(fmt.Errorf("0x%02x is not the encoding of true", octet))
			}
			return true
		},
		Write: func(w *Writer, _ bool) { w.Bits(0, 8) },
	}
	// ENBSyntax is a Global eNB ID (TS 36.413 9.2.1.37).
	ENBSyntax = Syntax[cells.NodeID]{Read: readENB, Write: writeENB, Vital: true}
)

// CellsSyntax is a plain list of 1 to most cells.
func CellsSyntax(rat cells.RAT, most int) Syntax[[]cells.CGI] {
	return Syntax[[]cells.CGI]{
		Read:  func(r *Reader) []cells.CGI { return r.CGIs(rat, most) },
		Write: func(w *Writer, list []cells.CGI) { w.CGIs(list, rat, most) },
	}
}

// enbBits gives the width of a macro, a home, a short macro and a long macro id.
// The last two follow the extension marker.
var enbBits = []uint8{20, 28, 18, 21}

const enbRoot = 2

func readENB(r *Reader) cells.NodeID {
	p := r.Sequence(0)
	n := cells.NodeID{PLMN: r.PLMN(), RAT: cells.EUTRA, ENB: true}
	kind := r.Enumerated(enbRoot)
	if kind >= len(enbBits) {
		r.Fail(ErrNotUnderstood)
		return n
	}
	n.Bits = enbBits[kind]
	id := func(r *Reader) { n.ID = uint32(r.AlignedBits(uint(n.Bits))) }
	if kind < enbRoot {
		id(r)
	} else {
		r.Inside(r.Open(), id)
	}
	r.EndSequence(p)
	return n
}

func writeENB(w *Writer, n cells.NodeID) {
	if !n.ENB {
		w.Fail(fmt.Errorf("%s is not an eNB", n))
	}
	if w.Fail(n.Validate()); w.Err() != nil {
		return
	}
	w.Sequence()
	w.Octets(n.PLMN[:])
	kind := slices.Index(enbBits, n.Bits)
	w.Enumerated("the kind of id", kind, enbRoot)
	if kind < enbRoot {
		w.AlignedBits(uint64(n.ID), uint(n.Bits))
		return
	}
	start := w.BeginOpen()
	w.Bits(uint64(n.ID), uint(n.Bits))
	w.EndOpen(start)
}

// UnknownAlternative writes an alternative that no release defines, for a CHOICE
// with root alternatives before its extension marker.
func (w *Writer) UnknownAlternative(root int) {
	w.Enumerated("the alternative", root+63, root)
	w.Octets([]byte{1, 0})
}

// The alternatives of a Warning Area List (TS 36.413 9.2.1.46).
const (
	areaCells = iota
	areaTAIs
	areaEmergencyAreas
	areaRoot
)

// EPSAreaSyntax is a Warning Area List, given the protocol's form of a TAI.
func EPSAreaSyntax(coding TAICoding) Syntax[cells.Area] {
	tais := coding.List(cells.MaxAreaItems)
	read := func(r *Reader) cells.Area {
		switch r.Enumerated(areaRoot) {
		case areaCells:
			return cells.Area{Form: cells.ByCell, Cells: r.CGIs(cells.EUTRA, cells.MaxAreaItems)}
		case areaTAIs:
			return cells.Area{Form: cells.ByTAI, TAIs: tais.Read(r)}
		case areaEmergencyAreas:
			return cells.Area{Form: cells.ByEmergencyArea, EmergencyAreas: WarningAreasSyntax.Read(r)}
		}
		r.Open()
		return cells.Area{Form: cells.Unknown}
	}
	write := func(w *Writer, a cells.Area) {
		switch a.Form {
		case cells.ByCell:
			w.Enumerated("the form", areaCells, areaRoot)
			w.CGIs(a.Cells, cells.EUTRA, cells.MaxAreaItems)
		case cells.ByTAI:
			w.Enumerated("the form", areaTAIs, areaRoot)
			tais.Write(w, a.TAIs)
		case cells.ByEmergencyArea:
			w.Enumerated("the form", areaEmergencyAreas, areaRoot)
			WarningAreasSyntax.Write(w, a.EmergencyAreas)
		case cells.Unknown:
			w.UnknownAlternative(areaRoot)
		default:
			w.Fail(fmt.Errorf("%d is not a form of area", a.Form))
		}
	}
	return Syntax[cells.Area]{Read: read, Write: write}
}

// MaxShortPeriod is the longest period that needs no Extended Repetition Period.
const MaxShortPeriod = 4095

// ShortPeriodSyntax is a Repetition Period of up to most seconds.
func ShortPeriodSyntax(most int) Syntax[uint32] {
	return Syntax[uint32]{
		Read:  func(r *Reader) uint32 { return uint32(r.Number(0, most)) },
		Write: func(w *Writer, v uint32) { w.Number("the period in seconds", int(v), 0, most) },
	}
}

const firstExtendedPeriod = MaxShortPeriod + 1

// ExtendedPeriodSyntax is an Extended Repetition Period (TS 36.413 9.2.1.75),
// which overrides the Repetition Period before it.
var ExtendedPeriodSyntax = Syntax[uint32]{
	Read: func(r *Reader) uint32 {
		return firstExtendedPeriod + uint32(r.WideNumber(warning.MaxPeriod-firstExtendedPeriod))
	},
	Write: func(w *Writer, v uint32) {
		if v > warning.MaxPeriod {
			w.Fail(per.OutOfRange("the period in seconds", int64(v), 0, warning.MaxPeriod))
		}
		w.WideNumber("the period", int64(v)-firstExtendedPeriod, warning.MaxPeriod-firstExtendedPeriod)
	},
}
