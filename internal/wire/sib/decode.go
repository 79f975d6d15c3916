package sib

import (
	"errors"
	"fmt"
)

// securityInfoBits is the size of SIB10's former warningSecurityInfo.
const securityInfoBits = 50 * 8

// Decode reads a BCCH-DL-SCH message that holds one warning SIB. Extensions it
// does not know are skipped. The Block shares no memory with pdu.
func Decode(lte bool, pdu []byte) (Block, error) {
	r := &reader{buf: pdu}
	t, err := readHeader(r, lte)
	if r.err != nil {
		err = r.err
	}
	if err != nil {
		return Block{}, fmt.Errorf("not a warning SIB: %w", err)
	}
	if t == SIB12 {
		body := r.octetString()
		r = &reader{buf: body, err: r.err}
	}
	b := Block{Type: t}
	if t.IsPrimary() {
		b.readPrimary(r)
	} else {
		b.readSegment(r)
	}
	if r.err != nil {
		return Block{}, fmt.Errorf("damaged %s: %w", t, r.err)
	}
	return b, nil
}

func readHeader(r *reader, lte bool) (Type, error) {
	if r.bits(3) != 0 {
		return 0, errors.New("it is SIB1, or a message of a later release")
	}
	// The optional fields flagged here follow the SIBs.
	optionals, indexBits := 2, 3
	if lte {
		optionals, indexBits = 1, 4
	}
	r.skip(optionals)
	// Only a decoder of every SIB could find where the second one starts.
	if more := r.bits(5); more > 0 {
		return 0, fmt.Errorf("the message holds %d SIBs, and only one on its own can be read", more+1)
	}
	if r.flag() {
		if r.bits(7) != 0 || !lte {
			return 0, errors.New("it is a SIB of a later release")
		}
		return SIB12, nil
	}
	t := Type(r.bits(indexBits) + firstSIB)
	if t < Primary(lte) || t > CMAS(lte) || t == SIB12 {
		return 0, fmt.Errorf("it is alternative %d of sib-TypeAndInfo", t-firstSIB)
	}
	return t, nil
}

func (b *Block) readKey(r *reader) {
	b.MessageID = uint16(r.bits(16))
	b.Serial = uint16(r.bits(16))
}

func (b *Block) readPrimary(r *reader) {
	extended, optional := r.flag(), r.flag()
	b.readKey(r)
	b.WarningType = uint16(r.bits(16))
	if optional && b.Type == SIB10 {
		r.skip(securityInfoBits)
	} else if optional {
		r.octetString() // lateNonCriticalExtension
	}
	if extended {
		r.additions()
	}
}

func (b *Block) readSegment(r *reader) {
	extended := r.flag()
	b.HasDCS = r.flag()
	hasCoordinates := b.Type == SIB8 && r.flag()
	hasLate := b.Type != SIB11 && r.flag()
	b.readKey(r)
	b.Last = r.flag()
	b.Segment = uint8(r.bits(6))
	b.Data = r.octetString()
	if b.HasDCS {
		b.DCS = uint8(r.bits(8))
	}
	if hasCoordinates {
		b.Coordinates = r.octetString()
	}
	if hasLate {
		r.octetString()
	}
	if !extended {
		return
	}
	if first := r.additions(); first != nil && b.Type == SIB12 {
		group := reader{buf: first}
		if group.flag() {
			b.Coordinates = group.octetString()
		}
		r.fail(group.err)
	}
}
