// Package cells holds the identities of a radio network, a node's table of
// cells, and the matching of a Warning Area List against that table
// (TS 38.413 9.3.1). It does no I/O and reads no clock.
package cells

import (
	"fmt"
	"strings"
)

// PLMN is a PLMN Identity as NGAP carries it (TS 38.413 9.3.3.5): the MCC,
// then a filler and a 2-digit MNC or a 3-digit MNC, low nibble first. NAS
// orders a 3-digit MNC differently.
type PLMN [3]byte

const filler = 0xf

// ParsePLMN reads "MCC-MNC". The MNC is text: 001-01 and 001-001 differ.
func ParsePLMN(s string) (PLMN, error) {
	mcc, mnc, _ := strings.Cut(s, "-")
	if len(mcc) != 3 || len(mnc) < 2 || len(mnc) > 3 || strings.Trim(mcc+mnc, "0123456789") != "" {
		return PLMN{}, fmt.Errorf("%q is not a PLMN: write a 3-digit MCC, a hyphen and a 2- or 3-digit MNC, such as 001-01", s)
	}
	if len(mnc) == 2 {
		mnc = string(rune('0'+filler)) + mnc
	}
	var p PLMN
	for i, digit := range []byte(mcc + mnc) {
		p[i/2] |= (digit - '0') << (i % 2 * 4)
	}
	return p, nil
}

// MCC returns the mobile country code.
func (p PLMN) MCC() string { return p.digits(0, 3) }

// MNC returns the mobile network code, with its leading zeros.
func (p PLMN) MNC() string {
	if p[1]>>4 == filler {
		return p.digits(4, 6)
	}
	return p.digits(3, 6)
}

// digits uses hex so that a peer's malformed PLMN can still be shown.
func (p PLMN) digits(from, to int) string {
	out := make([]byte, 0, 3)
	for i := from; i < to; i++ {
		out = append(out, "0123456789abcdef"[p[i/2]>>(i%2*4)&0xf])
	}
	return string(out)
}

func (p PLMN) String() string { return p.MCC() + "-" + p.MNC() }
