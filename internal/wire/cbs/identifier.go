package cbs

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
)

// identifier is a Message Identifier with a name (TS 23.041 9.4.1.2.2).
type identifier struct {
	id dedupe.MessageID
	// twin is the same alert in an additional language, or 0.
	twin              dedupe.MessageID
	name, description string
	test              bool
}

const twinSuffix = "-additional-language"

var identifiers = []identifier{
	{4352, 0, "earthquake", "ETWS earthquake warning", false},
	{4353, 0, "tsunami", "ETWS tsunami warning", false},
	{4354, 0, "earthquake-and-tsunami", "ETWS earthquake and tsunami warning", false},
	{4355, 0, "etws-test", "ETWS test", true},
	{4356, 0, "etws-other", "ETWS warning of another emergency", false},
	{4370, 4383, "presidential", "presidential alert", false},
	{4371, 4384, "extreme", "extreme alert (immediate, observed)", false},
	{4372, 4385, "extreme-likely", "extreme alert (immediate, likely)", false},
	{4373, 4386, "extreme-expected", "severe alert (extreme, expected, observed)", false},
	{4374, 4387, "extreme-expected-likely", "severe alert (extreme, expected, likely)", false},
	{4375, 4388, "severe", "severe alert (immediate, observed)", false},
	{4376, 4389, "severe-likely", "severe alert (immediate, likely)", false},
	{4377, 4390, "severe-expected", "severe alert (expected, observed)", false},
	{4378, 4391, "severe-expected-likely", "severe alert (expected, likely)", false},
	{4379, 4392, "child-abduction", "child abduction alert", false},
	{4380, 4393, "monthly-test", "monthly test", true},
	{4381, 4394, "exercise", "exercise", true},
	{4382, 4395, "operator-defined", "operator-defined alert", false},
	{4396, 4397, "public-safety", "public safety alert", false},
	{4398, 4399, "local-test", "state or local test", true},
	{TriggerID, 0, "geofencing-trigger", "geo-fencing trigger", false},
	{6400, 0, "eu-info", "EU-Info message", false},
}

// epwsKinds repeats for the two ranges meant for devices without a user interface.
var epwsKinds = [...]string{"general", "earthquake", "volcano", "water", "fire", "pressure", "wind", "dust", "chemical", "epidemic", "test"}

// lookUp returns the zero identifier for a number without a name.
func lookUp(id dedupe.MessageID) identifier {
	for _, known := range identifiers {
		if known.id == id {
			return known
		}
		if known.twin == id && id != 0 {
			known.name += twinSuffix
			known.description += ", additional language"
			return known
		}
	}
	return identifier{}
}

// Name returns the name that ParseMessageID reads, or "" if id has none.
func Name(id dedupe.MessageID) string { return lookUp(id).name }

// Names lists the names in ascending order of identifier. Those of CMAS alerts
// also exist with the suffix "-additional-language".
func Names() []string {
	names := make([]string, len(identifiers))
	for i, known := range identifiers {
		names[i] = known.name
	}
	return names
}

// Describe says in a few words what any identifier stands for.
func Describe(id dedupe.MessageID) string {
	switch known := lookUp(id); {
	case known.description != "":
		return known.description
	case id >= 4401 && id <= 4411:
		return "ePWS warning for devices (" + epwsKinds[id-4401] + ")"
	case id >= 4412 && id <= 4422:
		return "ePWS ETWS warning for devices (" + epwsKinds[id-4412] + ")"
	case id.IsETWS():
		return "reserved for ETWS"
	case id >= 4352 && id <= 6399:
		return "reserved for public warnings"
	}
	return "cell broadcast outside the public warning range"
}

// IsForPhones reports whether id is one of the public warnings that phones look
// for. Those for devices without a user interface are not (TS 23.041 9.4.1.2.2).
func IsForPhones(id dedupe.MessageID) bool { return lookUp(id).name != "" || id >= 4352 && id <= 4359 }

// IsTest reports whether id marks a test or an exercise. Phones in several
// countries show these too.
func IsTest(id dedupe.MessageID) bool { return lookUp(id).test }

// ParseMessageID reads a name, or a number in decimal or 0x hex.
func ParseMessageID(s string) (dedupe.MessageID, error) {
	lower := strings.ToLower(strings.TrimSpace(s))
	for _, known := range identifiers {
		if lower == known.name {
			return known.id, nil
		}
		if lower == known.name+twinSuffix && known.twin != 0 {
			return known.twin, nil
		}
	}
	base := 10
	digits, isHex := strings.CutPrefix(lower, "0x")
	if isHex {
		base = 16
	}
	n, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return 0, fmt.Errorf("%q is not a message identifier: write a number from 0 to 65535, or one of %s", s, strings.Join(Names(), ", "))
	}
	if !isHex && digits[0] == '0' && n > 9 {
		return 0, fmt.Errorf("message identifier %s is ambiguous: write %d for decimal, or 0x%[2]d for hex", s, n)
	}
	return dedupe.MessageID(n), nil
}
