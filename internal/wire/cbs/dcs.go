// Package cbs writes and reads what a warning says and where it applies: the
// pages of a Cell Broadcast message (TS 23.041 9.4.2.2.5) in the codings of
// TS 23.038, Warning Area Coordinates and the geo-fencing trigger
// (ATIS-0700041), the ETWS Warning Type, and the names of Message Identifiers.
package cbs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Coding is an alphabet for text.
type Coding uint8

// The codings. Auto is GSM7 if that can hold the text, and UCS2 if not.
const (
	Auto Coding = iota
	GSM7
	UCS2
)

var codingNames = [...]string{Auto: "auto", GSM7: "gsm7", UCS2: "ucs2"}

func (c Coding) String() string { return codingNames[c] }

// ParseCoding reads "auto", "gsm7" or "ucs2". The empty string is Auto.
func ParseCoding(s string) (Coding, error) {
	if s == "" {
		return Auto, nil
	}
	i := slices.Index(codingNames[:], strings.ToLower(strings.ReplaceAll(s, "-", "")))
	if i < 0 {
		return 0, fmt.Errorf("%q is not a coding: write auto, gsm7 or ucs2", s)
	}
	return Coding(i), nil
}

// ErrNotText is wrapped by Decode when the Data Coding Scheme announces
// something other than plain text.
var ErrNotText = errors.New("not plain text")

// Data Coding Schemes (TS 23.038 5).
const (
	dcsGSM7         = 0x0f
	dcsGSM7Prefixed = 0x10
	dcsUCS2Prefixed = 0x11
	// dcsUCS2Prefixed3 opens with a three-letter language, also in two octets.
	dcsUCS2Prefixed3 = 0x12
	dcsUCS2          = 0x48
)

// languages gives the ISO 639 code of each scheme that implies one.
var languages = [...]string{
	"de", "en", "it", "fr", "es", "nl", "sv", "da", "pt", "fi", "no", "el", "tr", "hu", "pl",
	0x20: "cs", "he", "ar", "ru", "is",
}

// scheme is what a Data Coding Scheme says about the pages.
type scheme struct {
	coding   Coding
	language string
	// prefixed pages open with their language, and others may open with a
	// user data header.
	prefixed, header bool
}

func parseScheme(dcs uint8) (scheme, error) {
	refuse := func(what string) (scheme, error) {
		return scheme{}, fmt.Errorf("%w: coding scheme 0x%02x means %s", ErrNotText, dcs, what)
	}
	group, alphabet := dcs>>4, dcs>>2&3
	general := group >= 4 && group <= 7
	switch {
	case dcs == dcsGSM7Prefixed:
		return scheme{coding: GSM7, prefixed: true}, nil
	case dcs == dcsUCS2Prefixed, dcs == dcsUCS2Prefixed3:
		return scheme{coding: UCS2, prefixed: true}, nil
	case int(dcs) < len(languages):
		return scheme{coding: GSM7, language: languages[dcs]}, nil
	case general && dcs&0x20 != 0:
		return refuse("compressed text")
	case (general || group == 9 || group == 0xf) && alphabet == 1:
		return refuse("8-bit data")
	case (general || group == 9) && alphabet == 2:
		return scheme{coding: UCS2, header: group == 9}, nil
	case group == 9 && alphabet == 0:
		return scheme{coding: GSM7, header: true}, nil
	case group == 0xd:
		return refuse("an I1 protocol message")
	case group == 0xe:
		return refuse("a WAP message")
	}
	// A receiver takes every reserved value for the default alphabet.
	return scheme{coding: GSM7}, nil
}
