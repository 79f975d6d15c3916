package ngap

import "github.com/pwsim/pwsim/dedupe"

const securityOctets = 50

// The simple IEs of the warning messages. They bypass the library, which
// allocates several times for each.
var (
	messageIDSyntax     = unsignedSyntax[dedupe.MessageID](16)
	serialSyntax        = unsignedSyntax[dedupe.Serial](16)
	broadcastsSyntax    = unsignedSyntax[uint16](16)
	warningTypeSyntax   = pointerTo(unsignedSyntax[uint16](16))
	octetSyntax         = unsignedSyntax[uint8](8)
	optionalOctetSyntax = pointerTo(octetSyntax)
	contentSyntax       = octetStringSyntax(MaxContent)
	coordinatesSyntax   = octetStringSyntax(MaxCoordinates)

	periodSyntax = syntax[uint32]{
		func(r *reader) uint32 { return uint32(r.wideNumber(MaxPeriod)) },
		func(w *writer, v uint32) { w.wideNumber("the period in seconds", int64(v), MaxPeriod) },
	}
	securitySyntax = syntax[[]byte]{
		func(r *reader) []byte { return r.octets(securityOctets) },
		(*writer).octets,
	}
	// indicatorSyntax is an extensible enumeration with a single value.
	indicatorSyntax = syntax[bool]{
		func(r *reader) bool {
			if r.flag() {
				r.fail(errNotUnderstood)
			}
			return true
		},
		func(w *writer, _ bool) { w.flag(false) },
	}
)

// unsignedSyntax serves the integers and the bit and octet strings that fill
// one or two octets: as a whole IE, all are encoded alike.
func unsignedSyntax[T ~uint8 | ~uint16](width uint) syntax[T] {
	return syntax[T]{
		func(r *reader) T { return T(r.bits(width)) },
		func(w *writer, v T) { w.bits(uint64(v), width) },
	}
}

func octetStringSyntax(most int) syntax[[]byte] {
	return syntax[[]byte]{
		func(r *reader) []byte { return r.octets(r.number(1, most)) },
		func(w *writer, v []byte) {
			w.number("the number of octets", len(v), 1, most)
			w.octets(v)
		},
	}
}
