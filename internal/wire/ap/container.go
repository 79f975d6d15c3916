package ngap

import (
	"errors"
	"fmt"
)

const (
	// maxIEs bounds a container of IEs or of extensions.
	maxIEs = 65535
	// fieldBits is the least that an IE takes: id, criticality and length.
	fieldBits = 32
)

// syntax reads and writes one ASN.1 type as a T.
type syntax[T any] struct {
	read  func(*reader) T
	write func(*writer, T)
}

// pointerTo adapts a syntax to a field that is nil when its IE is absent.
func pointerTo[T any](s syntax[T]) syntax[*T] {
	return syntax[*T]{
		func(r *reader) *T { return new(s.read(r)) },
		func(w *writer, v *T) { s.write(w, *v) },
	}
}

// container is the ProtocolIE-Container of a message that is being either read
// or written, so that one list of its IEs serves both directions.
type container struct {
	in  *incoming
	out *writer
}

// mandatory reads or writes an IE that the message must have.
func mandatory[T any](c container, id ieID, criticality Criticality, v *T, s syntax[T]) {
	if !optional(c, id, criticality, v, s, true) {
		c.in.missing(id, criticality)
	}
}

// optional reads an IE if it is there, or writes it if send is set. It reports
// whether it did.
func optional[T any](c container, id ieID, criticality Criticality, v *T, s syntax[T], send bool) bool {
	if c.in != nil {
		f := c.in.claim(id)
		if f == nil {
			return false
		}
		c.in.start(f.value)
		value := s.read(&c.in.reader)
		if !c.in.accept(f) {
			return false
		}
		*v = value
		return true
	}
	if w := c.out; send && w.err == nil {
		start := w.beginField(id, criticality)
		s.write(w, *v)
		w.endOpen(start)
		w.ies++
		if w.err != nil {
			w.err = fmt.Errorf("%s: %w", id, w.err)
		}
	}
	return send
}

// unused stands for optional IEs that pwsim knows but has no use for. They
// still count in the checks for order and repetition.
func (c container) unused(ids ...ieID) {
	if c.in == nil {
		return
	}
	for _, id := range ids {
		c.in.claim(id)
	}
}

// incoming is a received container, and what is wrong with it.
type incoming struct {
	reader
	fields []field
	// next is the lowest position at which a known IE is still in order.
	next int

	broken     error // a transfer syntax error (TS 38.413 10.2)
	disordered error // a falsely constructed message (10.3.6)
	tolerated  error // a mandatory IE is missing, but marked "ignore" (10.3.5)

	// room spares the usual message an allocation.
	room [12]field
}

// decode fills m from the encoded message, as far as it can.
func (in *incoming) decode(value []byte, m modelled) {
	in.start(value)
	extended := in.flag()
	in.fields = in.room[:0]
	for n := in.number(0, maxIEs); n > 0 && in.err == nil; n-- {
		in.fields = append(in.fields, in.field())
	}
	if extended {
		in.skipAdditions()
	}
	if in.broken = in.end(); in.broken != nil {
		return
	}
	m.ies(container{in: in})
	for _, f := range in.fields {
		if !f.known {
			in.findings.add(IEDiagnostic{ID: uint16(f.id), Criticality: f.criticality})
		}
	}
}

// claim finds the IE that comes next in the message's definition.
func (in *incoming) claim(id ieID) *field {
	var found *field
	for i := range in.fields {
		f := &in.fields[i]
		if f.id != id {
			continue
		}
		switch {
		case in.disordered != nil:
		case found != nil:
			in.disordered = fmt.Errorf("%s is repeated", id)
		case i < in.next:
			in.disordered = fmt.Errorf("%s is out of order", id)
		}
		f.known, found, in.next = true, f, i+1
	}
	return found
}

// accept reports whether the value just read from f can be used.
func (in *incoming) accept(f *field) bool {
	err := in.end()
	switch {
	case err == nil:
		return true
	case errors.Is(err, errNotUnderstood):
		in.findings.add(IEDiagnostic{ID: uint16(f.id), Criticality: f.criticality})
	case in.broken == nil:
		// Even for an IE marked "ignore": to drop a broken Warning Area List
		// would send the warning to every cell.
		in.broken = fmt.Errorf("%s: %w", f.id, err)
	}
	return false
}

// missing records that a mandatory IE is absent or was not understood.
func (in *incoming) missing(id ieID, criticality Criticality) {
	if criticality == Ignore {
		in.tolerated = fmt.Errorf("%s is missing", id)
	} else if !in.findings.rejects(id) {
		in.findings.add(IEDiagnostic{ID: uint16(id), Criticality: criticality, Missing: true})
	}
}
