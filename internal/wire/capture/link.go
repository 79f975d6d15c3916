package capture

import (
	"encoding/binary"

	"github.com/google/gopacket/layers"
)

// Link types, as registered at tcpdump.org.
const (
	linkNull       = 0
	linkEthernet   = 1
	linkRawLinux   = 12
	linkRawOpenBSD = 14
	linkRaw        = 101
	linkLoop       = 108
	linkCooked     = 113
	linkFirstUser  = 147
	linkLastUser   = 162
	linkIPv4       = 228
	linkIPv6       = 229
	linkExported   = 252
	linkCooked2    = 276
)

func (r *Reader) readLink() {
	data := r.frame.data
	switch r.frame.link {
	case linkEthernet:
		r.readEtherType(data, 12, 14)
	case linkCooked:
		r.readEtherType(data, 14, 16)
	case linkCooked2:
		r.readEtherType(data, 0, 20)
	case linkNull, linkLoop:
		// The address family's value and byte order vary by system, and the IP
		// version says as much.
		r.readIP(data[min(4, len(data)):])
	case linkRaw, linkRawLinux, linkRawOpenBSD, linkIPv4, linkIPv6:
		r.readIP(data)
	case linkExported:
		r.readExported(splitExported(data))
	default:
		r.readOtherLink()
	}
}

func (r *Reader) readEtherType(data []byte, typeAt, payloadAt int) {
	if inner, payload, ok := skipVLANs(data, typeAt, payloadAt); ok {
		r.readPayload(inner, payload)
	} else {
		r.skipped.add(notIP)
	}
}

// skipVLANs steps over a link header and any VLAN tags.
func skipVLANs(data []byte, typeAt, payloadAt int) (inner layers.EthernetType, payload []byte, ok bool) {
	const oldQinQ = 0x9100
	for ; payloadAt <= len(data); typeAt, payloadAt = payloadAt+2, payloadAt+4 {
		inner = layers.EthernetType(binary.BigEndian.Uint16(data[typeAt:]))
		if inner != layers.EthernetTypeDot1Q && inner != layers.EthernetTypeQinQ && inner != oldQinQ {
			return inner, data[payloadAt:], true
		}
	}
	return 0, nil, false
}

func (r *Reader) readPayload(t layers.EthernetType, payload []byte) {
	switch t {
	case layers.EthernetTypeIPv4, layers.EthernetTypeIPv6:
		r.readIP(payload)
	case layers.EthernetTypeMPLSUnicast, layers.EthernetTypeMPLSMulticast:
		r.readTunnel(openMPLS, payload)
	case etherTypeBridged:
		// A frame directly inside a frame is refused, as it would escape the bound on tunnels.
		if inner, payload, ok := skipVLANs(payload, 12, 14); !ok {
			r.skipped.add(notIP)
		} else if inner == etherTypeBridged {
			r.skipped.add(ofEtherType(inner))
		} else {
			r.readPayload(inner, payload)
		}
	default:
		r.skipped.add(ofEtherType(t))
	}
}
