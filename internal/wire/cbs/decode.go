package cbs

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf16"
)

// Text is a decoded message.
type Text struct {
	// Body is as the network sent it. Pass it through Printable to show it.
	Body string
	// Language is a two-letter ISO 639 code, or empty.
	Language string
	Coding   Coding
	Pages    int
}

// Decode reads Warning Message Contents. Like most phones it reads UCS-2 as
// UTF-16. The three-letter language of scheme 0x12 is skipped, not reported.
func Decode(dcs uint8, content []byte) (Text, error) {
	s, err := parseScheme(dcs)
	if err != nil {
		return Text{}, err
	}
	pages, err := splitPages(content)
	if err != nil {
		return Text{}, err
	}
	var body, prefix []uint16
	for i, p := range pages {
		units, err := s.units(p)
		if err != nil {
			return Text{}, fmt.Errorf("page %d: %w", i+1, err)
		}
		if i == 0 && s.prefixed {
			prefix = units[:min(len(units), s.prefixUnits())]
		}
		// Some senders name the language on every page, some only on the first.
		if len(units) >= len(prefix) && slices.Equal(units[:len(prefix)], prefix) {
			units = units[len(prefix):]
		}
		body = append(body, trimPadding(units)...)
	}

	text := Text{Language: s.language, Coding: s.coding, Pages: len(pages)}
	if dcs == dcsGSM7Prefixed || dcs == dcsUCS2Prefixed {
		if language := strings.ToLower(fromSeptets(unpack(pages[0].octets[:2]))); isLanguage(language) {
			text.Language = language
		}
	}
	if s.coding == GSM7 {
		text.Body = fromSeptets(body)
	} else {
		text.Body = string(utf16.Decode(body))
	}
	return text, nil
}

func (s scheme) prefixUnits() int {
	if s.coding == GSM7 {
		return 3
	}
	return 1
}

// units returns the septets or 16-bit characters in a page's useful octets.
func (s scheme) units(p page) ([]uint16, error) {
	useful, skip := p.octets[:p.useful], 0
	if s.header {
		var err error
		if skip, err = headerSize(useful); err != nil {
			return nil, err
		}
	}
	if s.coding == UCS2 {
		var units []uint16
		for rest := useful[skip:]; len(rest) >= 2; rest = rest[2:] {
			units = append(units, binary.BigEndian.Uint16(rest))
		}
		return units, nil
	}
	septets := unpack(useful)
	// Seven spare bits in the last useful octet look like a septet. From a sender
	// that pads with zeros instead of carriage returns it would show as "@".
	if n := len(septets); n > 0 && n%8 == 0 && septets[n-1] == 0 && p.octets[p.useful] == 0 {
		septets = septets[:n-1]
	}
	return septets[min((8*skip+6)/7, len(septets)):], nil
}

// headerSize measures a user data header (TS 23.040 9.2.3.24).
func headerSize(useful []byte) (int, error) {
	const singleShift, lockingShift = 0x24, 0x25
	if len(useful) == 0 || 1+int(useful[0]) > len(useful) {
		return 0, errors.New("the user data header is longer than the page")
	}
	size := 1 + int(useful[0])
	for at := 1; at+1 < size; at += 2 + int(useful[at+1]) {
		if useful[at] == singleShift || useful[at] == lockingShift {
			return 0, errors.New("the text uses a national language shift table, which pwsim does not have")
		}
	}
	return size, nil
}

func trimPadding(units []uint16) []uint16 {
	for len(units) > 0 && units[len(units)-1] == carriageReturn {
		units = units[:len(units)-1]
	}
	return units
}
