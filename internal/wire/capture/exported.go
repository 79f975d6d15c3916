package capture

import (
	"bytes"
	"encoding/binary"
	"net/netip"
)

// A frame of Wireshark's "exported PDU" link type opens with options, each a tag,
// a length and a padded value. One names the dissector for the rest.
const (
	tagEnd        = 0
	tagDissector  = 12
	tagSourceIPv4 = 20

	dissectorNR     = "nr-rrc.bcch.dl.sch"
	dissectorLTE    = "lte-rrc.bcch.dl.sch"
	dissectorPaging = "lte-rrc.pcch"
)

func padded(n int) int { return (n + 3) &^ 3 }

func appendOption(out []byte, tag uint16, value []byte) []byte {
	size := padded(len(value))
	out = binary.BigEndian.AppendUint32(out, uint32(tag)<<16|uint32(size))
	return append(append(out, value...), make([]byte, size-len(value))...)
}

// splitExported returns no dissector for a frame whose options do not end.
func splitExported(frame []byte) (dissector string, src netip.Addr, pdu []byte) {
	for len(frame) >= 4 {
		tag, end := binary.BigEndian.Uint16(frame), 4+int(binary.BigEndian.Uint16(frame[2:]))
		if end > len(frame) {
			break
		}
		switch tag {
		case tagEnd:
			return dissector, src, frame[end:]
		case tagDissector:
			dissector = string(bytes.TrimRight(frame[4:end], "\x00"))
		case tagSourceIPv4:
			src, _ = netip.AddrFromSlice(frame[4:end])
		}
		frame = frame[end:]
	}
	return "", src, nil
}
