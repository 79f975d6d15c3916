package cbs

import (
	"slices"
	"strings"
	"testing"

	"github.com/pwsim/pwsim/dedupe"
)

func TestParseMessageID(t *testing.T) {
	for s, want := range map[string]dedupe.MessageID{
		"Monthly-Test": 4380, "monthly-test-additional-language": 4393, "tsunami": 4353, "4370": 4370, "0x1112": 4370, "0": 0, "007": 7,
	} {
		if got, err := ParseMessageID(s); err != nil || got != want {
			t.Errorf("%s: %d, %v", s, got, err)
		}
	}
	for s, want := range map[string]string{
		"": "0 to 65535", "65536": "0 to 65535", "-1": "0 to 65535", "monthly": "monthly-test",
		"tsunami-additional-language": "not a message identifier", "01112": "write 1112 for decimal, or 0x1112",
	} {
		if _, err := ParseMessageID(s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want %q", s, err, want)
		}
	}
}

func TestEveryIdentifier(t *testing.T) {
	var tests []dedupe.MessageID
	for n := range 1 << 16 {
		id := dedupe.MessageID(n)
		if IsTest(id) {
			tests = append(tests, id)
		}
		if name := Name(id); name != "" || id >= 4370 && id <= 4400 {
			if back, err := ParseMessageID(name); err != nil || back != id {
				t.Errorf("%d is named %q, which is %d, %v", id, name, back, err)
			}
		}
	}
	if want := []dedupe.MessageID{4355, 4380, 4381, 4393, 4394, 4398, 4399}; !slices.Equal(tests, want) {
		t.Errorf("the tests are %d, want %d", tests, want)
	}
	for id, want := range map[dedupe.MessageID]string{
		4383: "presidential alert, additional language", 4357: "reserved for ETWS", 4403: "ePWS warning for devices (volcano)",
		4422: "ePWS ETWS warning for devices (test)", 6399: "reserved for public warnings", 0: "cell broadcast outside the public warning range",
	} {
		if got := Describe(id); got != want {
			t.Errorf("%d is %q, want %q", id, got, want)
		}
	}
}

func TestWarningType(t *testing.T) {
	for s, want := range map[string]WarningType{
		"earthquake": 0, "earthquake+alert+popup": 0x0180, "Tsunami, popup": 0x0280, "test alert": 0x0700, "other": 0x0800, "0x0580": 0x0580,
	} {
		if got, err := ParseWarningType(s); err != nil || got != want {
			t.Errorf("%s: %#x, %v", s, uint16(got), err)
		}
	}
	for _, s := range []string{"", "1", "0x1", "alert", "tsunami+loud", "earthquake+tsunami"} {
		if got, err := ParseWarningType(s); err == nil {
			t.Errorf("%q was read as %s", s, got)
		}
	}
	for n := range 1 << 16 {
		if back, err := ParseWarningType(WarningType(n).String()); err != nil || back != WarningType(n) {
			t.Fatalf("%#x is %s, which is %#x, %v", n, WarningType(n), uint16(back), err)
		}
	}
}

func TestParseCoding(t *testing.T) {
	for s, want := range map[string]Coding{"": Auto, "auto": Auto, "gsm7": GSM7, "UCS-2": UCS2} {
		if got, err := ParseCoding(s); err != nil || got != want {
			t.Errorf("%q: %s, %v", s, got, err)
		}
	}
	if got, err := ParseCoding("utf8"); err == nil {
		t.Errorf("utf8 was read as %s", got)
	}
}
