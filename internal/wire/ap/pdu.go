package ngap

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

var errEmptyIndication = errors.New("it has neither a Cause nor Criticality Diagnostics")

// writers lets Encode allocate only its result, at its exact size.
var writers = sync.Pool{New: func() any { return new(writer) }}

// Encode returns the PDU for a message. An error names the IE that NGAP cannot carry.
func Encode(m Message) ([]byte, error) {
	w := writers.Get().(*writer)
	defer writers.Put(w)
	*w = writer{buf: w.buf[:0]}
	switch m := m.(type) {
	case modelled:
		start := w.header(types[m.Type()].header)
		w.octets(noIEs)
		m.ies(container{out: w})
		binary.BigEndian.PutUint16(w.buf[start+1:], uint16(w.ies))
		w.endOpen(start)
		w.fail(checkContent(m))
	case *Other:
		start := w.header(header{m.Kind, m.ProcedureCode, m.Criticality})
		if w.octets(m.Value); len(m.Value) == 0 {
			w.octets(noIEs)
		}
		w.endOpen(start)
	default:
		return nil, fmt.Errorf("cannot encode %T: it is not an NGAP message", m)
	}
	if w.err != nil {
		return nil, fmt.Errorf("cannot encode %s: %w", m.Type(), w.err)
	}
	return bytes.Clone(w.buf), nil
}

// checkContent applies the one presence rule that the ASN.1 cannot state
// (TS 38.413 8.7.5.2).
func checkContent(m Message) error {
	if e, ok := m.(*ErrorIndication); ok && e.Cause == nil && e.Diagnostics == nil {
		return errEmptyIndication
	}
	return nil
}

// header writes the start of a PDU and begins its message, which endOpen ends.
func (w *writer) header(h header) (start int) {
	w.flag(false)
	w.number("the kind of message", int(h.kind), 0, int(Unsuccessful))
	w.alignedBits(uint64(h.code), 8)
	w.number("the criticality", int(h.criticality), 0, int(Notify))
	return w.beginOpen()
}

func (r *reader) header() header {
	if r.flag() {
		r.fail(errors.New("unknown type of message"))
	}
	return header{Kind(r.number(0, int(Unsuccessful))), uint8(r.alignedBits(8)), r.criticality()}
}

// Decode returns the message in a PDU, or an *Other if pwsim does not model it.
// It fails wherever Receive would execute nothing of a modelled message. Byte
// slices in the result may alias pdu.
func Decode(pdu []byte) (Message, error) {
	got, other := receive(pdu)
	switch {
	case other != nil:
		return other, nil
	case got.Message == nil:
		return nil, got.Err
	}
	return got.Message, nil
}

// TypeOf looks at the first two octets only. What it cannot name is TypeOther.
func TypeOf(pdu []byte) Type {
	if len(pdu) < 2 {
		return TypeOther
	}
	// A set extension bit gives a Kind that no Type has.
	return typeFor(Kind(pdu[0]>>5), pdu[1])
}

// PeekKey returns the key of a Write-Replace Warning or PWS Cancel message. It
// looks no further than the key, and not beyond the first fragment, so the PDU
// may still be faulty.
func PeekKey(pdu []byte) (key dedupe.Key, ok bool) {
	switch TypeOf(pdu) {
	case TypeWriteReplaceRequest, TypeWriteReplaceResponse, TypeCancelRequest, TypeCancelResponse:
	default:
		return key, false
	}
	r := reader{buf: pdu}
	r.header()
	size, _ := r.length()
	r.start(r.octets(min(size, int(r.left()/8))))
	r.flag()
	var hasID, hasSerial bool
	for n := r.number(0, maxIEs); n > 0 && r.err == nil; n-- {
		switch f := r.field(); {
		case len(f.value) != 2:
		case f.id == idMessageID:
			key.MessageID, hasID = dedupe.MessageID(binary.BigEndian.Uint16(f.value)), true
		case f.id == idSerial:
			key.Serial, hasSerial = dedupe.Serial(binary.BigEndian.Uint16(f.value)), true
		}
		if hasID && hasSerial {
			return key, true
		}
	}
	return dedupe.Key{}, false
}
