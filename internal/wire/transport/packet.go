package transport

import (
	"encoding/binary"
	"hash/crc32"
	"iter"
)

// Chunk types (RFC 9260 section 3.2).
const (
	chunkData             = 0
	chunkInit             = 1
	chunkInitAck          = 2
	chunkSack             = 3
	chunkHeartbeat        = 4
	chunkHeartbeatAck     = 5
	chunkAbort            = 6
	chunkShutdown         = 7
	chunkShutdownAck      = 8
	chunkError            = 9
	chunkCookieEcho       = 10
	chunkCookieAck        = 11
	chunkShutdownComplete = 14
	// chunkSkippable is set in a type that a receiver may skip if it does not know it.
	chunkSkippable = 0x80
)

// Chunk flags.
const (
	flagReflected = 1 // ABORT, SHUTDOWN COMPLETE: the tag is that of the packet answered
	flagEnd       = 1 // DATA: the last fragment of a message
	flagBeginning = 2 // DATA: the first
	flagImmediate = 8 // DATA: acknowledge without delay
)

// Parameter types (RFC 9260 sections 3.3.3 and 3.3.5).
const (
	parameterHeartbeatInfo = 1
	parameterStateCookie   = 7
)

// causeOutOfResource is an error cause (RFC 9260 section 3.3.10.4).
const causeOutOfResource = 4

const (
	headerSize     = 12
	tlvHeaderSize  = 4
	dataHeaderSize = 16
)

var (
	be         = binary.BigEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

// packet is an SCTP packet with at least one chunk (RFC 9260 section 3).
type packet []byte

// parsePacket accepts octets whose checksum is right and whose chunks all fit.
func parsePacket(octets []byte) (packet, bool) {
	if len(octets) < headerSize+tlvHeaderSize {
		return nil, false
	}
	p := packet(octets)
	sent := be.Uint32(p[8:])
	if p.seal(); be.Uint32(p[8:]) != sent || p.source() == 0 || p.destination() == 0 {
		return nil, false
	}
	covered := headerSize
	for c := range p.chunks() {
		covered += padded(len(c))
	}
	return p, covered >= len(p)
}

func (p packet) source() uint16          { return be.Uint16(p) }
func (p packet) destination() uint16     { return be.Uint16(p[2:]) }
func (p packet) tag() uint32             { return be.Uint32(p[4:]) }
func (p packet) chunks() iter.Seq[chunk] { return tlvs(p[headerSize:]) }
func (p packet) first() chunk            { return chunk(p[headerSize:][:be.Uint16(p[headerSize+2:])]) }

func (p packet) address(source, destination uint16, tag uint32) {
	be.PutUint16(p, source)
	be.PutUint16(p[2:], destination)
	be.PutUint32(p[4:], tag)
}

// seal writes the checksum (RFC 9260 appendix A).
func (p packet) seal() {
	clear(p[8:headerSize])
	binary.LittleEndian.PutUint32(p[8:], crc32.Checksum(p, castagnoli))
}

// newPacket returns a packet of one chunk, not yet addressed or sealed.
func newPacket(kind, flags byte, value []byte) packet {
	p := make(packet, headerSize, headerSize+tlvHeaderSize+padded(len(value)))
	return appendTLV(p, uint16(kind)<<8|uint16(flags), value)
}

// chunk is a chunk without its padding. A parameter has the same form, with a
// 16-bit type in place of the kind and the flags.
type chunk []byte

func (c chunk) kind() byte    { return c[0] }
func (c chunk) flags() byte   { return c[1] }
func (c chunk) value() []byte { return c[tlvHeaderSize:] }

// tlvs yields chunks or parameters, up to the first that does not fit.
func tlvs(octets []byte) iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		for rest := octets; len(rest) >= tlvHeaderSize; {
			n := int(be.Uint16(rest[2:]))
			if n < tlvHeaderSize || n > len(rest) || !yield(rest[:n]) {
				return
			}
			rest = rest[min(padded(n), len(rest)):]
		}
	}
}

func appendTLV(to []byte, kind uint16, value []byte) []byte {
	to = be.AppendUint16(to, kind)
	to = be.AppendUint16(to, uint16(tlvHeaderSize+len(value)))
	to = append(to, value...)
	return append(to, make([]byte, padded(len(value))-len(value))...)
}

func padded(n int) int { return (n + 3) &^ 3 }
