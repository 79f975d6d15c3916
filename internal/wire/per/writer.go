package per

import (
	"bytes"
	"slices"
)

// Writer writes aligned PER (X.691). It keeps the first error and carries on,
// so callers check once, at the end.
type Writer struct {
	buf  []byte
	free uint // unused bits in the last octet
	err  error
}

// Reset empties the writer, and keeps its memory.
func (w *Writer) Reset() { *w = Writer{buf: w.buf[:0]} }

// Bytes returns what has been written. It is valid until the next write.
func (w *Writer) Bytes() []byte { return w.buf }

// Err returns the first error.
func (w *Writer) Err() error { return w.err }

// Fail records an error, unless there is one already.
func (w *Writer) Fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// Within reports whether v is in range, and fails if it is not.
func (w *Writer) Within(what string, v, low, high int) bool {
	if v < low || v > high {
		w.Fail(OutOfRange(what, v, low, high))
		return false
	}
	return true
}

// Used is how many bits of an unfinished last octet have been written.
func (w *Writer) Used() uint { return -w.free % 8 }

// Reserve writes n zero bits from the start of an octet, and returns them for
// the caller to fill in. The result reaches spare octets further, so that the
// caller can store whole words.
func (w *Writer) Reserve(n uint, spare int) []byte {
	start, size := len(w.buf), int(n+7)/8
	w.buf = append(w.buf, make([]byte, size+spare)...)
	reserved := w.buf[start:]
	w.buf, w.free = w.buf[:start+size], -n%8
	return reserved
}

// Splice continues with what another encoder wrote after Used zero bits. Of its
// last octet, that encoder wrote used bits, or all if used is 0.
func (w *Writer) Splice(octets []byte, used uint) {
	if w.free > 0 {
		w.buf[len(w.buf)-1] |= octets[0]
		octets = octets[1:]
	}
	w.buf, w.free = append(w.buf, octets...), -used%8
}

// Align pads to the start of an octet.
func (w *Writer) Align() { w.free = 0 }

// Bits writes the low n bits of v.
func (w *Writer) Bits(v uint64, n uint) {
	for n > 0 {
		if w.free == 0 {
			w.buf, w.free = append(w.buf, 0), 8
		}
		take := min(n, w.free)
		n, w.free = n-take, w.free-take
		w.buf[len(w.buf)-1] |= byte(v >> n & (1<<take - 1) << w.free)
	}
}

// Flag writes one bit.
func (w *Writer) Flag(set bool) {
	var bit uint64
	if set {
		bit = 1
	}
	w.Bits(bit, 1)
}

// AlignedBits is Bits from the start of an octet.
func (w *Writer) AlignedBits(v uint64, n uint) {
	w.Align()
	w.Bits(v, n)
}

// Octets writes whole octets.
func (w *Writer) Octets(b []byte) { w.buf, w.free = append(w.buf, b...), 0 }

// Number writes a constrained whole number, index or size.
func (w *Writer) Number(what string, v, low, high int) {
	w.Within(what, v, low, high)
	width, aligned := numberLayout(high - low)
	if aligned {
		w.Align()
	}
	w.Bits(uint64(v-low), width)
}

// Enumerated is the counterpart of Reader.Enumerated. It writes at most 64
// values beyond the root.
func (w *Writer) Enumerated(what string, v, root int) {
	w.Within(what, v, 0, root+63)
	if w.Flag(v >= root); v >= root {
		w.Bits(uint64(v-root), 7)
	} else {
		w.Number(what, v, 0, root-1)
	}
}

// WideNumber writes a number from 0 to high, for a high above 65535 (X.691 11.5.7.4).
func (w *Writer) WideNumber(what string, v, high int64) {
	if v < 0 || v > high {
		w.Fail(OutOfRange(what, v, 0, high))
		return
	}
	size := octetsFor(uint64(v))
	w.Number(what, size, 1, octetsFor(uint64(high)))
	w.AlignedBits(uint64(v), 8*uint(size))
}

// Length writes an unconstrained length for as many of n units as one can
// cover, and reports whether a further one must follow them (X.691 11.9.3.6-8).
func (w *Writer) Length(n int) (covered int, more bool) {
	switch {
	case n < 0x80:
		w.AlignedBits(uint64(n), 8)
	case n < fragment:
		w.AlignedBits(0x8000|uint64(n), 16)
	default:
		blocks := min(n/fragment, 4)
		w.AlignedBits(0xc0|uint64(blocks), 8)
		return blocks * fragment, true
	}
	return n, false
}

// BeginOpen starts an open type, leaving one octet for its length.
func (w *Writer) BeginOpen() (start int) {
	w.buf, w.free = append(w.buf, 0), 0
	return len(w.buf)
}

// EndOpen puts the length in front of all that was written since BeginOpen.
func (w *Writer) EndOpen(start int) {
	w.Align()
	switch n := len(w.buf) - start; {
	case n < 0x80:
		w.buf[start-1] = byte(n)
	case n < fragment:
		w.buf[start-1] = 0x80 | byte(n>>8)
		w.buf = slices.Insert(w.buf, start, byte(n))
	default:
		value := bytes.Clone(w.buf[start:])
		w.buf = w.buf[:start-1]
		for more := true; more; value = value[n:] {
			n, more = w.Length(len(value))
			w.Octets(value[:n])
		}
	}
}
