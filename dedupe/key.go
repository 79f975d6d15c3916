// Package dedupe tells a new warning from a copy of one that another AMF has
// already delivered. It does no I/O and reads no clock.
package dedupe

import "fmt"

// MessageID is a Message Identifier: the kind and source of a warning
// (TS 23.041 9.4.1.2.2).
type MessageID uint16

// IsETWS reports whether content with this identifier is an ETWS secondary
// notification. All other content is broadcast the CMAS way.
func (id MessageID) IsETWS() bool {
	return id >= 4352 && id <= 4359 || id >= 4412 && id <= 4422
}

// Serial is a Serial Number (TS 23.041 9.4.1.2.1).
type Serial uint16

// Key identifies a warning. Two requests with one key are the same warning,
// whatever else they carry.
type Key struct {
	MessageID MessageID
	Serial    Serial
}

// String gives the identifier in decimal and the serial, a bit field, in hex.
func (k Key) String() string { return fmt.Sprintf("%d/0x%04x", k.MessageID, uint16(k.Serial)) }
