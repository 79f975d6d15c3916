package ngap

import (
	"fmt"
	"slices"
	"strings"

	"github.com/free5gc/ngap/aper"
	"github.com/free5gc/ngap/ie"
)

// maxErrors bounds the IEs in one Diagnostics.
const maxErrors = 256

// Diagnostics is a Criticality Diagnostics (TS 38.413 9.3.1.3): what was not
// understood in a message, or missing from it. Every part is optional, and
// free5GC sends one with none.
type Diagnostics struct {
	// ProcedureCode and Trigger name the faulty message. They belong in an Error
	// Indication only.
	ProcedureCode *uint8
	Trigger       *Kind
	Criticality   *Criticality
	IEs           []IEDiagnostic
}

// IEDiagnostic is an IE that was missing or else not understood.
type IEDiagnostic struct {
	ID          uint16
	Criticality Criticality
	Missing     bool
}

func (d IEDiagnostic) String() string {
	fault := "not understood"
	if d.Missing {
		fault = "missing"
	}
	return fmt.Sprintf("%s %s (%s)", ieID(d.ID), fault, d.Criticality)
}

// String gives the parts that are present, in words. It is empty if there are
// none, or if d is nil.
func (d *Diagnostics) String() string {
	if d == nil {
		return ""
	}
	var parts []string
	switch {
	case d.ProcedureCode != nil && d.Trigger != nil:
		parts = append(parts, header{kind: *d.Trigger, code: *d.ProcedureCode}.name())
	case d.ProcedureCode != nil:
		parts = append(parts, fmt.Sprintf("procedure %d", *d.ProcedureCode))
	case d.Trigger != nil:
		parts = append(parts, d.Trigger.String())
	}
	if d.Criticality != nil {
		parts = append(parts, "criticality "+d.Criticality.String())
	}
	for _, item := range d.IEs {
		parts = append(parts, item.String())
	}
	return strings.Join(parts, ", ")
}

// findings is the IEs of a received message that must be reported.
type findings struct {
	ies []IEDiagnostic
	// rejected is set if any of them is marked "reject".
	rejected bool
}

func (f *findings) add(d IEDiagnostic) {
	switch {
	case d.Criticality == Ignore:
	case len(f.ies) < maxErrors:
		f.ies = append(f.ies, d)
	case d.Criticality == Reject && !f.rejected:
		// A full list must still name the reason for the refusal.
		f.ies[maxErrors-1] = d
	}
	f.rejected = f.rejected || d.Criticality == Reject
}

// rejects reports whether an IE is already listed as a reason for refusal.
func (f *findings) rejects(id ieID) bool {
	return slices.Contains(f.ies, IEDiagnostic{ID: uint16(id), Criticality: Reject})
}

// err names the first few findings: a peer must not be able to flood a log.
func (f *findings) err() error {
	const shown = 4
	first := &Diagnostics{IEs: f.ies[:min(len(f.ies), shown)]}
	if more := len(f.ies) - shown; more > 0 {
		return fmt.Errorf("%s and %d more", first, more)
	}
	return fmt.Errorf("%s", first)
}

var (
	diagnosticsSyntax   = syntax[*Diagnostics]{(*reader).diagnostics, (*writer).diagnostics}
	ieDiagnosticsSyntax = listSyntax("IEs", maxErrors, 16, (*reader).ieDiagnostic, (*writer).ieDiagnostic)
)

func (r *reader) diagnostics() *Diagnostics {
	d := new(Diagnostics)
	p := r.sequence(4)
	if p.has(0) {
		d.ProcedureCode = new(uint8(r.alignedBits(8)))
	}
	if p.has(1) {
		d.Trigger = new(Kind(r.number(0, int(Unsuccessful))))
	}
	if p.has(2) {
		d.Criticality = new(r.criticality())
	}
	if p.has(3) {
		d.IEs = ieDiagnosticsSyntax.read(r)
	}
	r.endSequence(p)
	return d
}

func (w *writer) diagnostics(d *Diagnostics) {
	w.sequence(d.ProcedureCode != nil, d.Trigger != nil, d.Criticality != nil, len(d.IEs) > 0)
	if d.ProcedureCode != nil {
		w.alignedBits(uint64(*d.ProcedureCode), 8)
	}
	if d.Trigger != nil {
		w.number("the triggering message", int(*d.Trigger), 0, int(Unsuccessful))
	}
	if d.Criticality != nil {
		w.number("the criticality", int(*d.Criticality), 0, int(Notify))
	}
	if len(d.IEs) > 0 {
		ieDiagnosticsSyntax.write(w, d.IEs)
	}
}

func (r *reader) ieDiagnostic() IEDiagnostic {
	p := r.sequence(0)
	d := IEDiagnostic{Criticality: r.criticality(), ID: uint16(r.alignedBits(16))}
	var fault ie.TypeOfError
	r.library(&fault)
	d.Missing = fault.Value == ie.TypeOfErrorPresentMissing
	r.endSequence(p)
	return d
}

func (w *writer) ieDiagnostic(d IEDiagnostic) {
	fault := ie.TypeOfErrorPresentNotUnderstood
	if d.Missing {
		fault = ie.TypeOfErrorPresentMissing
	}
	w.within("an IE's criticality", int(d.Criticality), 0, int(Notify))
	w.library(&ie.CriticalityDiagnosticsIEItem{
		IECriticality: &ie.Criticality{Value: aper.Enumerated(d.Criticality)},
		IEID:          &ie.ProtocolIEID{Value: int64(d.ID)},
		TypeOfError:   &ie.TypeOfError{Value: fault},
	})
}
