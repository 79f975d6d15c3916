package input

import (
	"testing"
	"time"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad map[string]string) {
	t.Helper()
	for s, want := range good {
		if got, err := parse(s); err != nil || got != want {
			t.Errorf("%q: got %v, %v, want %v", s, got, err, want)
		}
	}
	for s, want := range bad {
		t.Run(s, func(t *testing.T) {
			_, err := parse(s)
			wantError(t, err, want)
		})
	}
}

func TestParseUint(t *testing.T) {
	checkParser(t, func(s string) (uint64, error) { return ParseUint(s, 0, 65535) },
		map[string]uint64{"0": 0, "000": 0, "000001": 1, "09": 9, "10": 10, "0x10": 16, "0X00fF": 255, " 7\u00a0": 7, "65535": 65535},
		map[string]string{
			"000010": "write 10 for decimal or 0x000010 for hex", "00001A": "write 0x00001A", "65536": "use 0 to 65535",
			"99999999999999999999999": "out of range", "6.87E+10": "E-notation", "1,000": "thousands", "1_000": "thousands",
			"-1": "not a whole number", "1.5": "not a whole number", "0o17": "not a whole number", "": "not a whole number", "0x": "not a hex number",
		})
}

func TestParseFloat(t *testing.T) {
	checkParser(t, func(s string) (float64, error) { return ParseFloat(s, -180, 180) },
		map[string]float64{"53.5": 53.5, "53,541": 53.541, "−9": -9, "+.5": .5, "5.35E+01": 53.5},
		map[string]string{"NaN": "not a number", "0x1p2": "not a number", "53.541.200": "not a number", "535412": "use -180 to 180"})
	_, err := ParseFloat("1,500", 0, 1e6)
	wantError(t, err, "ambiguous")
}

func TestParseDuration(t *testing.T) {
	checkParser(t, ParseDuration,
		map[string]time.Duration{"0": 0, "10 s": 10 * time.Second, "1m 30s": 90 * time.Second, "1.28s": 1280 * time.Millisecond},
		map[string]string{"10": "write 10s for seconds", "1 0s": "not a duration", "-1s": "negative", "1d": "not a duration"})
}

func TestParseHex(t *testing.T) {
	const want = "\x00\x1a\xff"
	checkParser(t, func(s string) (string, error) { b, err := ParseHex(s); return string(b), err },
		map[string]string{"001aFF": want, "0x001aff": want, "00:1a:ff": want, "00 1a\r\nff\n": want, "0x00, 0x1A, 0xff": want, "00-1A-FF": want, "": ""},
		map[string]string{"0 1a f": "odd number", "00 zz": "not hex", "0x": "not hex"})
}
