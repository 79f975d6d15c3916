package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// Options changes how Encode writes a text. The zero value suits any text.
type Options struct {
	Coding Coding
	// Language is a two-letter ISO 639 code, or empty for none.
	Language string
}

// Encode returns the Data Coding Scheme and the Warning Message Contents of a
// text. A text that does not fit is refused, never cut. So is a character beyond
// U+FFFF, such as an emoji: UCS-2 has none, and only some phones read UTF-16.
// Carriage returns at the end of the text cannot be told from padding.
func Encode(text string, opts Options) (dcs uint8, content []byte, err error) {
	language := strings.ToLower(opts.Language)
	switch {
	case text == "":
		return 0, nil, errors.New("the text is empty")
	case !utf8.ValidString(text):
		return 0, nil, errors.New("the text is not valid UTF-8")
	case language != "" && !isLanguage(language):
		return 0, nil, fmt.Errorf("%q is not a language: write a two-letter ISO 639 code, such as en", opts.Language)
	}

	coding, why := GSM7, ""
	units, notGSM7 := toUnits(text, GSM7)
	if notGSM7 != nil && opts.Coding == GSM7 {
		return 0, nil, fmt.Errorf("%w: use UCS-2, or replace it", notGSM7)
	}
	if notGSM7 != nil || opts.Coding == UCS2 {
		coding = UCS2
		if units, err = toUnits(text, UCS2); err != nil {
			return 0, nil, fmt.Errorf("%w: remove it", err)
		}
		if opts.Coding == Auto {
			why = fmt.Sprintf(" (%v)", notGSM7)
		}
	}

	l := newLayout(coding, language)
	var pages []page
	for rest := units; len(rest) > 0; {
		n := l.fit(rest)
		pages, rest = append(pages, l.page(rest[:n])), rest[n:]
	}
	if len(pages) > MaxPages {
		return 0, nil, fmt.Errorf("the text takes %d characters on %d pages in %s%s, but the limit is %d on %d pages: shorten it",
			len(units), len(pages), alphabetNames[coding], why, MaxPages*l.room(), MaxPages)
	}
	return l.dcs, joinPages(pages...), nil
}

var alphabetNames = [...]string{GSM7: "the GSM 7-bit alphabet", UCS2: "UCS-2"}

func isLanguage(s string) bool {
	return len(s) == 2 && strings.Trim(s, "abcdefghijklmnopqrstuvwxyz") == ""
}

// toUnits returns a text as septets, or as 16-bit characters.
func toUnits(text string, coding Coding) ([]uint16, error) {
	units := make([]uint16, 0, len(text))
	position := 0
	for _, r := range text {
		position++
		switch {
		case coding == GSM7 && septetsOf[r] != nil:
			units = append(units, septetsOf[r]...)
		case coding == UCS2 && r <= 0xffff:
			units = append(units, uint16(r))
		default:
			return nil, fmt.Errorf("character %d, %q (%U), is not in %s", position, r, r, alphabetNames[coding])
		}
	}
	return units, nil
}

// layout is how every page of one message is filled.
type layout struct {
	coding Coding
	dcs    uint8
	// prefix names the language, in the coding's units. Android looks for it on
	// every page.
	prefix []uint16
}

func newLayout(coding Coding, language string) layout {
	switch {
	case language == "" && coding == GSM7:
		return layout{GSM7, dcsGSM7, nil}
	case language == "":
		return layout{UCS2, dcsUCS2, nil}
	}
	letters := []uint16{uint16(language[0]), uint16(language[1])}
	if coding == UCS2 {
		var packed [2]byte
		pack(packed[:], letters)
		return layout{UCS2, dcsUCS2Prefixed, []uint16{binary.BigEndian.Uint16(packed[:])}}
	}
	if dcs := slices.Index(languages[:], language); dcs >= 0 {
		return layout{GSM7, uint8(dcs), nil}
	}
	return layout{GSM7, dcsGSM7Prefixed, append(letters, carriageReturn)}
}

// room is how many units of text a page takes.
func (l layout) room() int {
	if l.coding == GSM7 {
		return septetsPerPage - len(l.prefix)
	}
	return pageOctets/2 - len(l.prefix)
}

// fit says how many of the units go on the next page. A page does not end inside
// an escape pair, nor with carriage returns, which a phone would take for padding.
func (l layout) fit(units []uint16) int {
	n := l.room()
	if len(units) <= n {
		return len(units)
	}
	if l.coding == GSM7 && units[n-1] == escape {
		n--
	}
	if kept := len(trimPadding(units[:n])); kept > 0 {
		return kept
	}
	return n
}

func (l layout) page(text []uint16) (p page) {
	units := slices.Concat(l.prefix, text, slices.Repeat([]uint16{carriageReturn}, l.room()-len(text)))
	used := len(l.prefix) + len(text)
	if l.coding == GSM7 {
		pack(p.octets[:], units)
		p.useful = (7*used + 7) / 8
		return p
	}
	for i, unit := range units {
		binary.BigEndian.PutUint16(p.octets[2*i:], unit)
	}
	p.useful = 2 * used
	return p
}
