package ap

import (
	"errors"
	"fmt"
)

// incoming is a received container, and what is wrong with it.
type incoming struct {
	Reader
	protocol *Protocol
	fields   []Field
	// next is the lowest position at which a known IE is still in order.
	next int
	// anyOrder makes an IE that is out of place a departure, and not a fault.
	anyOrder bool

	syntaxErr   error // a transfer syntax error (TS 38.413 10.2)
	orderErr    error // a falsely constructed message (10.3.6)
	semanticErr error // the IEs make no sense together (10.4)
	missingErr  error // a mandatory IE is missing, but marked "ignore" (10.3.5)

	// room backs fields, so that a usual message needs no allocation.
	room [12]Field
}

// decode fills m from the encoded message, as far as it can.
func (in *incoming) decode(value []byte, d *Definition, m Message) {
	in.Start(value)
	extended := in.Flag()
	hasExtensions := d.Extensions && in.Flag()
	in.fields, in.anyOrder = in.room[:0], d.AnyOrder
	for n := in.Number(0, maxIEs); n > 0 && in.Err() == nil; n-- {
		in.fields = append(in.fields, in.Field())
	}
	if hasExtensions {
		for n := in.Number(1, maxIEs); n > 0 && in.Err() == nil; n-- {
			f := in.Field()
			f.extension = true
			in.fields = append(in.fields, f)
		}
	}
	if extended {
		in.SkipAdditions()
	}
	if in.syntaxErr = in.End(); in.syntaxErr != nil {
		return
	}
	d.ies(Container{protocol: in.protocol, in: in}, m)
	for _, f := range in.fields {
		if !f.known {
			in.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
		}
	}
}

// claim finds the IE that comes next in the message's definition. It looks in
// both containers, so that an IE in the wrong one is not ignored as unknown.
func (in *incoming) claim(id IEID, extension bool) *Field {
	var found *Field
	for i := range in.fields {
		f := &in.fields[i]
		if f.ID != id {
			continue
		}
		switch {
		case in.orderErr != nil:
		case found != nil:
			in.orderErr = fmt.Errorf("%s is repeated", in.protocol.IEName(id))
		case f.extension != extension:
			in.misplaced(id, "in the wrong container")
		case i < in.next:
			in.misplaced(id, "out of order")
		}
		f.known, found, in.next = true, f, i+1
	}
	return found
}

func (in *incoming) misplaced(id IEID, how string) {
	if fault := in.protocol.IEName(id) + " is " + how; in.anyOrder {
		in.Depart(fault)
	} else {
		in.orderErr = errors.New(fault)
	}
}

// accept reports whether the value just read from f can be used.
func (in *incoming) accept(f *Field, vital bool) bool {
	err := in.End()
	switch {
	case err == nil:
		return true
	case errors.Is(err, ErrNotUnderstood) && vital:
		in.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: Reject})
	case errors.Is(err, ErrNotUnderstood):
		in.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
	case in.syntaxErr == nil:
		// Even for an IE marked "ignore": to drop a broken Warning Area List
		// would send the warning to every cell.
		in.syntaxErr = fmt.Errorf("%s: %w", in.protocol.IEName(f.ID), err)
	}
	return false
}

// missing records that a mandatory IE is absent or was not understood.
func (in *incoming) missing(id IEID, criticality Criticality) {
	if criticality == Ignore {
		in.missingErr = fmt.Errorf("%s is missing", in.protocol.IEName(id))
	} else if !in.findings.rejects(id) {
		in.findings.add(IEDiagnostic{ID: uint16(id), Criticality: criticality, Missing: true})
	}
}
