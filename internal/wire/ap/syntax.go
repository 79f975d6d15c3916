package ap

import (
	"fmt"
	"math/bits"
	"slices"
)

// Syntax reads and writes one ASN.1 type as a T.
type Syntax[T any] struct {
	Read  func(*Reader) T
	Write func(*Writer, T)
	// Vital refuses a message whose IE is not understood, whatever its
	// criticality. It is for IEs without which a message would reach further.
	Vital bool
}

// PointerTo adapts a syntax to a field that is nil when its IE is absent.
func PointerTo[T any](s Syntax[T]) Syntax[*T] {
	return Syntax[*T]{
		Read:  func(r *Reader) *T { return new(s.Read(r)) },
		Write: func(w *Writer, v *T) { s.Write(w, *v) },
		Vital: s.Vital,
	}
}

// Unsigned serves the integers and the bit and octet strings that fill
// one or two octets: as a whole IE, all are encoded alike.
func Unsigned[T ~uint8 | ~uint16](width uint) Syntax[T] {
	return Syntax[T]{
		Read:  func(r *Reader) T { return T(r.Bits(width)) },
		Write: func(w *Writer, v T) { w.Bits(uint64(v), width) },
	}
}

// OctetString is an OCTET STRING of 1 to most octets.
func OctetString(most int) Syntax[[]byte] {
	return Syntax[[]byte]{
		Read: func(r *Reader) []byte { return r.Octets(r.Number(1, most)) },
		Write: func(w *Writer, v []byte) {
			w.Number("the number of octets", len(v), 1, most)
			w.Octets(v)
		},
	}
}

// List is a SEQUENCE OF with 1 to most items, of at least itemBits each.
func List[T any](what string, most int, itemBits uint, read func(*Reader) T, write func(*Writer, T)) Syntax[[]T] {
	what = "the number of " + what
	return Syntax[[]T]{
		Read: func(r *Reader) []T {
			list := make([]T, r.Count(most, itemBits))
			for i := 0; i < len(list) && r.Err() == nil; i++ {
				list[i] = read(r)
			}
			return list
		},
		Write: func(w *Writer, list []T) {
			w.Number(what, len(list), 1, most)
			for _, v := range list {
				write(w, v)
			}
		},
	}
}

// Enumerated maps the root values of an extensible enumeration to their meanings.
// An index that fits the bits but names no value counts as not understood: one
// real MME sends such a Time to Wait, and its Cause is still worth having.
func Enumerated[T comparable](what string, meanings ...T) Syntax[T] {
	width := uint(bits.Len(uint(len(meanings) - 1)))
	return Syntax[T]{
		Read: func(r *Reader) (meaning T) {
			if !r.Flag() {
				i := int(r.Bits(width))
				if i < len(meanings) {
					return meanings[i]
				}
				r.Depart(fmt.Sprintf("%s has the illegal value %d", what, i))
			}
			r.Fail(ErrNotUnderstood)
			return meaning
		},
		Write: func(w *Writer, meaning T) {
			i := slices.Index(meanings, meaning)
			if i < 0 {
				w.Fail(fmt.Errorf("%v is not one of %v", meaning, meanings))
			}
			w.Enumerated(what, i, len(meanings))
		},
	}
}
