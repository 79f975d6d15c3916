package ap

import (
	"fmt"
	"slices"
)

// Preamble opens a SEQUENCE whose last optional field is iE-Extensions.
type Preamble struct {
	extended bool
	present  uint64 // one bit for each optional field; iE-Extensions is the lowest
	optional uint
}

// Has reports whether the i-th optional field, counting from 0, is present.
func (p Preamble) Has(i uint) bool { return p.present>>(p.optional-i)&1 == 1 }

// Sequence begins an extensible SEQUENCE with that many optional fields besides
// iE-Extensions.
func (r *Reader) Sequence(optional uint) Preamble {
	return Preamble{extended: r.Flag(), present: r.Bits(optional + 1), optional: optional}
}

// Extension is a field that a SEQUENCE may have in its iE-Extensions. It is
// known there only: the same id in another SEQUENCE means something unknown.
type Extension struct {
	ID IEID
	// Read is nil if pwsim has no use for the value.
	Read func(*Reader)
}

// EndSequence reads the known extensions, and skips whatever else a later
// release has put after the fields.
func (r *Reader) EndSequence(p Preamble, known ...Extension) {
	if p.Has(p.optional) {
		r.extensions(known)
	}
	if p.extended {
		r.SkipAdditions()
	}
}

func (r *Reader) extensions(known []Extension) {
	var seen uint64
	for range r.Count(maxIEs, fieldBits) {
		f := r.Field()
		i := slices.IndexFunc(known, func(e Extension) bool { return e.ID == f.ID })
		switch {
		case r.Err() != nil:
			return
		case i < 0:
			r.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
		case seen>>i&1 == 1:
			r.Fail(fmt.Errorf("extension %d is repeated", f.ID))
		default:
			if seen |= 1 << i; known[i].Read != nil {
				r.Inside(f.Value, known[i].Read)
			}
		}
	}
}

// Inside lets read take the whole of an open type's value.
func (r *Reader) Inside(value []byte, read func(*Reader)) {
	outer := r.Reader
	r.Start(value)
	read(r)
	err := r.End()
	if r.Reader = outer; err != nil {
		r.Fail(err)
	}
}

// Sequence begins an extensible SEQUENCE without iE-Extensions, given the
// presence of its optional fields.
func (w *Writer) Sequence(present ...bool) {
	w.Flag(false)
	for _, p := range present {
		w.Flag(p)
	}
	w.Flag(false)
}
