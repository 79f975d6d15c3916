package cbs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// WarningType is all that an ETWS primary notification says: a kind of disaster
// in the top seven bits, and two flags (TS 23.041 9.3.24).
type WarningType uint16

// The kinds, and the flags to combine with one.
const (
	Earthquake           WarningType = 0 << kindShift
	Tsunami              WarningType = 1 << kindShift
	EarthquakeAndTsunami WarningType = 2 << kindShift
	Test                 WarningType = 3 << kindShift
	Other                WarningType = 4 << kindShift

	UserAlert WarningType = 0x0100
	Popup     WarningType = 0x0080
)

const kindShift = 9

var kindNames = []string{"earthquake", "tsunami", "earthquake-and-tsunami", "test", "other"}

// Kind returns the type without its flags.
func (w WarningType) Kind() WarningType { return w >> kindShift << kindShift }

// String gives what ParseWarningType reads, such as "tsunami+alert+popup".
func (w WarningType) String() string {
	if w.Kind() > Other || w != w.Kind()|w&(UserAlert|Popup) {
		return fmt.Sprintf("0x%04x", uint16(w))
	}
	s := kindNames[w>>kindShift]
	if w&UserAlert != 0 {
		s += "+alert"
	}
	if w&Popup != 0 {
		s += "+popup"
	}
	return s
}

// ParseWarningType reads a kind followed by any of the flags "alert" and "popup",
// joined by plus signs, commas or spaces; or both octets in hex, such as 0x0180.
func ParseWarningType(s string) (WarningType, error) {
	lower := strings.ToLower(strings.TrimSpace(s))
	if digits, isHex := strings.CutPrefix(lower, "0x"); isHex && len(digits) == 4 {
		if n, err := strconv.ParseUint(digits, 16, 16); err == nil {
			return WarningType(n), nil
		}
	}
	bad := fmt.Errorf("%q is not a warning type: write one of %s, then +alert or +popup if wanted; or four hex digits, such as 0x0180",
		s, strings.Join(kindNames, ", "))
	words := strings.FieldsFunc(lower, func(r rune) bool { return strings.ContainsRune("+, ", r) })
	if len(words) == 0 || !slices.Contains(kindNames, words[0]) {
		return 0, bad
	}
	w := WarningType(slices.Index(kindNames, words[0])) << kindShift
	for _, flag := range words[1:] {
		switch flag {
		case "alert":
			w |= UserAlert
		case "popup":
			w |= Popup
		default:
			return 0, bad
		}
	}
	return w, nil
}
