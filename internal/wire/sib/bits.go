package sib

import "errors"

// writer sets bits, most significant first, in a zeroed buffer of the final size.
type writer struct {
	buf []byte
	pos int
}

func (w *writer) bits(value uint32, n int) {
	for n > 0 {
		free := 8 - w.pos%8
		take := min(free, n)
		n -= take
		w.buf[w.pos/8] |= byte(value>>n&(1<<take-1)) << (free - take)
		w.pos += take
	}
}

func (w *writer) flag(set bool) {
	if set {
		w.buf[w.pos/8] |= 0x80 >> (w.pos % 8)
	}
	w.pos++
}

// length writes an unconstrained length (X.691 11.9.3.6, 11.9.3.7). No SIB is
// long enough for the fragmented form.
func (w *writer) length(n int) {
	if n < 128 {
		w.bits(uint32(n), 8)
	} else {
		w.bits(0x8000|uint32(n), 16)
	}
}

func (w *writer) octetString(data []byte) {
	w.length(len(data))
	out, shift := w.buf[w.pos/8:], w.pos%8
	w.pos += 8 * len(data)
	if shift == 0 {
		copy(out, data)
		return
	}
	carry := out[0]
	for i, b := range data {
		out[i] = carry | b>>shift
		carry = b << (8 - shift)
	}
	out[len(data)] = carry
}

// octetStringBits is the size of n octets and their length.
func octetStringBits(n int) int {
	if n < 128 {
		return 8 + 8*n
	}
	return 16 + 8*n
}

func octets(bits int) int { return (bits + 7) / 8 }

var (
	errShort   = errors.New("the message ends inside a field")
	errTooLong = errors.New("a length is larger than any SI message")
)

// reader takes bits, most significant first. After an error it yields zeros.
type reader struct {
	buf []byte
	pos int
	err error
}

func (r *reader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// skip reports whether n more bits were there.
func (r *reader) skip(n int) bool {
	if r.pos+n > 8*len(r.buf) {
		r.fail(errShort)
	}
	if r.err == nil {
		r.pos += n
	}
	return r.err == nil
}

func (r *reader) bits(n int) (value uint32) {
	if !r.skip(n) {
		return 0
	}
	for i := r.pos - n; i < r.pos; i++ {
		value = value<<1 | uint32(r.buf[i/8]>>(7-i%8)&1)
	}
	return value
}

func (r *reader) flag() bool { return r.bits(1) == 1 }

func (r *reader) length() int {
	if !r.flag() {
		return int(r.bits(7))
	}
	if r.flag() {
		r.fail(errTooLong)
	}
	return int(r.bits(14))
}

// octetString returns a copy, or nil for an empty string.
func (r *reader) octetString() []byte {
	n := r.length()
	in, shift := r.buf[r.pos/8:], r.pos%8
	if !r.skip(8*n) || n == 0 {
		return nil
	}
	out := make([]byte, n)
	for i := range out {
		out[i] = in[i] << shift
		if shift > 0 {
			out[i] |= in[i+1] >> (8 - shift)
		}
	}
	return out
}

// additions reads a SEQUENCE's extension additions (X.691 19.7-19.9), and
// returns the first if it is present.
func (r *reader) additions() (first []byte) {
	var count int
	if r.flag() {
		count = r.length()
	} else {
		count = int(r.bits(6)) + 1
	}
	present := *r
	r.skip(count)
	for i := 0; i < count && r.err == nil; i++ {
		if present.flag() {
			if value := r.octetString(); i == 0 {
				first = value
			}
		}
	}
	return first
}
