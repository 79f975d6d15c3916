package ngap

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// fragment is the unit in which X.691 11.9.3.8 cuts long values.
const fragment = 16384

var (
	errCutShort = errors.New("cut short")
	// errNotUnderstood marks a well-encoded value that pwsim has no meaning for.
	// Its IE is handled by criticality (TS 38.413 10.3.1).
	errNotUnderstood = errors.New("value not understood")
)

// reader reads aligned PER (X.691). After the first error every read gives
// zero, so callers check once, at the end.
type reader struct {
	buf []byte
	pos uint // in bits
	err error
	// findings gathers the unknown extensions that the reader has skipped.
	findings findings
}

func (r *reader) start(buf []byte) { r.buf, r.pos, r.err = buf, 0, nil }

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.buf, r.pos = nil, 0
}

// left is the number of unread bits.
func (r *reader) left() uint { return uint(len(r.buf))*8 - r.pos }

// end checks that nothing but padding is left.
func (r *reader) end() error {
	if extra := r.left() / 8; extra > 0 {
		r.fail(fmt.Errorf("%d octets too many", extra))
	}
	return r.err
}

func (r *reader) align() { r.pos = (r.pos + 7) &^ 7 }

// bits reads up to 56 bits.
func (r *reader) bits(n uint) uint64 {
	if n > r.left() {
		r.fail(errCutShort)
		return 0
	}
	var v uint64
	end := r.pos + n
	for _, b := range r.buf[r.pos/8 : (end+7)/8] {
		v = v<<8 | uint64(b)
	}
	r.pos = end
	return v >> (-end % 8) & (1<<n - 1)
}

func (r *reader) flag() bool { return r.bits(1) == 1 }

func (r *reader) alignedBits(n uint) uint64 {
	r.align()
	return r.bits(n)
}

// octets returns the next n whole octets, without copying them.
func (r *reader) octets(n int) []byte {
	r.align()
	if uint(n)*8 > r.left() {
		r.fail(errCutShort)
		return nil
	}
	from := int(r.pos / 8)
	r.pos += uint(n) * 8
	return r.buf[from : from+n : from+n]
}

// numberLayout says how X.691 11.5.7 lays out a number from 0 to span, for a
// span below 65536.
func numberLayout(span int) (width uint, aligned bool) {
	switch {
	case span < 255:
		return uint(bits.Len(uint(span))), false
	case span == 255:
		return 8, true
	}
	return 16, true
}

// number reads a constrained whole number, index or size. It returns low on error.
func (r *reader) number(low, high int) int {
	width, aligned := numberLayout(high - low)
	if aligned {
		r.align()
	}
	v := low + int(r.bits(width))
	if v > high {
		r.fail(outOfRange("value", v, low, high))
		return low
	}
	return v
}

func octetsFor(v uint64) int { return max(1, (bits.Len64(v)+7)/8) }

// wideNumber reads a number from 0 to high, for a high above 65535 (X.691 11.5.7.4).
func (r *reader) wideNumber(high uint64) uint64 {
	v := r.alignedBits(8 * uint(r.number(1, octetsFor(high))))
	if v > high {
		r.fail(outOfRange("value", v, 0, high))
	}
	return v
}

// count reads the size of a list whose items take at least itemBits each. A
// size that the input cannot hold is an error, so it is safe to allocate.
func (r *reader) count(most int, itemBits uint) int {
	n := r.number(1, most)
	if r.err == nil && uint(n)*itemBits > r.left() {
		r.fail(fmt.Errorf("a list claims %d items in %d octets", n, r.left()/8))
	}
	if r.err != nil {
		return 0
	}
	return n
}

// length reads an unconstrained length, and whether a further one follows
// those n units (X.691 11.9.3.6-8).
func (r *reader) length() (n int, more bool) {
	first := int(r.alignedBits(8))
	switch {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return first&0x3f<<8 | int(r.bits(8)), false
	case first == 0xc0 || first > 0xc4:
		r.fail(fmt.Errorf("0x%02x is not a length", first))
		return 0, false
	}
	return first & 7 * fragment, true
}

// open reads an open type. Only a fragmented one is copied.
func (r *reader) open() []byte {
	n, more := r.length()
	if !more {
		return r.octets(n)
	}
	parts := append(make([][]byte, 0, 16), r.octets(n))
	for more {
		n, more = r.length()
		parts = append(parts, r.octets(n))
	}
	return slices.Concat(parts...)
}

// field is an IE, an extension or a choice extension, with its value still encoded.
type field struct {
	value       []byte
	id          ieID
	criticality Criticality
	// known is set once the message has claimed the IE.
	known bool
}

func (r *reader) criticality() Criticality { return Criticality(r.number(0, int(Notify))) }

func (r *reader) field() field {
	return field{id: ieID(r.alignedBits(16)), criticality: r.criticality(), value: r.open()}
}

// skipExtension passes over a field that is nested in an IE.
func (r *reader) skipExtension() {
	if f := r.field(); r.err == nil {
		r.findings.add(IEDiagnostic{ID: uint16(f.id), Criticality: f.criticality})
	}
}

// preamble opens an extensible SEQUENCE whose last optional field is iE-Extensions.
type preamble struct {
	extended bool
	present  uint64 // one bit for each optional field; iE-Extensions is the lowest
	optional uint
}

// has reports whether the i-th optional field, counting from 0, is present.
func (p preamble) has(i uint) bool { return p.present>>(p.optional-i)&1 == 1 }

// sequence begins a SEQUENCE with that many optional fields besides iE-Extensions.
func (r *reader) sequence(optional uint) preamble {
	return preamble{extended: r.flag(), present: r.bits(optional + 1), optional: optional}
}

// endSequence skips whatever a later release has put after the known fields.
func (r *reader) endSequence(p preamble) {
	if p.has(p.optional) {
		for range r.count(maxIEs, fieldBits) {
			r.skipExtension()
		}
	}
	if p.extended {
		r.skipAdditions()
	}
}

// skipAdditions passes over a SEQUENCE's extension additions: a bitmap, then
// an open type for each bit set (X.691 19.7-9).
func (r *reader) skipAdditions() {
	var size int
	if r.flag() {
		size, _ = r.length()
	} else {
		size = int(r.bits(6)) + 1
	}
	var present uint64
	for ; size > 0 && r.err == nil; size-- {
		present += r.bits(1)
	}
	for range present {
		r.open()
	}
}

// readList reads a SEQUENCE OF with 1 to most items of at least itemBits each.
func readList[T any](r *reader, most int, itemBits uint, item func(*reader) T) []T {
	list := make([]T, r.count(most, itemBits))
	for i := 0; i < len(list) && r.err == nil; i++ {
		list[i] = item(r)
	}
	return list
}

func outOfRange[N int | int64 | uint64](what string, v, low, high N) error {
	return fmt.Errorf("%s is %d, outside %d to %d", what, v, low, high)
}
