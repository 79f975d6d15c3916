package ap

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"sync"

	"github.com/pwsim/pwsim/dedupe"
)

// noIEs is a message with an empty container: the extension bit, padding and a
// two-octet count.
var noIEs = []byte{0, 0, 0}

// extensionsPresent is the presence bit of a message's second container.
const extensionsPresent = 0x40

// ErrEmptyIndication is the fault of an Error Indication that says nothing.
var ErrEmptyIndication = errors.New("it has neither a Cause nor Criticality Diagnostics")

// writers lets Encode allocate only its result, at its exact size.
var writers = sync.Pool{New: func() any { return new(Writer) }}

// Encode returns the PDU for a message. An error names the IE that the protocol
// cannot carry.
func (p *Protocol) Encode(m Message) ([]byte, error) {
	w := writers.Get().(*Writer)
	defer writers.Put(w)
	w.Reset()
	w.ies, w.extensions, w.failedIE = 0, 0, ""
	if other, ok := m.(*Other); ok {
		start := w.header(Header{other.Kind, other.ProcedureCode, other.Criticality})
		if w.Octets(other.Value); len(other.Value) == 0 {
			w.Octets(noIEs)
		}
		w.EndOpen(start)
	} else if d := p.definitionOf(m); d != nil {
		start := w.header(d.Header)
		w.Octets(noIEs)
		d.ies(Container{protocol: p, out: w}, m)
		binary.BigEndian.PutUint16(w.Bytes()[start+1:], uint16(w.ies))
		if w.extensions > 0 {
			w.Bytes()[start] |= extensionsPresent
			binary.BigEndian.PutUint16(w.Bytes()[w.extensionsAt:], uint16(w.extensions-1))
		}
		w.EndOpen(start)
		w.Fail(checkContent(m))
	} else {
		return nil, fmt.Errorf("cannot encode %T: it is not an %s message", m, p.Name)
	}
	if w.Err() != nil {
		return nil, fmt.Errorf("cannot encode %s: %s%w", p.MessageName(m.Type()), w.failedIE, w.Err())
	}
	return bytes.Clone(w.Bytes()), nil
}

func (p *Protocol) definitionOf(m Message) *Definition {
	if m == nil {
		return nil
	}
	if d := p.definition(m.Type()); d != nil && d.holds(m) {
		return d
	}
	return nil
}

// checkContent applies the one presence rule that the ASN.1 cannot state
// (TS 38.413 8.7.5.2).
func checkContent(m Message) error {
	if e, ok := m.(*ErrorIndication); ok && e.Cause == nil && e.Diagnostics == nil {
		return ErrEmptyIndication
	}
	return nil
}

// header writes the start of a PDU and begins its message, which EndOpen ends.
func (w *Writer) header(h Header) (start int) {
	w.Flag(false)
	w.Number("the kind of message", int(h.Kind), 0, int(Unsuccessful))
	w.AlignedBits(uint64(h.Code), 8)
	w.Number("the criticality", int(h.Criticality), 0, int(Notify))
	return w.BeginOpen()
}

func (r *Reader) header() Header {
	if r.Flag() {
		r.Fail(errors.New("unknown type of message"))
	}
	return Header{Kind(r.Number(0, int(Unsuccessful))), uint8(r.AlignedBits(8)), r.criticality()}
}

// Decode returns the message in a PDU, or an *Other if pwsim does not model it.
// It fails wherever Receive would execute nothing of a modelled message. Byte
// slices in the result may alias pdu.
func (p *Protocol) Decode(pdu []byte) (Message, error) {
	got, other := p.receive(pdu)
	switch {
	case other != nil:
		return other, nil
	case got.Message == nil:
		return nil, got.Err
	}
	return got.Message, nil
}

// TypeOf looks at the first two octets only. What it cannot name is TypeOther.
func (p *Protocol) TypeOf(pdu []byte) Type {
	if len(pdu) < 2 {
		return TypeOther
	}
	// A set extension bit gives a Kind that no Type has.
	if d := p.find(Kind(pdu[0]>>5), pdu[1]); d != nil {
		return d.Type
	}
	return TypeOther
}

// PeekKey returns the key of a message that starts, stops or reports a warning. It
// looks no further than the key, and not beyond the first fragment, so the PDU
// may still be faulty.
func (p *Protocol) PeekKey(pdu []byte) (key dedupe.Key, ok bool) {
	if d := p.definition(p.TypeOf(pdu)); d == nil || !d.Keyed {
		return key, false
	}
	var r Reader
	r.Start(pdu)
	r.header()
	size, _ := r.Length()
	r.Start(r.Octets(min(size, int(r.Left()/8))))
	r.Flag()
	var hasID, hasSerial bool
	for n := r.Number(0, maxIEs); n > 0 && r.Err() == nil; n-- {
		switch f := r.Field(); {
		case len(f.Value) != 2:
		case f.ID == p.MessageID:
			key.MessageID, hasID = dedupe.MessageID(binary.BigEndian.Uint16(f.Value)), true
		case f.ID == p.Serial:
			key.Serial, hasSerial = dedupe.Serial(binary.BigEndian.Uint16(f.Value)), true
		}
		if hasID && hasSerial {
			return key, true
		}
	}
	return dedupe.Key{}, false
}
