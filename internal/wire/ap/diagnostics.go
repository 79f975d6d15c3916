package ap

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// maxErrors bounds the IEs in one Diagnostics.
const maxErrors = 256

// errorTypes counts the values of a Type of Error: not understood, and missing.
const errorTypes = 2

// Describe gives the parts of d that are present, in words. It is empty if there are
// none, or if d is nil.
func (p *Protocol) Describe(d *Diagnostics) string {
	if d == nil {
		return ""
	}
	var parts []string
	switch {
	case d.ProcedureCode != nil && d.Trigger != nil:
		parts = append(parts, p.headerName(Header{Kind: *d.Trigger, Code: *d.ProcedureCode}))
	case d.ProcedureCode != nil:
		parts = append(parts, fmt.Sprintf("procedure %d", *d.ProcedureCode))
	case d.Trigger != nil:
		parts = append(parts, d.Trigger.String())
	}
	if d.Criticality != nil {
		parts = append(parts, "criticality "+d.Criticality.String())
	}
	for _, item := range d.IEs {
		fault := "not understood"
		if item.Missing {
			fault = "missing"
		}
		parts = append(parts, fmt.Sprintf("%s %s (%s)", p.IEName(IEID(item.ID)), fault, item.Criticality))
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
func (f *findings) rejects(id IEID) bool {
	return slices.Contains(f.ies, IEDiagnostic{ID: uint16(id), Criticality: Reject})
}

// err names the first few findings: a peer must not be able to flood a log.
func (f *findings) err(p *Protocol) error {
	const shown = 4
	first := p.Describe(&Diagnostics{IEs: f.ies[:min(len(f.ies), shown)]})
	if more := len(f.ies) - shown; more > 0 {
		return fmt.Errorf("%s and %d more", first, more)
	}
	return errors.New(first)
}

var (
	// DiagnosticsSyntax is Criticality Diagnostics.
	DiagnosticsSyntax   = DiagnosticsUpTo(Unsuccessful)
	ieDiagnosticsSyntax = List("IEs", maxErrors, 16, (*Reader).ieDiagnostic, (*Writer).ieDiagnostic)
)

// DiagnosticsUpTo is Criticality Diagnostics, given the last Triggering Message.
func DiagnosticsUpTo(last Kind) Syntax[*Diagnostics] {
	return Syntax[*Diagnostics]{
		Read:  func(r *Reader) *Diagnostics { return r.diagnostics(last) },
		Write: func(w *Writer, d *Diagnostics) { w.diagnostics(d, last) },
	}
}

func (r *Reader) diagnostics(last Kind) *Diagnostics {
	d := new(Diagnostics)
	p := r.Sequence(4)
	if p.Has(0) {
		d.ProcedureCode = new(uint8(r.AlignedBits(8)))
	}
	if p.Has(1) {
		d.Trigger = new(Kind(r.Number(0, int(last))))
	}
	if p.Has(2) {
		d.Criticality = new(r.criticality())
	}
	if p.Has(3) {
		d.IEs = ieDiagnosticsSyntax.Read(r)
	}
	r.EndSequence(p)
	return d
}

func (w *Writer) diagnostics(d *Diagnostics, last Kind) {
	w.Sequence(d.ProcedureCode != nil, d.Trigger != nil, d.Criticality != nil, len(d.IEs) > 0)
	if d.ProcedureCode != nil {
		w.AlignedBits(uint64(*d.ProcedureCode), 8)
	}
	if d.Trigger != nil {
		w.Number("the triggering message", int(*d.Trigger), 0, int(last))
	}
	if d.Criticality != nil {
		w.Number("the criticality", int(*d.Criticality), 0, int(Notify))
	}
	if len(d.IEs) > 0 {
		ieDiagnosticsSyntax.Write(w, d.IEs)
	}
}

func (r *Reader) ieDiagnostic() IEDiagnostic {
	p := r.Sequence(0)
	d := IEDiagnostic{Criticality: r.criticality(), ID: uint16(r.AlignedBits(16))}
	d.Missing = r.Enumerated(errorTypes) == 1
	r.EndSequence(p)
	return d
}

func (w *Writer) ieDiagnostic(d IEDiagnostic) {
	w.Sequence()
	w.Number("an IE's criticality", int(d.Criticality), 0, int(Notify))
	w.AlignedBits(uint64(d.ID), 16)
	w.Flag(false) // a Type of Error of the first release
	w.Flag(d.Missing)
}
