package ap

// Syntax reads and writes one ASN.1 type as a T.
type Syntax[T any] struct {
	Read  func(*Reader) T
	Write func(*Writer, T)
}

// PointerTo adapts a syntax to a field that is nil when its IE is absent.
func PointerTo[T any](s Syntax[T]) Syntax[*T] {
	return Syntax[*T]{
		Read:  func(r *Reader) *T { return new(s.Read(r)) },
		Write: func(w *Writer, v *T) { s.Write(w, *v) },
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
		func(r *Reader) []byte { return r.Octets(r.Number(1, most)) },
		func(w *Writer, v []byte) {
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
