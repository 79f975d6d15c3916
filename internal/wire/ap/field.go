package ap

import (
	"errors"

	"github.com/pwsim/pwsim/internal/wire/per"
)

// ErrNotUnderstood marks a well-encoded value that pwsim has no meaning for.
// Its IE is handled by criticality (TS 38.413 10.3.1).
var ErrNotUnderstood = errors.New("value not understood")

// Reader adds to PER the extension fields that NGAP, S1AP and SBc-AP use.
type Reader struct {
	per.Reader
	// findings gathers the unknown extensions that the reader has skipped.
	findings findings
}

// Writer is the counterpart of Reader.
type Writer struct {
	per.Writer
	// ies counts the IEs of the message so far.
	ies int
	// failedIE names the IE that Err is about, as a prefix for it.
	failedIE string
}

// IEID is a ProtocolIE-ID.
type IEID uint16

// Field is an IE, an extension or a choice extension, with its value still encoded.
type Field struct {
	Value       []byte
	ID          IEID
	Criticality Criticality
	// known is set once the message has claimed the IE.
	known bool
}

func (r *Reader) criticality() Criticality { return Criticality(r.Number(0, int(Notify))) }

// Field reads a field, and leaves its value encoded.
func (r *Reader) Field() Field {
	return Field{ID: IEID(r.AlignedBits(16)), Criticality: r.criticality(), Value: r.Open()}
}

// SkipExtension passes over a field that is nested in an IE.
func (r *Reader) SkipExtension() {
	if f := r.Field(); r.Err() == nil {
		r.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
	}
}

// Preamble opens an extensible SEQUENCE whose last optional field is iE-Extensions.
type Preamble struct {
	extended bool
	present  uint64 // one bit for each optional field; iE-Extensions is the lowest
	optional uint
}

// Has reports whether the i-th optional field, counting from 0, is present.
func (p Preamble) Has(i uint) bool { return p.present>>(p.optional-i)&1 == 1 }

// Sequence begins a SEQUENCE with that many optional fields besides iE-Extensions.
func (r *Reader) Sequence(optional uint) Preamble {
	return Preamble{extended: r.Flag(), present: r.Bits(optional + 1), optional: optional}
}

// EndSequence skips whatever a later release has put after the known fields.
func (r *Reader) EndSequence(p Preamble) {
	if p.Has(p.optional) {
		for range r.Count(maxIEs, fieldBits) {
			r.SkipExtension()
		}
	}
	if p.extended {
		r.SkipAdditions()
	}
}

// Sequence begins an extensible SEQUENCE, given the presence of its optional
// fields. pwsim sends no iE-Extensions.
func (w *Writer) Sequence(present ...bool) {
	w.Flag(false)
	for _, p := range present {
		w.Flag(p)
	}
	w.Flag(false)
}

// beginField starts an IE or an extension, which EndOpen ends.
func (w *Writer) beginField(id IEID, criticality Criticality) (start int) {
	w.Octets([]byte{byte(id >> 8), byte(id), byte(criticality) << 6})
	return w.BeginOpen()
}

// Field writes a field whose value is already encoded.
func (w *Writer) Field(f Field) {
	start := w.beginField(f.ID, f.Criticality)
	w.Octets(f.Value)
	w.EndOpen(start)
}
