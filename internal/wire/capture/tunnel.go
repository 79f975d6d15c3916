package capture

import (
	"encoding/binary"
	"math/bits"

	"github.com/google/gopacket"
	"github.com/google/gopacket/layers"
)

// maxTunnels bounds the tunnels around one packet.
const maxTunnels = 8

// etherTypeERSPAN3 is in Cisco's draft-foschiano-erspan.
const etherTypeERSPAN3 = 0x22eb

// A tunnel takes off one header, and says by EtherType what is inside. It reports
// false for a header that it cannot read.
type tunnel func(packet []byte) (inner layers.EthernetType, payload []byte, ok bool)

// etherTypeBridged stands for a whole Ethernet frame.
const etherTypeBridged = layers.EthernetTypeTransparentEthernetBridging

// tunnelOf returns the tunnel that the start of an IP payload belongs to, or nil.
func tunnelOf(d datagram) (open tunnel, packet []byte) {
	switch d.protocol {
	case layers.IPProtocolIPv4, layers.IPProtocolIPv6:
		return openIP, d.payload
	case layers.IPProtocolGRE:
		return openGRE, d.payload
	case layers.IPProtocolMPLSInIP:
		return openMPLS, d.payload
	case layers.IPProtocolUDP:
		if len(d.payload) >= udpHeader {
			return udpTunnel(binary.BigEndian.Uint16(d.payload[2:]), d.payload[udpHeader:]), d.payload[udpHeader:]
		}
	}
	return nil, nil
}

// udpTunnel goes by the destination port, since the source port is a hash.
func udpTunnel(port uint16, packet []byte) tunnel {
	switch port {
	case 4789, 8472: // RFC 7348, and Linux's default, which Flannel and Cilium keep
		return openVXLAN
	case 6081:
		return openGeneve
	case 4754: // RFC 8086
		return openGRE
	case 6635: // RFC 7510
		return openMPLS
	}
	// A cluster may move VXLAN to another port, where its fixed bits give it away.
	if len(packet) >= 8 && binary.BigEndian.Uint64(packet)&^0xffffff00 == 0x08<<56 {
		return openVXLAN
	}
	return nil
}

func (r *Reader) readTunnel(open tunnel, packet []byte) {
	if r.tunnels++; r.tunnels > maxTunnels {
		r.skipped.add(tooDeep)
	} else if inner, payload, ok := open(packet); ok {
		r.readPayload(inner, payload)
	} else {
		r.skipped.add(badTunnel)
	}
}

// openIP is for IP in IP. readIP tells the versions apart.
func openIP(packet []byte) (layers.EthernetType, []byte, bool) {
	return layers.EthernetTypeIPv4, packet, true
}

func openVXLAN(packet []byte) (layers.EthernetType, []byte, bool) {
	var vxlan layers.VXLAN
	err := vxlan.DecodeFromBytes(packet, gopacket.NilDecodeFeedback)
	return etherTypeBridged, vxlan.Payload, err == nil
}

// openGeneve follows RFC 8926 3.4. The layers package misreads an option of more
// than 64 octets, and panics on some short packets.
func openGeneve(packet []byte) (layers.EthernetType, []byte, bool) {
	if len(packet) < 8 || packet[0]>>6 != 0 {
		return 0, nil, false
	}
	size := 8 + 4*int(packet[0])
	return layers.EthernetType(binary.BigEndian.Uint16(packet[2:])), packet[min(size, len(packet)):], size <= len(packet)
}

// openGRE checks the length first, which the layers package leaves to a panic.
func openGRE(packet []byte) (layers.EthernetType, []byte, bool) {
	// The checksum, the key and the sequence number take four octets each. RFC 2784
	// has dropped source routing, and the second octet is for PPTP.
	const optionalFields, routing = 0xb0, 0x40
	var gre layers.GRE
	if len(packet) < 4 || packet[0]&routing != 0 || packet[1] != 0 || len(packet) < 4+4*bits.OnesCount8(packet[0]&optionalFields) ||
		gre.DecodeFromBytes(packet, gopacket.NilDecodeFeedback) != nil {
		return 0, nil, false
	}
	switch {
	case gre.Protocol == layers.EthernetTypeERSPAN && !gre.SeqPresent: // type I has no header
		return etherTypeBridged, gre.Payload, true
	case gre.Protocol == layers.EthernetTypeERSPAN:
		return openERSPAN2(gre.Payload)
	case gre.Protocol == etherTypeERSPAN3:
		return openERSPAN3(gre.Payload)
	}
	return gre.Protocol, gre.Payload, true
}

func openERSPAN2(packet []byte) (layers.EthernetType, []byte, bool) {
	var erspan layers.ERSPANII
	ok := len(packet) >= 8 && erspan.DecodeFromBytes(packet, gopacket.NilDecodeFeedback) == nil
	return etherTypeBridged, erspan.Payload, ok
}

// openERSPAN3 reads a header that the layers package lacks.
func openERSPAN3(packet []byte) (layers.EthernetType, []byte, bool) {
	const header, subheader, frameTypeIP = 12, 8, 2
	if len(packet) < header {
		return 0, nil, false
	}
	inner, size := etherTypeBridged, header+subheader*int(packet[11]&1)
	if packet[10]>>2&0x1f == frameTypeIP {
		inner = layers.EthernetTypeIPv4
	}
	return inner, packet[min(size, len(packet)):], size <= len(packet)
}

// openMPLS takes off a whole stack of labels. No label says what follows, so the
// first four bits must (RFC 4385 2). The layers package knows no pseudowires.
func openMPLS(packet []byte) (layers.EthernetType, []byte, bool) {
	const label, controlWord = 4, 4
	for bottom := false; !bottom; packet = packet[label:] {
		if len(packet) < label+controlWord {
			return 0, nil, false
		}
		bottom = packet[2]&1 != 0
	}
	// Without a control word, a pseudowire starts with any Ethernet address.
	switch version := packet[0] >> 4; {
	case version == 4 && packet[0]&0xf >= 5 && !isEthernet(packet), version == 6 && !isEthernet(packet):
		return layers.EthernetTypeIPv4, packet, true
	case version == 0 && (isEthernet(packet[controlWord:]) || !isEthernet(packet)):
		return etherTypeBridged, packet[controlWord:], true
	}
	return etherTypeBridged, packet, true
}

// isEthernet reports whether a frame has an IP packet that fills it, after any VLAN tags.
func isEthernet(frame []byte) bool {
	inner, packet, ok := skipVLANs(frame, 12, 14)
	const trailer = 4 // a frame check sequence
	var size int
	switch {
	case !ok || len(packet) < 20:
		return false
	case inner == layers.EthernetTypeIPv4 && packet[0]>>4 == 4:
		size = int(binary.BigEndian.Uint16(packet[2:]))
	case inner == layers.EthernetTypeIPv6 && packet[0]>>4 == 6:
		size = 40 + int(binary.BigEndian.Uint16(packet[4:]))
	}
	return size == len(packet) || size == len(packet)-trailer
}
