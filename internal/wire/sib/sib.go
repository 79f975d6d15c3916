// Package sib writes and reads the System Information Blocks that carry public
// warnings, as whole BCCH-DL-SCH messages in unaligned PER: SIB6, SIB7 and SIB8
// of NR (TS 38.331 6.3.1), and SIB10, SIB11 and SIB12 of LTE (TS 36.331 6.3.1).
package sib

import "strconv"

// Type is a SIB's number. The warning SIBs of NR and LTE share none.
type Type uint8

// The warning SIBs.
const (
	SIB6  Type = 6  // NR, ETWS primary notification
	SIB7  Type = 7  // NR, ETWS secondary notification
	SIB8  Type = 8  // NR, CMAS
	SIB10 Type = 10 // LTE, ETWS primary notification
	SIB11 Type = 11 // LTE, ETWS secondary notification
	SIB12 Type = 12 // LTE, CMAS
)

var names = [...]string{SIB6: "SIB6", SIB7: "SIB7", SIB8: "SIB8", SIB10: "SIB10", SIB11: "SIB11", SIB12: "SIB12"}

func (t Type) String() string {
	if int(t) < len(names) && names[t] != "" {
		return names[t]
	}
	return "SIB" + strconv.Itoa(int(t))
}

// LTE reports whether an ng-eNB, rather than a gNB, sends this SIB.
func (t Type) LTE() bool { return t >= SIB10 }

// IsPrimary reports whether this SIB holds an ETWS primary notification.
func (t Type) IsPrimary() bool { return t == SIB6 || t == SIB10 }

// IsCMAS reports whether this SIB holds CMAS content.
func (t Type) IsCMAS() bool { return t == SIB8 || t == SIB12 }

func (t Type) isSecondary() bool { return t == SIB7 || t == SIB11 }

// Primary returns the SIB for an ETWS primary notification.
func Primary(lte bool) Type {
	if lte {
		return SIB10
	}
	return SIB6
}

// Secondary returns the SIB for ETWS content.
func Secondary(lte bool) Type { return Primary(lte) + 1 }

// CMAS returns the SIB for all other content.
func CMAS(lte bool) Type { return Primary(lte) + 2 }

// Block is the fields of one SIB.
type Block struct {
	Type              Type
	MessageID, Serial uint16
	// WarningType is set in a primary notification, and the rest in the others.
	WarningType uint16

	// Segment counts from 0, and numbers both Data and Coordinates.
	Segment uint8
	Last    bool
	HasDCS  bool
	DCS     uint8
	// Data and Coordinates are this segment's pieces.
	Data, Coordinates []byte
}

var (
	shortMessage = []byte{0x40}
	pagingETWS   = []byte{0x10}
	pagingCMAS   = []byte{0x0b, 0x00}
)

// Paging returns what tells phones to read a SIB of this type: in NR the Short
// Message with etwsAndCmasIndication (TS 38.331 6.5), in LTE a PCCH Paging
// message with etws-Indication or cmas-Indication. Callers must not change it.
func Paging(t Type) []byte {
	switch {
	case !t.LTE():
		return shortMessage
	case t.IsCMAS():
		return pagingCMAS
	}
	return pagingETWS
}
