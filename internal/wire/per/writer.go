package ngap

import (
	"bytes"
	"slices"
)

// writer writes aligned PER (X.691). It keeps the first error and carries on,
// so callers check once, at the end.
type writer struct {
	buf  []byte
	free uint // unused bits in the last octet
	err  error
	// ies counts the IEs of the message so far.
	ies int
}

func (w *writer) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// within reports whether v is in range, and fails if it is not.
func (w *writer) within(what string, v, low, high int) bool {
	if v < low || v > high {
		w.fail(outOfRange(what, v, low, high))
		return false
	}
	return true
}

func (w *writer) align() { w.free = 0 }

// bits writes the low n bits of v.
func (w *writer) bits(v uint64, n uint) {
	for n > 0 {
		if w.free == 0 {
			w.buf, w.free = append(w.buf, 0), 8
		}
		take := min(n, w.free)
		n, w.free = n-take, w.free-take
		w.buf[len(w.buf)-1] |= byte(v >> n & (1<<take - 1) << w.free)
	}
}

func (w *writer) flag(set bool) {
	var bit uint64
	if set {
		bit = 1
	}
	w.bits(bit, 1)
}

func (w *writer) alignedBits(v uint64, n uint) {
	w.align()
	w.bits(v, n)
}

func (w *writer) octets(b []byte) { w.buf, w.free = append(w.buf, b...), 0 }

// number writes a constrained whole number, index or size.
func (w *writer) number(what string, v, low, high int) {
	w.within(what, v, low, high)
	width, aligned := numberLayout(high - low)
	if aligned {
		w.align()
	}
	w.bits(uint64(v-low), width)
}

// wideNumber writes a number from 0 to high, for a high above 65535 (X.691 11.5.7.4).
func (w *writer) wideNumber(what string, v, high int64) {
	if v < 0 || v > high {
		w.fail(outOfRange(what, v, 0, high))
		return
	}
	size := octetsFor(uint64(v))
	w.number(what, size, 1, octetsFor(uint64(high)))
	w.alignedBits(uint64(v), 8*uint(size))
}

// sequence begins an extensible SEQUENCE, given the presence of its optional
// fields. pwsim sends no iE-Extensions.
func (w *writer) sequence(present ...bool) {
	w.flag(false)
	for _, p := range present {
		w.flag(p)
	}
	w.flag(false)
}

// length writes an unconstrained length for as many of n units as one can
// cover, and reports whether a further one must follow them (X.691 11.9.3.6-8).
func (w *writer) length(n int) (covered int, more bool) {
	switch {
	case n < 0x80:
		w.alignedBits(uint64(n), 8)
	case n < fragment:
		w.alignedBits(0x8000|uint64(n), 16)
	default:
		blocks := min(n/fragment, 4)
		w.alignedBits(0xc0|uint64(blocks), 8)
		return blocks * fragment, true
	}
	return n, false
}

// beginOpen starts an open type, leaving one octet for its length.
func (w *writer) beginOpen() (start int) {
	w.buf, w.free = append(w.buf, 0), 0
	return len(w.buf)
}

// endOpen puts the length in front of all that was written since beginOpen.
func (w *writer) endOpen(start int) {
	w.align()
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
			n, more = w.length(len(value))
			w.octets(value[:n])
		}
	}
}

// beginField starts an IE or an extension, which endOpen ends.
func (w *writer) beginField(id ieID, criticality Criticality) (start int) {
	w.buf = append(w.buf, byte(id>>8), byte(id), byte(criticality)<<6)
	return w.beginOpen()
}

func (w *writer) field(f field) {
	start := w.beginField(f.id, f.criticality)
	w.octets(f.value)
	w.endOpen(start)
}

// writeList writes a SEQUENCE OF with 1 to most items.
func writeList[T any](w *writer, what string, list []T, most int, item func(*writer, T)) {
	w.number(what, len(list), 1, most)
	for _, v := range list {
		item(w, v)
	}
}
