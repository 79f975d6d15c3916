package ngap

import (
	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/warning"
	"github.com/pwsim/pwsim/internal/wire/ap"
)

const securityOctets = 50

// The simple IEs of the warning messages. They bypass the library, which
// allocates several times for each.
var (
	messageIDSyntax     = ap.Unsigned[dedupe.MessageID](16)
	serialSyntax        = ap.Unsigned[dedupe.Serial](16)
	broadcastsSyntax    = ap.Unsigned[uint16](16)
	warningTypeSyntax   = ap.PointerTo(ap.Unsigned[uint16](16))
	octetSyntax         = ap.Unsigned[uint8](8)
	optionalOctetSyntax = ap.PointerTo(octetSyntax)
	contentSyntax       = ap.OctetString(warning.MaxContent)
	coordinatesSyntax   = ap.OctetString(warning.MaxCoordinates)

	periodSyntax = ap.Syntax[uint32]{
		Read:  func(r *ap.Reader) uint32 { return uint32(r.WideNumber(warning.MaxPeriod)) },
		Write: func(w *ap.Writer, v uint32) { w.WideNumber("the period in seconds", int64(v), warning.MaxPeriod) },
	}
	securitySyntax = ap.Syntax[[]byte]{
		Read:  func(r *ap.Reader) []byte { return r.Octets(securityOctets) },
		Write: (*ap.Writer).Octets,
	}
	// indicatorSyntax is an extensible enumeration with a single value.
	indicatorSyntax = ap.Syntax[bool]{
		Read: func(r *ap.Reader) bool {
			if r.Flag() {
				r.Fail(ap.ErrNotUnderstood)
			}
			return true
		},
		Write: func(w *ap.Writer, _ bool) { w.Flag(false) },
	}
)
