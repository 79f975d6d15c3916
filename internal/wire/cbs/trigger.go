package cbs

import (
	"encoding/binary"
	"fmt"

	"github.com/pwsim/pwsim/dedupe"
)

const (
	// TriggerID is the Message Identifier of a geo-fencing trigger.
	TriggerID dedupe.MessageID = 4400
	// TriggerDCS is a coding scheme to send a trigger with: 8-bit data.
	TriggerDCS uint8 = 0x44
)

// A trigger's one page opens with a 4-bit type, a 7-bit length in octets that
// counts this header, and 5 spare bits.
const (
	triggerOwnAreas    = 1
	triggerSharedAreas = 2
	keyOctets          = 4
	maxTriggerKeys     = (pageOctets - headerOctets) / keyOctets
)

// Trigger makes phones compare their position again with the areas of warnings
// that they stored and did not show (ATIS-0700041).
type Trigger struct {
	Keys []dedupe.Key
	// SharedAreas makes the shapes of all those warnings count for each.
	SharedAreas bool
}

// Encode returns the Warning Message Contents of the trigger.
func (t Trigger) Encode() ([]byte, error) {
	if len(t.Keys) == 0 || len(t.Keys) > maxTriggerKeys {
		return nil, fmt.Errorf("a geo-fencing trigger names 1 to %d warnings, not %d", maxTriggerKeys, len(t.Keys))
	}
	kind := uint16(triggerOwnAreas)
	if t.SharedAreas {
		kind = triggerSharedAreas
	}
	p := page{useful: headerOctets + keyOctets*len(t.Keys)}
	out := binary.BigEndian.AppendUint16(p.octets[:0], kind<<12|uint16(p.useful)<<5)
	for _, key := range t.Keys {
		out = binary.BigEndian.AppendUint32(out, uint32(key.MessageID)<<16|uint32(key.Serial))
	}
	return joinPages(p), nil
}

// DecodeTrigger reads the Warning Message Contents of a message with TriggerID.
func DecodeTrigger(content []byte) (Trigger, error) {
	pages, err := splitPages(content)
	if err != nil {
		return Trigger{}, err
	}
	in := pages[0].octets[:]
	size := int(getBits(in, 4, 7))
	if size < headerOctets+keyOctets || size > pageOctets || (size-headerOctets)%keyOctets != 0 {
		return Trigger{}, fmt.Errorf("a geo-fencing trigger of %d octets is not a header and 1 to %d warnings", size, maxTriggerKeys)
	}
	t := Trigger{SharedAreas: getBits(in, 0, 4) == triggerSharedAreas}
	for at := headerOctets; at < size; at += keyOctets {
		key := binary.BigEndian.Uint32(in[at:])
		t.Keys = append(t.Keys, dedupe.Key{MessageID: dedupe.MessageID(key >> 16), Serial: dedupe.Serial(key)})
	}
	return t, nil
}
