package cbs

import (
	"bytes"
	"encoding/hex"
	"encoding/xml"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/pwsim/pwsim/internal/base/text"
)

func unhex(t testing.TB, s string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// zeroPadded is content whose pages have these useful octets, then zeros.
func zeroPadded(t testing.TB, useful ...string) []byte {
	t.Helper()
	content := []byte{byte(len(useful))}
	for _, s := range useful {
		octets := unhex(t, s)
		content = append(append(append(content, octets...), make([]byte, 82-len(octets))...), byte(len(octets)))
	}
	return content
}

func TestEncodeLiterals(t *testing.T) {
	for _, c := range []struct {
		text string
		dcs  uint8
		want string
	}{
		{"TEST", 0x0f, "01 d4e294da" + strings.Repeat("68341a8d46a3d1", 11) + "00 04"},
		{"津A", 0x48, "01 6d25 0041" + strings.Repeat("000d", 39) + "04"},
	} {
		dcs, content, err := Encode(c.text, Options{})
		if err != nil || dcs != c.dcs || !bytes.Equal(content, unhex(t, c.want)) {
			t.Errorf("%s: %#x, %x, %v", c.text, dcs, content, err)
		}
	}
}

func TestDecodeLiterals(t *testing.T) {
	const test = "d4e294da"
	for _, c := range []struct {
		dcs   uint8
		pages []string
		want  Text
	}{
		// The two warnings of free5gc-fork-warning.pcap, whose AMF pads with zeros.
		{0x01, []string{"46f6fb4d06ddc37277da7d76819a6f7b19447f83d0e9331a7496bfeb6eb20b"}, Text{"Flood warning. Move to high ground.", "en", GSM7, 1}},
		{0x48, []string{"573097078b66583100200074006500730074"}, Text{"地震警報 test", "", UCS2, 1}},
		// Seven characters leave seven spare bits, which are no "@".
		{0x0f, []string{"31d98c56b3dd00"}, Text{"1234567", "", GSM7, 1}},
		{0x00, []string{test}, Text{"TEST", "de", GSM7, 1}},
		{0x0e, []string{test}, Text{"TEST", "pl", GSM7, 1}},
		{0x24, []string{test}, Text{"TEST", "is", GSM7, 1}},
		{0x13, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0x3f, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0x4c, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0x51, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0x88, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0xf1, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0xfc, []string{test}, Text{"TEST", "", GSM7, 1}},
		{0x0f, []string{"9b32"}, Text{"€", "", GSM7, 1}},
		{0x0f, []string{"9b20"}, Text{"A", "", GSM7, 1}},
		{0x0f, []string{"1b", "65"}, Text{"€", "", GSM7, 2}},
		{0x10, []string{"ea7023d8", test}, Text{"ATEST", "ja", GSM7, 2}},
		{0x11, []string{"ea30 0041", "ea30 0042", "0043"}, Text{"ABC", "ja", UCS2, 3}},
		{0x12, []string{"1234 0041"}, Text{"A", "", UCS2, 1}},
		{0x5a, []string{"0041 000d 000d 00"}, Text{"A", "", UCS2, 1}},
		{0x48, []string{"d83c", "df0a"}, Text{"🌊", "", UCS2, 2}},
		{0x90, []string{"050003010101 82"}, Text{"A", "", GSM7, 1}},
		{0x98, []string{"050003010101 0041"}, Text{"A", "", UCS2, 1}},
	} {
		if got, err := Decode(c.dcs, zeroPadded(t, c.pages...)); err != nil || got != c.want {
			t.Errorf("%#x %s: %+v, %v; want %+v", c.dcs, c.pages, got, err, c.want)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	one := zeroPadded(t, "41")
	for _, dcs := range []uint8{0x44, 0x56, 0x60, 0x78, 0x94, 0xd0, 0xe0, 0xf4} {
		if _, err := Decode(dcs, one); !errors.Is(err, ErrNotText) {
			t.Errorf("%#x: %v", dcs, err)
		}
	}
	for want, content := range map[string][]byte{
		"empty":                nil,
		"but is 0":             {0},
		"but is 16":            {16},
		"calls for 84":         one[:83],
		"claims 83":            append(one[:83:83], 83),
		"longer than the page": one,
		"shift table":          zeroPadded(t, "03250101 00"),
	} {
		if _, err := Decode(0x90, content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestCapacity(t *testing.T) {
	for _, c := range []struct {
		letter  string
		opts    Options
		dcs     uint8
		perPage int
	}{
		{"a", Options{}, 0x0f, 93},
		{"ä", Options{Language: "DE"}, 0x00, 93},
		{"a", Options{Language: "cs"}, 0x20, 93},
		{"a", Options{Language: "sw"}, 0x10, 90},
		{"€", Options{}, 0x0f, 46},
		{"a", Options{Coding: UCS2}, 0x48, 41},
		{"ç", Options{}, 0x48, 41},
		{"д", Options{Language: "ru"}, 0x11, 40},
	} {
		full := strings.Repeat(c.letter, 15*c.perPage)
		dcs, content, err := Encode(full, c.opts)
		if err != nil || dcs != c.dcs || len(content) != 1246 {
			t.Errorf("%s %+v: %#x, %d octets, %v", c.letter, c.opts, dcs, len(content), err)
		}
		if _, _, err := Encode(full+c.letter, c.opts); err == nil || !strings.Contains(err.Error(), "on 16 pages") {
			t.Errorf("%s %+v, one more: %v", c.letter, c.opts, err)
		}
	}
}

func TestEscapePairStaysOnOnePage(t *testing.T) {
	_, content, err := Encode(strings.Repeat("a", 92)+"€", Options{})
	if err != nil || content[83] != 81 || !bytes.HasPrefix(content[84:], []byte{0x9b, 0x72}) {
		t.Errorf("%x, %v", content, err)
	}
}

func TestEncodeRefuses(t *testing.T) {
	for _, c := range []struct {
		text string
		opts Options
		want string
	}{
		{"", Options{}, "empty"},
		{"\xff", Options{}, "UTF-8"},
		{"a", Options{Language: "english"}, "ISO 639"},
		{"é🌊", Options{}, "character 2, '🌊' (U+1F30A), is not in UCS-2"},
		{"it’s", Options{Coding: GSM7}, "character 3, '’' (U+2019), is not in the GSM 7-bit"},
		{strings.Repeat("a", 1400), Options{}, "1400 characters on 16 pages in the GSM 7-bit alphabet, but the limit is 1395"},
		{strings.Repeat("a", 700) + "’", Options{}, "in UCS-2 (character 701, '’'"},
	} {
		if _, _, err := Encode(c.text, c.opts); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("error %v, want %q", err, c.want)
		}
	}
}

func TestTextSurvives(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		letters := rapid.SampledFrom([]string{"a@", "a@€\r\n{", string(alphabet), "a\r津\x1b\x00"}).Draw(t, "letters")
		size := rapid.IntRange(0, 300).Draw(t, "size")
		text := rapid.StringOfN(rapid.RuneFrom([]rune(letters)), size, size, -1).Draw(t, "text") + "@"
		language := rapid.SampledFrom([]string{"", "en", "ja"}).Draw(t, "language")
		dcs, content, err := Encode(text, Options{Language: language})
		if err != nil {
			t.Fatal(err)
		}
		if got, err := Decode(dcs, content); err != nil || got.Body != text || got.Language != language {
			t.Fatalf("%+v, %v", got, err)
		}
	})
}

func FuzzDecode(f *testing.F) {
	for _, dcs := range []uint8{0x0f, 0x10, 0x11, 0x48, 0x90, 0x98} {
		f.Add(dcs, zeroPadded(f, "050003010101 0041", "31d98c56b3dd00"))
	}
	f.Fuzz(func(t *testing.T, dcs uint8, content []byte) {
		decoded, err := Decode(dcs, content)
		if err != nil {
			return
		}
		shown := text.Printable(decoded.Body)
		var back string
		if err := xml.Unmarshal([]byte("<t>"+strings.NewReplacer("<", "&lt;", ">", "&gt;", "&", "&amp;").Replace(shown)+"</t>"), &back); err != nil || back != shown || !utf8.ValidString(decoded.Body) {
			t.Fatalf("%+q comes out of XML as %+q, %v", shown, back, err)
		}
	})
}

func FuzzEncode(f *testing.F) {
	f.Add(strings.Repeat("a", 92)+"\r\n€", "sw")
	f.Add("地震警報", "")
	f.Fuzz(func(t *testing.T, text, language string) {
		dcs, content, err := Encode(text, Options{Language: language})
		if err != nil || strings.Contains(text, strings.Repeat("\r", 40)) {
			return
		}
		if got, err := Decode(dcs, content); err != nil || got.Body != strings.TrimRight(text, "\r") {
			t.Fatalf("%+v, %v", got, err)
		}
	})
}
