// Package per has the primitives of the aligned Packed Encoding Rules (ITU-T
// X.691), in which NGAP, S1AP and SBc-AP are written.
package per

import (
	"errors"
	"fmt"
	"math/bits"
	"slices"
)

// fragment is the unit in which X.691 11.9.3.8 cuts long values.
const fragment = 16384

// ErrCutShort is the error for input that ends in the middle of a value.
var ErrCutShort = errors.New("cut short")

// Reader reads aligned PER (X.691). After the first error every read gives
// zero, so callers check once, at the end.
type Reader struct {
	buf []byte
	pos uint // in bits
	err error
}

// Start begins to read buf, and forgets any error.
func (r *Reader) Start(buf []byte) { r.buf, r.pos, r.err = buf, 0, nil }

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Fail ends the reading. Only the first error is kept.
func (r *Reader) Fail(err error) {
	if r.err == nil {
		r.err = err
	}
	r.buf, r.pos = nil, 0
}

// Left is the number of unread bits.
func (r *Reader) Left() uint { return uint(len(r.buf))*8 - r.pos }

// End checks that nothing but padding is left.
func (r *Reader) End() error {
	if extra := r.Left() / 8; extra > 0 {
		r.Fail(fmt.Errorf("%d octets too many", extra))
	}
	return r.err
}

// Rest returns the input from the current octet on, and how many bits of that
// octet have been read. With Skip, it lets a caller read by other means.
func (r *Reader) Rest() (octets []byte, used uint) { return r.buf[r.pos/8:], r.pos % 8 }

// Skip moves to a position in what Rest returned, given in bits.
func (r *Reader) Skip(to uint) { r.pos = r.pos&^7 + to }

// Align moves to the start of an octet.
func (r *Reader) Align() { r.pos = (r.pos + 7) &^ 7 }

// Bits reads up to 56 bits.
func (r *Reader) Bits(n uint) uint64 {
	if n > r.Left() {
		r.Fail(ErrCutShort)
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

// Flag reads one bit.
func (r *Reader) Flag() bool { return r.Bits(1) == 1 }

// AlignedBits is Bits from the start of an octet.
func (r *Reader) AlignedBits(n uint) uint64 {
	r.Align()
	return r.Bits(n)
}

// Octets returns the next n whole octets, without copying them.
func (r *Reader) Octets(n int) []byte {
	r.Align()
	if uint(n)*8 > r.Left() {
		r.Fail(ErrCutShort)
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

// Number reads a constrained whole number, index or size. It returns low on error.
func (r *Reader) Number(low, high int) int {
	width, aligned := numberLayout(high - low)
	if aligned {
		r.Align()
	}
	v := low + int(r.Bits(width))
	if v > high {
		r.Fail(OutOfRange("value", v, low, high))
		return low
	}
	return v
}

// Enumerated reads the index of an extensible ENUMERATED with that many values
// before its extension marker (X.691 14.3). The index of an extensible CHOICE is
// coded alike; an alternative after the marker is then an open type (23.8).
func (r *Reader) Enumerated(root int) int {
	switch {
	case !r.Flag():
		return r.Number(0, root-1)
	case !r.Flag():
		return root + int(r.Bits(6))
	}
	r.Open() // an index of 64 or more, which no release comes near
	return root + 64
}

func octetsFor(v uint64) int { return max(1, (bits.Len64(v)+7)/8) }

// WideNumber reads a number from 0 to high, for a high above 65535 (X.691 11.5.7.4).
func (r *Reader) WideNumber(high uint64) uint64 {
	v := r.AlignedBits(8 * uint(r.Number(1, octetsFor(high))))
	if v > high {
		r.Fail(OutOfRange("value", v, 0, high))
	}
	return v
}

// Count reads the size of a list whose items take at least itemBits each. A
// size that the input cannot hold is an error, so it is safe to allocate.
func (r *Reader) Count(most int, itemBits uint) int {
	return r.Holds(r.Number(1, most), itemBits)
}

// Holds returns n if the input has room for n items of itemBits, and else fails.
func (r *Reader) Holds(n int, itemBits uint) int {
	if r.err == nil && uint(n)*itemBits > r.Left() {
		r.Fail(fmt.Errorf("a list claims %d items in %d octets", n, r.Left()/8))
	}
	if r.err != nil {
		return 0
	}
	return n
}

// Length reads an unconstrained length, and whether a further one follows
// those n units (X.691 11.9.3.6-8).
func (r *Reader) Length() (n int, more bool) {
	first := int(r.AlignedBits(8))
	switch {
	case first < 0x80:
		return first, false
	case first < 0xc0:
		return first&0x3f<<8 | int(r.Bits(8)), false
	case first == 0xc0 || first > 0xc4:
		r.Fail(fmt.Errorf("0x%02x is not a length", first))
		return 0, false
	}
	return first & 7 * fragment, true
}

// Open reads an open type. Only a fragmented one is copied.
func (r *Reader) Open() []byte {
	n, more := r.Length()
	if !more {
		return r.Octets(n)
	}
	parts := append(make([][]byte, 0, 16), r.Octets(n))
	for more {
		n, more = r.Length()
		parts = append(parts, r.Octets(n))
	}
	return slices.Concat(parts...)
}

// SkipAdditions passes over a SEQUENCE's extension additions: a bitmap, then
// an open type for each bit set (X.691 19.7-9).
func (r *Reader) SkipAdditions() {
	var size int
	if r.Flag() {
		size, _ = r.Length()
	} else {
		size = int(r.Bits(6)) + 1
	}
	var present uint64
	for ; size > 0 && r.err == nil; size-- {
		present += r.Bits(1)
	}
	for range present {
		r.Open()
	}
}

// OutOfRange is the error for a value that breaks its constraint.
func OutOfRange[N int | int64 | uint64](what string, v, low, high N) error {
	return fmt.Errorf("%s is %d, outside %d to %d", what, v, low, high)
}
