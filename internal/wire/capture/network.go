package capture

import (
	"encoding/binary"
	"net/netip"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

const (
	udpHeader = 8
	// sctpOverUDPPort is the registered port for SCTP in UDP (RFC 6951).
	sctpOverUDPPort = 9899
)

// datagram is the payload of an IP packet.
type datagram struct {
	src, dst netip.Addr
	protocol layers.IPProtocol
	ttl      uint8
	payload  []byte
	// cut is set if the capture lacks the end of the payload.
	cut bool
	// joined is set if it was put together from fragments.
	joined bool
}

func (r *Reader) readIP(packet []byte) {
	switch {
	case len(packet) >= 20 && packet[0]>>4 == 4:
		r.readIPv4(packet)
	case len(packet) >= 40 && packet[0]>>4 == 6:
		r.readIPv6(packet)
	case r.frame.cut:
		r.stats.Cut++
	default:
		r.skipped.add(notIP)
	}
}

func (r *Reader) readIPv4(packet []byte) {
	var ip layers.IPv4
	if err := ip.DecodeFromBytes(packet, gopacket.NilDecodeFeedback); err != nil {
		if ip.Protocol == layers.IPProtocolSCTP {
			r.countDamaged(r.frame.cut)
		} else {
			r.skipped.add(notIP)
		}
		return
	}
	d := datagram{
		src: netip.AddrFrom4([4]byte(ip.SrcIP)), dst: netip.AddrFrom4([4]byte(ip.DstIP)),
		protocol: ip.Protocol, ttl: ip.TTL, payload: ip.Payload, cut: int(ip.Length) > len(packet),
	}
	if more := ip.Flags&layers.IPv4MoreFragments != 0; more || ip.FragOffset > 0 {
		r.readFragment(d, uint32(ip.Id), 8*int(ip.FragOffset), more)
	} else {
		r.readTransport(d)
	}
}

func (r *Reader) readIPv6(packet []byte) {
	end := 40 + int(binary.BigEndian.Uint16(packet[4:]))
	d := datagram{
		src: netip.AddrFrom16([16]byte(packet[8:])), dst: netip.AddrFrom16([16]byte(packet[24:])),
		protocol: layers.IPProtocol(packet[6]), ttl: packet[7], payload: packet[40:min(end, len(packet))], cut: end > len(packet),
	}
	for len(d.payload) >= 8 {
		header := d.payload
		var size int
		switch d.protocol {
		case layers.IPProtocolIPv6HopByHop, layers.IPProtocolIPv6Routing, layers.IPProtocolIPv6Destination:
			size = 8 + 8*int(header[1])
		case layers.IPProtocolIPv6Fragment:
			d.protocol, d.payload = layers.IPProtocol(header[0]), header[8:]
			place := binary.BigEndian.Uint16(header[2:])
			r.readFragment(d, binary.BigEndian.Uint32(header[4:]), int(place&^7), place&1 != 0)
			return
		}
		if size == 0 {
			break
		}
		d.protocol, d.payload = layers.IPProtocol(header[0]), header[min(size, len(header)):]
	}
	r.readTransport(d)
}

func (r *Reader) readFragment(d datagram, id uint32, offset int, more bool) {
	switch {
	case d.protocol != layers.IPProtocolUDP && !d.mayHoldSCTP(offset), d.cut && !d.mayHoldSCTP(offset):
		r.skipped.add(ofIPProtocol(d.protocol))
	case d.cut:
		r.stats.Cut++
	default:
		if whole, done := r.fragments.add(r.frame.time, d, id, offset, more); done {
			r.readTransport(whole)
		}
	}
}

// mayHoldSCTP is announcesSCTP, and true for a tunnel as well.
func (d datagram) mayHoldSCTP(offset int) bool {
	open, _ := tunnelOf(d)
	return d.announcesSCTP(offset) || open != nil && (offset == 0 || d.protocol != layers.IPProtocolUDP)
}

// announcesSCTP reports whether the headers say that a payload, which starts at
// offset within its packet, is SCTP.
func (d datagram) announcesSCTP(offset int) bool {
	if d.protocol == layers.IPProtocolUDP && offset == 0 && len(d.payload) >= udpHeader {
		return binary.BigEndian.Uint16(d.payload) == sctpOverUDPPort || binary.BigEndian.Uint16(d.payload[2:]) == sctpOverUDPPort
	}
	return d.protocol == layers.IPProtocolSCTP
}

// readTransport uses the checksum only to recognise SCTP on other UDP ports, and
// to catch fragments of two packets with one identification. In a capture taken at
// the sender, a whole packet often leaves it for the network card to fill in.
func (r *Reader) readTransport(d datagram) {
	isSCTP, other := d.announcesSCTP(0), ofIPProtocol(d.protocol)
	open, tunnelled := tunnelOf(d)
	if d.protocol == layers.IPProtocolUDP && len(d.payload) >= udpHeader {
		other = ofUDPPorts(binary.BigEndian.Uint16(d.payload), binary.BigEndian.Uint16(d.payload[2:]))
		d.payload = d.payload[udpHeader:]
		isSCTP = isSCTP && open == nil || !d.cut && hasChecksum(d.payload)
	}
	switch {
	case isSCTP && d.joined && !hasChecksum(d.payload):
		r.stats.Malformed++
	case isSCTP:
		r.readSCTP(d)
	case open != nil:
		r.readTunnel(open, tunnelled)
	default:
		r.skipped.add(other)
	}
}

func (r *Reader) countDamaged(cut bool) {
	if cut {
		r.stats.Cut++
	} else {
		r.stats.Malformed++
	}
}
