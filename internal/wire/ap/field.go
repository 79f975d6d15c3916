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
	findings   findings
	departures []string
}

// Depart notes something that breaks the standard, but leaves no doubt about
// what the peer means.
func (r *Reader) Depart(departure string) { r.departures = append(r.departures, departure) }

// Writer is the counterpart of Reader.
type Writer struct {
	per.Writer
	// ies and extensions count the fields in the message's containers so far.
	ies, extensions int
	// extensionsAt is the offset of the number of extensions.
	extensionsAt int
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
	// extension is set for a field of a message's second container.
	extension bool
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

// countField counts a field that is about to be written.
func (w *Writer) countField(extension bool) {
	if !extension {
		w.ies++
		return
	}
	if w.extensions++; w.extensions == 1 {
		w.extensionsAt = len(w.Bytes())
		w.Octets([]byte{0, 0})
	}
}

// BeginField starts an IE or an extension, which EndOpen ends.
func (w *Writer) BeginField(id IEID, criticality Criticality) (start int) {
	w.Octets([]byte{byte(id >> 8), byte(id), byte(criticality) << 6})
	return w.BeginOpen()
}

// Field writes a field whose value is already encoded.
func (w *Writer) Field(f Field) {
	start := w.BeginField(f.ID, f.Criticality)
	w.Octets(f.Value)
	w.EndOpen(start)
}
