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

	broken     error // a transfer syntax error (TS 38.413 10.2)
	disordered error // a falsely constructed message (10.3.6)
	tolerated  error // a mandatory IE is missing, but marked "ignore" (10.3.5)

	// room spares the usual message an allocation.
	room [12]Field
}

// decode fills m from the encoded message, as far as it can.
func (in *incoming) decode(value []byte, d *Definition, m Message) {
	in.Start(value)
	extended := in.Flag()
	in.fields = in.room[:0]
	for n := in.Number(0, maxIEs); n > 0 && in.Err() == nil; n-- {
		in.fields = append(in.fields, in.Field())
	}
	if extended {
		in.SkipAdditions()
	}
	if in.broken = in.End(); in.broken != nil {
		return
	}
	d.ies(Container{protocol: in.protocol, in: in}, m)
	for _, f := range in.fields {
		if !f.known {
			in.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
		}
	}
}

// claim finds the IE that comes next in the message's definition.
func (in *incoming) claim(id IEID) *Field {
	var found *Field
	for i := range in.fields {
		f := &in.fields[i]
		if f.ID != id {
			continue
		}
		switch {
		case in.disordered != nil:
		case found != nil:
			in.disordered = fmt.Errorf("%s is repeated", in.protocol.IEName(id))
		case i < in.next:
			in.disordered = fmt.Errorf("%s is out of order", in.protocol.IEName(id))
		}
		f.known, found, in.next = true, f, i+1
	}
	return found
}

// accept reports whether the value just read from f can be used.
func (in *incoming) accept(f *Field) bool {
	err := in.End()
	switch {
	case err == nil:
		return true
	case errors.Is(err, ErrNotUnderstood):
		in.findings.add(IEDiagnostic{ID: uint16(f.ID), Criticality: f.Criticality})
	case in.broken == nil:
		// Even for an IE marked "ignore": to drop a broken Warning Area List
		// would send the warning to every cell.
		in.broken = fmt.Errorf("%s: %w", in.protocol.IEName(f.ID), err)
	}
	return false
}

// missing records that a mandatory IE is absent or was not understood.
func (in *incoming) missing(id IEID, criticality Criticality) {
	if criticality == Ignore {
		in.tolerated = fmt.Errorf("%s is missing", in.protocol.IEName(id))
	} else if !in.findings.rejects(id) {
		in.findings.add(IEDiagnostic{ID: uint16(id), Criticality: criticality, Missing: true})
	}
}
