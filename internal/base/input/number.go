package input

import (
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/width"
)

const (
	decimalDigits = "0123456789"
	hexDigits     = decimalDigits + "abcdefABCDEF"
)

func only(s, digits string) bool {
	for i := range len(s) {
		if strings.IndexByte(digits, s[i]) < 0 {
			return false
		}
	}
	return s != ""
}

// visibleASCII reports whether c is a character that Trim and Fold leave alone.
func visibleASCII(c byte) bool { return ' ' < c && c < utf8.RuneSelf }

// Trim removes the spaces around a value, the invisible ones included.
func Trim(s string) string {
	if s == "" || visibleASCII(s[0]) && visibleASCII(s[len(s)-1]) {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' })
}

// Fold trims a number or a keyword, and narrows the full-width characters that
// East Asian keyboards give.
func Fold(s string) string {
	if s = Trim(s); len(s) == utf8.RuneCountInString(s) {
		return s
	}
	return width.Fold.String(s)
}

// Keyword keeps the letters and digits of a heading or a keyword, in lower case.
func Keyword(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, Fold(s))
}

func cutHexPrefix(s string) (string, bool) {
	if len(s) >= 2 && s[0] == '0' && (s[1] == 'x' || s[1] == 'X') {
		return s[2:], true
	}
	return s, false
}

var (
	exponent = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	grouped  = regexp.MustCompile(`^\d{1,3}([.,'’_ \x{a0}\x{202f}]\d{3})+$`)
	fraction = regexp.MustCompile(`^[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d{1,2})?$`)
)

// ParseUint reads a decimal or 0x number from low to high. Tools differ on what
// a leading zero means, so one is refused unless every reading agrees.
func ParseUint(s string, low, high uint64) (uint64, error) {
	s = Fold(s)
	digits, isHex := cutHexPrefix(s)
	switch short := strings.TrimLeft(s, "0"); {
	case isHex:
		return ParseHexUint(s, low, high)
	case only(s, decimalDigits) && short != s && len(short) > 1 && len(s) <= 20:
		return 0, Mistake(s+" is ambiguous: some tools read a leading zero as decimal, others as hex",
			fmt.Sprintf("write %s for decimal or 0x%s for hex", short, s))
	case only(s, decimalDigits):
		return bounded(s, digits, 10, low, high)
	case exponent.MatchString(s):
		return 0, Mistake(Quote(s)+" is in E-notation, which may have lost digits", "write every digit; in a spreadsheet, format the column as text")
	case grouped.MatchString(s):
		return 0, Mistake(Quote(s)+" is not a plain whole number", "write it without a thousands separator or a fraction")
	case only(s, hexDigits) && len(s) <= 16:
		return 0, Mistake(Quote(s)+" is not a decimal number", "write 0x"+s+" if it is hex")
	}
	return 0, Mistake(fmt.Sprintf("%s is not a whole number from %d to %d", Quote(s), low, high), "write it in decimal, or in hex after 0x")
}

// ParseHexUint reads a number from low to high that is hex with or without 0x.
func ParseHexUint(s string, low, high uint64) (uint64, error) {
	digits, _ := cutHexPrefix(Fold(s))
	if !only(digits, hexDigits) {
		return 0, Mistake(Quote(s)+" is not a hex number", "use the digits 0 to 9 and a to f")
	}
	return bounded(s, digits, 16, low, high)
}

func bounded(s, digits string, base int, low, high uint64) (uint64, error) {
	n, err := strconv.ParseUint(digits, base, 64)
	if err != nil || n < low || n > high {
		return 0, Mistake(fmt.Sprintf("%.48s is out of range", Trim(s)), fmt.Sprintf("use %d to %d", low, high))
	}
	return n, nil
}

// ParseFloat reads a number from low to high with a decimal point or comma. It
// suits values below 1000, where a comma cannot separate thousands.
func ParseFloat(s string, low, high float64) (float64, error) {
	s = strings.Replace(Fold(s), "−", "-", 1)
	// The usual form is spared the pattern, since a plan has a million of them.
	whole, decimals, _ := strings.Cut(strings.TrimPrefix(s, "-"), ".")
	if usual := only(whole, decimalDigits) && only(decimals, decimalDigits); !usual && !fraction.MatchString(s) {
		return 0, Mistake(Quote(s)+" is not a number", "write digits with at most one decimal point, such as 53.54")
	}
	if high >= 1000 && strings.Contains(s, ",") && grouped.MatchString(strings.TrimLeft(s, "+-")) {
		return 0, Mistake(Quote(s)+" is ambiguous: its comma may separate thousands or decimals", "leave it out, or use a decimal point")
	}
	f, err := strconv.ParseFloat(strings.Replace(s, ",", ".", 1), 64)
	if err != nil || f < low || f > high {
		return 0, Mistake(fmt.Sprintf("%.48s is out of range", s), fmt.Sprintf("use %g to %g", low, high))
	}
	return f, nil
}

// ParseDuration reads a span such as 500ms or 1m30s. Only 0 needs no unit.
func ParseDuration(s string) (time.Duration, error) {
	s = Fold(s)
	// The space in "10 s" is dropped, but "1 0s" must not become ten seconds.
	d, err := time.ParseDuration(spaceAtUnit.ReplaceAllString(s, "$1$2"))
	switch {
	case err != nil && fraction.MatchString(s) && len(s) <= 20:
		return 0, Mistake(s+" has no unit", fmt.Sprintf("write %ss for seconds or %sms for milliseconds", s, s))
	case err != nil:
		return 0, Mistake(Quote(s)+" is not a duration", "write a number and ms, s, m or h, such as 500ms, 1.5s or 1m30s")
	case d < 0:
		return 0, Mistake(Quote(s)+" is negative", "use 0 or more")
	}
	return d, nil
}

var spaceAtUnit = regexp.MustCompile(`([hms]) +| +([hms])`)

var perUnit = regexp.MustCompile(`(?i)^(.*?) *(?:/ *(s|sec|second|m|min|minute|h|hour)|hz)?$`)

// ParseRate reads how often something happens in a second: 5, 5/s, 300/min or 60/h.
func ParseRate(s string) (float64, error) {
	parts := perUnit.FindStringSubmatch(Fold(s))
	if parts == nil || !fraction.MatchString(parts[1]) {
		return 0, Mistake(Quote(s)+" is not a rate", "write a number for each second, or one such as 5/s or 30/min")
	}
	rate, err := ParseFloat(parts[1], 0, math.MaxFloat32)
	switch unit := strings.ToLower(parts[2]); {
	case strings.HasPrefix(unit, "m"):
		rate /= 60
	case strings.HasPrefix(unit, "h"):
		rate /= 3600
	}
	return rate, err
}

// ParseHex reads octets as tools print them: in one run, or in groups parted by
// spaces, line breaks, colons, commas or hyphens, each with or without 0x.
func ParseHex(s string) ([]byte, error) {
	var octets []byte
	separator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(":,-", r) }
	for group := range strings.FieldsFuncSeq(s, separator) {
		digits, _ := cutHexPrefix(group)
		var err error
		switch octets, err = hex.AppendDecode(octets, []byte(digits)); {
		case errors.Is(err, hex.ErrLength):
			return nil, Mistake(Quote(group)+" has an odd number of hex digits", "write two digits for each octet")
		case err != nil || digits == "":
			return nil, Mistake(Quote(group)+" is not hex", "use the digits 0 to 9 and a to f, without offsets or a text column")
		}
	}
	return octets, nil
}
