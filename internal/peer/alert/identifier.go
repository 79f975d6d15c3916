package alert

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"

	"github.com/pwsim/pwsim/dedupe"
	"github.com/pwsim/pwsim/internal/base/input"
	"github.com/pwsim/pwsim/internal/wire/capxml"
	"github.com/pwsim/pwsim/internal/wire/cbs"
)

// The identifiers that an alert can lead to (TS 23.041 9.4.1.2.2). The eight from
// firstImminent count through severity, then urgency, then certainty.
const (
	firstImminent dedupe.MessageID = 4371
	lastImminent  dedupe.MessageID = 4378
	monthlyTest   dedupe.MessageID = 4380
	exercise      dedupe.MessageID = 4381
	publicSafety  dedupe.MessageID = 4396
)

// identifier chooses a block's Message Identifier.
func (p *planner) identifier(b block, second bool) (id dedupe.MessageID, err error) {
	why := "the status is " + string(p.alert.Status)
	switch {
	case p.ID != nil:
		id, why = *p.ID, "it was given"
	case slices.ContainsFunc(b.Parameters, blocksBroadcast):
		return 0, needless{input.Mistake("the sender bars this alert from cell broadcast (BLOCKCHANNEL is CMAS)", "to send it all the same, give --id")}
	case p.alert.Status == capxml.Test:
		id = monthlyTest
	case p.alert.Status == capxml.Exercise:
		id = exercise
	default:
		why = fmt.Sprintf("the severity is %s, the urgency %s and the certainty %s", b.Severity, b.Urgency, b.Certainty)
		if id, err = imminent(b.Info); err != nil {
			return 0, err
		}
	}
	if second {
		twin, ok := additionalLanguage(id)
		if !ok {
			return 0, fmt.Errorf("identifier %d has no twin for an additional language", id)
		}
		id = twin
	}
	p.say("identifier", "%d, %s, because %s", id, cbs.Describe(id), why)
	return id, nil
}

// blocksBroadcast reports whether a parameter is that of the IPAWS profile which
// keeps an alert away from phones.
func blocksBroadcast(v capxml.Value) bool {
	return strings.EqualFold(v.Name, "BLOCKCHANNEL") && strings.EqualFold(v.Value, "CMAS")
}

func imminent(info capxml.Info) (dedupe.MessageID, error) {
	var offset dedupe.MessageID
	var misfits []string
	for _, scale := range [...]struct{ name, value, high, low string }{
		{"severity", info.Severity, "Extreme", "Severe"},
		{"urgency", info.Urgency, "Immediate", "Expected"},
		{"certainty", info.Certainty, "Observed", "Likely"},
	} {
		if offset *= 2; scale.value == scale.low {
			offset++
		} else if scale.value != scale.high {
			misfits = append(misfits, fmt.Sprintf("the %s is %s, not %s or %s", scale.name, scale.value, scale.high, scale.low))
		}
	}
	if misfits != nil {
		return 0, needless{input.Mistake("no identifier fits: "+strings.Join(misfits, ", and "), "to send it all the same, give --id, such as public-safety")}
	}
	return firstImminent + offset, nil
}

func additionalLanguage(id dedupe.MessageID) (dedupe.MessageID, bool) {
	twin, err := cbs.ParseMessageID(cbs.Name(id) + "-additional-language")
	return twin, err == nil
}

// name is what makes an alert unique (CAP 1.2, 3.2.1).
type name struct{ sender, identifier string }

func nameOf(r capxml.Reference) name { return name{r.Sender, r.Identifier} }

// The parts of a Serial Number (TS 23.041 9.4.1.2.1).
const (
	// plmnWide keeps a phone that changes cell from alerting again.
	plmnWide dedupe.Serial = 0x4000
	codeBits dedupe.Serial = 0x3fff
	// Under an ETWS identifier, the code's top bits ask for these.
	userAlertBit, popupBit dedupe.Serial = 0x2000, 0x1000
)

// serial is the same on every machine and in every release, because a later
// Cancel must find the warning from its reference alone.
func (n name) serial() dedupe.Serial {
	sum := sha256.Sum256([]byte(n.sender + "," + n.identifier))
	return plmnWide | dedupe.Serial(binary.BigEndian.Uint16(sum[:]))&codeBits
}

// keyOf makes the bits of an ETWS serial number follow the warning type.
func keyOf(id dedupe.MessageID, serial dedupe.Serial, kind *cbs.WarningType) dedupe.Key {
	if id.IsETWS() {
		serial &^= userAlertBit | popupBit
		if kind != nil && *kind&cbs.UserAlert != 0 {
			serial |= userAlertBit
		}
		if kind != nil && *kind&cbs.Popup != 0 {
			serial |= popupBit
		}
	}
	return dedupe.Key{MessageID: id, Serial: serial}
}

// number gives the warnings their serial number. It avoids the keys that phones
// may have seen, as they would take the alert for a repetition (TS 23.041 8.2).
func (p *planner) number(unknown []name) {
	warnings := p.plan.Warnings
	if p.Serial != nil {
		for i := range warnings {
			warnings[i].Key.Serial = *p.Serial
		}
		p.say("serial", "0x%04x, as given, so a later Update or Cancel that is sent on its own will not find it", uint16(*p.Serial))
		return
	}
	taken := keysOf(p.Earlier...)
	for _, key := range p.possibleKeys(unknown) {
		taken[key] = true
	}
	derived := nameOf(p.alert.Reference).serial()
	for step := range codeBits {
		free := true
		for i, w := range warnings {
			warnings[i].Key = keyOf(w.Key.MessageID, plmnWide|(derived+step)&codeBits, w.Type)
			free = free && !taken[warnings[i].Key]
		}
		if serial := uint16(warnings[0].Key.Serial); free && step == 0 {
			p.say("serial", "0x%04x, from the alert's sender and identifier", serial)
			return
		} else if free {
			p.say("serial", "0x%04x, because an earlier alert has this one's own number; a Cancel that is sent on its own needs --serial", serial)
			return
		}
	}
}

func keysOf(plans ...*Plan) map[dedupe.Key]bool {
	keys := map[dedupe.Key]bool{}
	for _, plan := range plans {
		for _, w := range plan.Warnings {
			keys[w.Key] = true
		}
	}
	return keys
}
