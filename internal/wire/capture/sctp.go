package capture

import (
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"net/netip"

	"github.com/google/gopacket/layers"

	"github.com/pwsim/pwsim/internal/wire/ap"
)

// Sizes and flags of RFC 9260 3.
const (
	sctpHeader  = 12
	chunkHeader = 4
	dataHeader  = 16
	initHeader  = 20

	flagEnd       = 1
	flagBegin     = 2
	flagUnordered = 4

	// chunkIData is the DATA chunk of message interleaving (RFC 8260).
	chunkIData = 64
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func hasChecksum(packet []byte) bool {
	if len(packet) < sctpHeader+chunkHeader {
		return false
	}
	sum := crc32.Checksum(packet[:8], castagnoli)
	sum = crc32.Update(sum, castagnoli, make([]byte, 4))
	return crc32.Update(sum, castagnoli, packet[sctpHeader:]) == binary.LittleEndian.Uint32(packet[8:])
}

// readSCTP walks the chunks itself: the layers package takes all that follows a
// DATA header for that chunk's payload, and so loses bundled chunks.
func (r *Reader) readSCTP(d datagram) {
	if len(d.payload) < sctpHeader {
		r.countDamaged(d.cut)
		return
	}
	p := path{
		src: netip.AddrPortFrom(d.src, binary.BigEndian.Uint16(d.payload)),
		dst: netip.AddrPortFrom(d.dst, binary.BigEndian.Uint16(d.payload[2:])),
		tag: binary.BigEndian.Uint32(d.payload[4:]),
	}
	rest, hasData := d.payload[sctpHeader:], false
	for len(rest) >= chunkHeader {
		size := int(binary.BigEndian.Uint16(rest[2:]))
		if size < chunkHeader || size > len(rest) || !r.readChunk(p, d.ttl, rest[:size]) {
			break
		}
		hasData = hasData || rest[0] == byte(layers.SCTPChunkTypeData) || rest[0] == chunkIData
		rest = rest[min(padded(size), len(rest)):]
	}
	if d.cut || len(rest) > 0 {
		r.countDamaged(d.cut)
	} else if !hasData {
		r.skipped.add(sctpWithoutData)
	}
}

// readChunk reports false for a chunk that is too short for its type.
func (r *Reader) readChunk(p path, ttl uint8, chunk []byte) bool {
	switch layers.SCTPChunkType(chunk[0]) {
	case layers.SCTPChunkTypeData:
		if len(chunk) <= dataHeader {
			return false
		}
		r.readData(p, ttl, chunk)
	case layers.SCTPChunkTypeInit, layers.SCTPChunkTypeInitAck:
		if len(chunk) < initHeader {
			return false
		}
		// The sender announces the tag that it wants to receive.
		r.flows.handshake(path{src: p.dst, dst: p.src, tag: binary.BigEndian.Uint32(chunk[chunkHeader:])}, binary.BigEndian.Uint32(chunk[16:]))
	case chunkIData:
		r.skipped.add(interleaved)
	}
	return true
}

// protocolOf goes by the PPID, which some stacks send in the host's byte order.
// Others send 0, and then the port decides.
func (r *Reader) protocolOf(p path, ppid uint32) (protocol *ap.Protocol, departure string) {
	const noPPID = "the PPID is 0"
	for _, protocol := range r.protocols {
		switch {
		case ppid == protocol.PPID:
			return protocol, ""
		case bits.ReverseBytes32(ppid) == protocol.PPID:
			return protocol, "the PPID is in the wrong byte order"
		case ppid == 0 && (p.src.Port() == protocol.Port || p.dst.Port() == protocol.Port):
			return protocol, noPPID
		}
	}
	if ppid == 0 && r.Assume != nil {
		r.stats.Assumed++
		return r.Assume, noPPID
	}
	return nil, ""
}

func (r *Reader) readData(p path, ttl uint8, chunk []byte) {
	ppid := binary.BigEndian.Uint32(chunk[12:])
	protocol, departure := r.protocolOf(p, ppid)
	if protocol == nil {
		r.skipped.add(ofPPID(ppid))
		return
	}
	flags := chunk[1]
	added := fragment{
		message: messageID{stream: binary.BigEndian.Uint16(chunk[8:]), unordered: flags&flagUnordered != 0},
		begin:   flags&flagBegin != 0, end: flags&flagEnd != 0, data: chunk[dataHeader:],
	}
	if !added.message.unordered {
		added.message.ssn = binary.BigEndian.Uint16(chunk[10:])
	}
	if f, pdu := r.flows.add(p, sighting{r.frame.time, ttl}, binary.BigEndian.Uint32(chunk[4:]), added); pdu != nil {
		r.emit(Message{Kind: Signalling, Protocol: protocol, Src: f.paths[0].src, Dst: f.paths[0].dst, Flow: f.id, Departure: departure, PDU: pdu})
	}
}
