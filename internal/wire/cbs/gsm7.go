package cbs

import "strings"

const (
	carriageReturn = 0x0d
	escape         = 0x1b
)

// alphabet is the GSM 7-bit default alphabet (TS 23.038 6.2.1). An escape that
// leads nowhere is shown as a space.
var alphabet = []rune("@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞ ÆæßÉ" +
	" !\"#¤%&'()*+,-./0123456789:;<=>?" +
	"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§" +
	"¿abcdefghijklmnopqrstuvwxyzäöñüà")

// extension is what a septet means after an escape (TS 23.038 6.2.1.1).
var extension = map[uint16]rune{
	0x0a: '\f', 0x14: '^', 0x28: '{', 0x29: '}', 0x2f: '\\', 0x3c: '[', 0x3d: '~', 0x3e: ']', 0x40: '|', 0x65: '€',
}

var septetsOf = func() map[rune][]uint16 {
	m := make(map[rune][]uint16)
	for septet, r := range alphabet {
		if septet != escape {
			m[r] = []uint16{uint16(septet)}
		}
	}
	for septet, r := range extension {
		m[r] = []uint16{escape, septet}
	}
	return m
}()

func fromSeptets(septets []uint16) string {
	var text strings.Builder
	for i := 0; i < len(septets); i++ {
		if septets[i] == escape && i+1 < len(septets) {
			i++
			if r, ok := extension[septets[i]]; ok {
				text.WriteRune(r)
				continue
			}
		}
		text.WriteRune(alphabet[septets[i]])
	}
	return text.String()
}

// pack puts septets into zeroed octets, least significant bit first
// (TS 23.038 6.1.2.2).
func pack(out []byte, septets []uint16) {
	for i, septet := range septets {
		at, shifted := 7*i/8, septet<<(7*i%8)
		out[at] |= byte(shifted)
		if shifted > 0xff {
			out[at+1] |= byte(shifted >> 8)
		}
	}
}

func unpack(in []byte) []uint16 {
	septets := make([]uint16, 8*len(in)/7)
	for i := range septets {
		at := 7 * i / 8
		both := uint16(in[at])
		if at+1 < len(in) {
			both |= uint16(in[at+1]) << 8
		}
		septets[i] = both >> (7 * i % 8) & 0x7f
	}
	return septets
}
