package sib

// What precedes the SIB in a BCCH-DL-SCH message with only one: the choices
// that lead to systemInformation, its absent optional fields and a count of
// one, all of them zeros; then the alternative of sib-TypeAndInfo.
const (
	headerBits = 14
	// SIB12 is the first extension alternative, so its body is an open type.
	sib12HeaderBits = 17
	sib12Header     = 0x80
	// The root alternatives start at SIB2.
	firstSIB = 2

	keyBits = 32
)

// EncodePrimary returns an ETWS primary notification. It panics unless t is
// SIB6 or SIB10.
func EncodePrimary(t Type, messageID, serial, warningType uint16) []byte {
	if !t.IsPrimary() {
		panic("sib: " + t.String() + " is not a primary notification")
	}
	b := Block{Type: t, MessageID: messageID, Serial: serial, WarningType: warningType}
	pdu := make([]byte, b.size())
	b.encode(pdu)
	return pdu
}

// size is the length of the whole message in octets.
func (b *Block) size() int {
	if b.Type == SIB12 {
		return octets(sib12HeaderBits + octetStringBits(octets(b.bodyBits())))
	}
	return octets(headerBits + b.bodyBits())
}

func (b *Block) bodyBits() int {
	if b.Type.IsPrimary() {
		return 2 + keyBits + 16
	}
	n := b.preambleBits() + keyBits + 7 + octetStringBits(len(b.Data))
	if b.HasDCS {
		n += 8
	}
	switch {
	case len(b.Coordinates) == 0:
	case b.Type == SIB8:
		n += octetStringBits(len(b.Coordinates))
	case b.Type == SIB12:
		n += 8 + octetStringBits(b.groupSize())
	}
	return n
}

// preambleBits counts the extension bit and one bit per optional root field.
func (b *Block) preambleBits() int {
	switch b.Type {
	case SIB7, SIB12:
		return 3
	case SIB8:
		return 4
	}
	return 2
}

// groupSize is the length of the extension group that holds SIB12's coordinates.
func (b *Block) groupSize() int { return octets(1 + octetStringBits(len(b.Coordinates))) }

// encode fills pdu, which is zeroed and of b.size() octets.
func (b *Block) encode(pdu []byte) {
	w := writer{buf: pdu}
	if b.Type == SIB12 {
		w.bits(sib12Header, sib12HeaderBits)
		w.length(octets(b.bodyBits()))
	} else {
		w.bits(uint32(b.Type-firstSIB), headerBits)
	}

	hasCoordinates := len(b.Coordinates) > 0
	key := w.pos + b.preambleBits()
	w.flag(hasCoordinates && b.Type == SIB12)
	w.flag(b.HasDCS)
	if b.Type == SIB8 {
		w.flag(hasCoordinates)
	}
	w.pos = key // past lateNonCriticalExtension, which is never sent
	w.bits(uint32(b.MessageID)<<16|uint32(b.Serial), keyBits)
	if b.Type.IsPrimary() {
		w.bits(uint32(b.WarningType), 16)
		return
	}

	w.flag(b.Last)
	w.bits(uint32(b.Segment), 6)
	w.octetString(b.Data)
	if b.HasDCS {
		w.bits(uint32(b.DCS), 8)
	}
	if !hasCoordinates {
		return
	}
	if b.Type == SIB12 {
		w.bits(1, 8) // one extension addition, and it is present
		w.length(b.groupSize())
		w.flag(true)
	}
	w.octetString(b.Coordinates)
}
