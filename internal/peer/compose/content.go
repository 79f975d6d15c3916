package compose

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// Misreading says why a phone would not read content as its author meant under a
// Data Coding Scheme. It is empty if there is no sign of that.
func Misreading(dcs uint8, content []byte) string {
	decoded, err := cbs.Decode(dcs, content)
	switch {
	case errors.Is(err, cbs.ErrNotText):
		return ""
	case err != nil:
		return fmt.Sprintf("the content does not decode under coding scheme 0x%02x: %v", dcs, err)
	case decoded.Coding == cbs.GSM7 && paddedAs(cbs.UCS2, content):
		return fmt.Sprintf("the content is padded as UCS-2, but phones read coding scheme 0x%02x as the GSM 7-bit alphabet", dcs)
	case decoded.Coding == cbs.UCS2 && paddedAs(cbs.GSM7, content):
		return fmt.Sprintf("the content is padded as the GSM 7-bit alphabet, but phones read coding scheme 0x%02x as UCS-2", dcs)
	// TS 23.038 clause 5
	case dcs >= 0x13 && dcs <= 0x1f, dcs >= 0x25 && dcs <= 0x3f, dcs >= 0x80 && dcs <= 0x8f, dcs >= 0xa0 && dcs <= 0xcf:
		return fmt.Sprintf("coding scheme 0x%02x is reserved, and phones read it as the GSM 7-bit alphabet", dcs)
	}
	return ""
}

// paddedAs compares the end of the last page, before its length octet, with that
// of an almost empty page. Any octets decode as GSM 7-bit, so only this tells.
func paddedAs(coding cbs.Coding, content []byte) bool {
	const compared = 4
	_, page, err := cbs.Encode("x", cbs.Options{Coding: coding})
	return err == nil && bytes.HasSuffix(content[:len(content)-1], page[len(page)-1-compared:len(page)-1])
}
